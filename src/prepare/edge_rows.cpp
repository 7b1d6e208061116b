#include "prepare/edge_rows.h"

namespace trilith {
namespace {

constexpr unsigned kAllOrdinalBits = 32;

void deal(std::span<const Pair> rows, unsigned range_bits, Buckets::Writer& buckets) {
    for (const Pair& row : rows) {
        // Compared as keys, the ends are swapped with no branch.
        const uint64_t ends = std::max(join(row[0], row[1]), join(row[1], row[0]));
        buckets.add(low_half(ends) >> range_bits, Pair{low_half(ends), high_half(ends)});
    }
}

unsigned most_range_bits(uint64_t ordinals, size_t bytes) {
    // The other half sorts the rows that have both their ranks.
    const size_t entries = std::max<size_t>(bytes / 2 / sizeof(Rank), 2);
    return ordinals <= entries ? kAllOrdinalBits : narrow<unsigned>(std::bit_width(entries)) - 1;
}

// A table that stays in the processor's cache is looked up several times as fast. So ranges are
// that small, as long as their buckets can have segments that suit a disk.
unsigned best_range_bits(uint64_t ordinals, size_t bytes, Workspace& workspace) {
    const unsigned threads = workspace.threads();
    const auto cached_bits =
        narrow<unsigned>(std::countr_zero(workspace.tuning().processor_cache_bytes / sizeof(Rank)));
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

EdgeRows::EdgeRows(Workspace& workspace, unsigned threads, size_t bytes)
    : workspace_(workspace),
      writer_bytes_(bytes / threads / 4 * 3),
      undealt_(workspace.pages(), 1,
               Buckets::segment_bytes_for(1, bytes / threads / 4, sizeof(Pair))),
      adders_(one_per_thread<Adder>(threads, undealt_)) {}

void EdgeRows::begin_dealing(uint32_t greatest) {
    const size_t bytes = workspace_.all_memory();
    const uint64_t ordinals = std::bit_ceil(greatest + uint64_t{1});
    // Sorted input shows its great ordinals late, so it gets large ranges and buckets to spare.
    constexpr size_t kLeastSpareBuckets = 64;
    const bool still_grow = size_at_last_doubling_ > size_ / 8;
    range_bits_ = still_grow ? most_range_bits(ordinals, bytes)
                             : best_range_bits(ordinals, bytes, workspace_);
    const size_t wanted = 2 * divide_up(ordinals, uint64_t{1} << range_bits_);
    const size_t ranges =
        std::min({std::max(wanted, kLeastSpareBuckets), size_t{UINT32_MAX >> range_bits_} + 1,
                  Buckets::count_for(writer_bytes_, sizeof(Pair))});
    dealt_.emplace(workspace_.pages(), ranges,
                   Buckets::segment_bytes_for(ranges, writer_bytes_, sizeof(Pair)));
}

// Null while dealing is not known to be needed, and once the ordinals have outgrown the buckets.
Buckets* EdgeRows::buckets_to_deal_to() {
    const uint32_t greatest = greatest_;
    if (size_ * sizeof(Pair) <= workspace_.pages().pool_bytes() ||
        most_range_bits(greatest, workspace_.all_memory()) == kAllOrdinalBits)
        return nullptr;
    const std::lock_guard lock(mutex_);
    if (!dealt_ && are_dense(greatest, size_)) begin_dealing(greatest);
    return dealt_ && greatest >> range_bits_ < dealt_->size() ? &*dealt_ : nullptr;
}

void EdgeRows::add(unsigned thread, std::span<const Pair> rows) {
    uint32_t greatest = 0;
    for (const Pair& row : rows) greatest = std::max({greatest, row[0], row[1]});
    if (std::bit_width(greatest) > std::bit_width(greatest_.load()))
        size_at_last_doubling_ = size_.load();
    raise_to(greatest_, greatest);
    size_ += rows.size();
    Adder& adder = adders_[thread];
    if (Buckets* buckets = buckets_to_deal_to()) {
        if (!adder.dealing) adder.dealing.emplace(*buckets);
        deal(rows, range_bits_, *adder.dealing);
    } else {
        adder.plain.add_all(0, rows);
    }
}

void EdgeRows::close() {
    for_each_task(workspace_.threads(), adders_.size(), [&](unsigned /*thread*/, uint64_t i) {
        adders_[i].plain.flush();
        if (adders_[i].dealing) adders_[i].dealing->flush();
    });
    adders_.clear();
}

void EdgeRows::drain(size_t batch_bytes,
                     const std::function<void(unsigned, std::span<const Pair>)>& take) {
    const Buckets::Reading reading{workspace_.threads(), batch_bytes};
    undealt_.for_each<Pair>(0, reading, take);
    for (size_t range = 0; dealt_ && range < dealt_->size(); ++range)
        dealt_->for_each<Pair>(range, reading, take);
}

unsigned EdgeRows::range_bits(uint64_t ordinals, size_t bytes) const {
    const bool keeps_dealt = dealt_ && range_bits_ <= most_range_bits(ordinals, bytes) &&
                             (ordinals - 1) >> range_bits_ < dealt_->size();
    return keeps_dealt ? range_bits_ : best_range_bits(ordinals, bytes, workspace_);
}

Buckets& EdgeRows::by_range(unsigned range_bits, size_t ranges, size_t bytes) {
    if (range_bits == kAllOrdinalBits) return undealt_;
    const Threads threads = workspace_.threads();
    const size_t batch_bytes = Buckets::batch_bytes_for(bytes, threads);
    const bool keeps_dealt = dealt_ && range_bits == range_bits_ && ranges <= dealt_->size();
    if (!keeps_dealt) {
        dealt_again_.emplace(workspace_.pages(), ranges,
                             Buckets::segment_bytes_for(ranges, bytes / 2 / threads, sizeof(Pair)));
    }
    Buckets& buckets = keeps_dealt ? *dealt_ : *dealt_again_;
    auto writers = one_per_thread<Buckets::Writer>(threads, buckets);
    const auto take = [&](unsigned thread, std::span<const Pair> rows) {
        deal(rows, range_bits, writers[thread]);
    };
    keeps_dealt ? undealt_.for_each<Pair>(0, {threads, batch_bytes}, take)
                : drain(batch_bytes, take);
    flush_all(writers, threads);
    return buckets;
}

}  // namespace trilith
