#include "prepare/edge_rows.h"

namespace trilith {
namespace {

constexpr unsigned kAllOrdinalBits = DealtRows::kAllOrdinalBits;

void deal(std::span<const Pair> rows, const RowTail* tails, const DealtRows dealt,
          Buckets::Writer& buckets) {
    const bool has_tails = dealt.has_tails();
    for (size_t i = 0; i < rows.size(); ++i) {
        // Compared as keys, the ends are swapped with no branch.
        const Pair row = rows[i];
        const uint64_t ends = std::max(join(row[0], row[1]), join(row[1], row[0]));
        char* after = dealt.add(buckets, low_half(ends), high_half(ends));
        if (!has_tails) continue;
        RowTail tail = tail_at(tails, i);
        tail.flags = row[0] > row[1] ? reversed(tail.flags) : tail.flags;
        store(after, tail);
    }
}

void drain_ranges(EdgeRows::ByRange& from, Buckets::Readers& readers,
                  const EdgeRows::TakeRows& take, Afterwards afterwards) {
    constexpr size_t kAtOnce = 1024;
    const DealtRows dealt = from.rows;
    for (size_t range = 0; range < from.buckets.size(); ++range) {
        const uint32_t first = narrow(range << dealt.range_bits());
        from.buckets.for_each<char>(range, readers, afterwards, [&](unsigned thread, auto rows) {
            std::array<Pair, kAtOnce> pairs;
            std::array<RowTail, kAtOnce> tails;
            while (!rows.empty()) {
                size_t count = 0;
                for (; count < kAtOnce && !rows.empty(); rows = rows.subspan(dealt.row_bytes())) {
                    if (dealt.has_tails()) tails[count] = dealt.tail_of(rows.data());
                    pairs[count++] = {first + dealt.offset_of(rows.data()),
                                      dealt.other_of(rows.data())};
                }
                take(thread, std::span(pairs).first(count),
                     dealt.has_tails() ? tails.data() : nullptr);
            }
        });
    }
}

// The other half of the memory sorts the rows that have both their ranks.
size_t most_entries(size_t bytes) { return std::max<size_t>(bytes / 2 / sizeof(Rank), 2); }

unsigned bits_that_fit(size_t bytes) {
    return std::min(narrow<unsigned>(std::bit_width(most_entries(bytes))), kAllOrdinalBits) - 1;
}

unsigned most_range_bits(uint64_t ordinals, size_t bytes) {
    return ordinals <= most_entries(bytes) ? kAllOrdinalBits : bits_that_fit(bytes);
}

// A table that stays in the processor's cache is looked up several times as fast. So ranges are
// that small, as long as their buckets can have segments that suit a disk.
unsigned best_range_bits(uint64_t ordinals, size_t bytes, const WorkPhase& phase) {
    const unsigned threads = phase.threads();
    const auto cached_bits =
        narrow<unsigned>(std::countr_zero(phase.tuning().processor_cache_bytes / sizeof(Rank)));
    const unsigned most = most_range_bits(ordinals, bytes);
    if (most == kAllOrdinalBits) return most;
    const size_t ranges = std::clamp<size_t>(bytes / 2 / threads / Buckets::kMostSegmentBytes, 1,
                                             Buckets::kMostBuckets);
    return std::min(
        most, std::max(cached_bits, narrow<unsigned>(std::bit_width((ordinals - 1) / ranges))));
}

}  // namespace

bool are_dense(uint64_t greatest, uint64_t rows) {
    return greatest < std::min(kMaxVertices, 8 * rows + 1024);
}

EdgeRows::ByRange::ByRange(Pages& pages, unsigned range_bits, size_t ranges, size_t writer_bytes,
                           size_t tail_bytes)
    : buckets(pages, ranges, writer_bytes, sizeof(Pair) + tail_bytes),
      rows(range_bits, uint64_t{ranges} << range_bits, tail_bytes) {}

EdgeRows::EdgeRows(const WorkPhase& phase, unsigned threads, size_t bytes, size_t tail_bytes)
    : phase_(phase),
      budget_(phase.budget().split(bytes)),
      tail_bytes_(tail_bytes),
      writer_bytes_(bytes / threads / 4 * 3),
      undealt_(phase.pages(), kAllOrdinalBits, 1, bytes / threads / 4, tail_bytes),
      adders_(one_per_thread<Adder>(threads, undealt_.buckets, budget_)) {}

void EdgeRows::begin_dealing(uint32_t greatest) {
    const size_t bytes = budget_.usable_bytes();
    const uint64_t ordinals = std::bit_ceil(greatest + uint64_t{1});
    // Sorted input gets large ranges, and buckets to spare.
    constexpr size_t kLeastSpareBuckets = 64;
    const bool still_grow = are_still_growing();
    const unsigned bits =
        still_grow ? bits_that_fit(bytes)
                   : std::min(best_range_bits(ordinals, bytes, phase_), bits_that_fit(bytes));
    const size_t wanted = (still_grow ? 2 : 1) * divide_up(ordinals, uint64_t{1} << bits);
    const size_t ranges =
        std::min({std::max(wanted, kLeastSpareBuckets), (size_t{UINT32_MAX} >> bits) + 1,
                  Buckets::count_for(writer_bytes_, sizeof(Pair))});
    dealt_ = std::make_unique<ByRange>(phase_.pages(), bits, ranges, writer_bytes_, tail_bytes_);
}

// False while dealing is not known to be needed, and once the ordinals have outgrown the buckets.
bool EdgeRows::should_deal() {
    const uint32_t greatest = greatest_;
    if (size_ * sizeof(Pair) <= phase_.pages().pool_bytes()) return false;
    const uint64_t expected = are_still_growing() ? uint64_t{8} * greatest : greatest;
    const std::lock_guard lock(mutex_);
    if (!dealt_ && expected > most_entries(budget_.usable_bytes()) && are_dense(greatest, size_))
        begin_dealing(greatest);
    return dealt_ && dealt_->has_range_of(greatest);
}

void EdgeRows::add(unsigned thread, std::span<const Pair> rows, const RowTail* tails) {
    uint32_t greatest = 0;
    uint32_t least = UINT32_MAX;
    for (const Pair& row : rows) greatest = std::max({greatest, row[0], row[1]});
    // The least ordinal is tracked only while it is large, as in a peer's share of sorted input. It
    // is kept inverted, so that `raise_to` lowers it.
    if (constexpr uint32_t kFew = 64 * kKiB; ~inverted_least_ >= kFew) {
        for (const Pair& row : rows) least = std::min({least, row[0], row[1]});
        raise_to(inverted_least_, least < kFew ? UINT32_MAX : ~least);
    }
    if (std::bit_width(greatest) > std::bit_width(greatest_.load()))
        size_at_last_doubling_ = size_.load();
    raise_to(greatest_, greatest);
    size_ += rows.size();
    Adder& adder = adders_[thread];
    if (should_deal()) {
        if (!adder.dealing) adder.dealing.emplace(dealt_->buckets, budget_);
        deal(rows, tails, dealt_->rows, *adder.dealing);
    } else if (tail_bytes_ > 0) {
        deal(rows, tails, undealt_.rows, adder.plain);
    } else {
        adder.plain.add_all(0, rows);
    }
}

void EdgeRows::close() {
    for_each_task(phase_.threads(), adders_.size(), [&](unsigned /*thread*/, uint64_t i) {
        adders_[i].plain.flush();
        if (adders_[i].dealing) adders_[i].dealing->flush();
    });
    adders_.clear();
    budget_ = {};
}

void EdgeRows::drain(Buckets::Readers readers, const TakeRows& take, Afterwards afterwards) {
    drain_ranges(undealt_, readers, take, afterwards);
    if (dealt_) drain_ranges(*dealt_, readers, take, afterwards);
}

bool EdgeRows::can_keep_dealt(uint64_t ordinals, size_t bytes) const {
    const unsigned most = most_range_bits(ordinals, bytes);
    return dealt_ && dealt_->rows.range_bits() <= most && dealt_->has_range_of(ordinals - 1);
}

EdgeRows::ByRange& EdgeRows::by_range(uint64_t ordinals, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const bool keeps = can_keep_dealt(ordinals, bytes);
    const unsigned bits =
        keeps ? dealt_->rows.range_bits() : best_range_bits(ordinals, bytes, phase);
    if (bits == kAllOrdinalBits && !dealt_) return undealt_;
    const size_t ranges = divide_up(ordinals, uint64_t{1} << bits);
    if (ranges > Buckets::kMostBuckets)
        phase.monitor().fail_budget("a graph of this size",
                                    4 * sizeof(Rank) * ordinals / Buckets::kMostBuckets);
    const Threads threads = phase.threads();
    auto all = keeps ? std::move(dealt_)
                     : std::make_unique<ByRange>(phase.pages(), bits, ranges, bytes / 2 / threads,
                                                 tail_bytes_);
    Buckets::Readers readers(phase);
    // Kept buckets have the segments that suited the readers, who may have been fewer.
    readers.threads = threads.at_most(phase.bytes() / (keeps ? writer_bytes_ + 1 : 1));
    auto writers = one_per_thread<Buckets::Writer>(readers.threads, all->buckets, phase.budget());
    drain(std::move(readers),
          [&](unsigned thread, std::span<const Pair> rows, const RowTail* tails) {
              deal(rows, tails, all->rows, writers[thread]);
          });
    flush_all(writers, threads);
    dealt_ = std::move(all);
    return *dealt_;
}

}  // namespace trilith
