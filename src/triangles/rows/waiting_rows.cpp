#include "triangles/rows/waiting_rows.h"

namespace trilith {

WaitingRows::WaitingRows(const WorkPhase& phase, const Ids& ids, const Format& format,
                         const Size& size)
    : phase_(phase),
      threads_(phase.threads()),
      ids_(ids),
      format_(format),
      shape_(size.shape),
      are_narrow_(size.are_narrow),
      spellers_(phase.threads()) {
    const size_t step_bytes = phase.bytes();
    const RankRange all{0, std::min(narrow<Rank>(ids.size()), size.most_resident)};
    const uint64_t all_bytes = LabelTable::bytes_for(ids, format, all);
    // Hubs close most triangles, so a small part of the memory serves them.
    const size_t hub_bytes = step_bytes / (are_narrow_ ? 12 : 24);
    const auto load_labels = [&](size_t bytes, RankRange ranks) {
        resident_.emplace(ids, format, phase.budget(), bytes);
        resident_->load(ranks, phase.threads());
        return resident_->ranks().end == ranks.end;
    };
    // Names may take more than was expected.
    const bool has_loaded = all_bytes <= size.resident_bytes &&
                            (!are_narrow_ || all.end == ids.size()) && load_labels(all_bytes, all);
    if (!has_loaded) load_labels(are_narrow_ ? 0 : hub_bytes, are_narrow_ ? RankRange() : all);
    if (has_all()) return;
    if (are_narrow_) load_hubs(all.end, hub_bytes);
    make_buckets(step_bytes, size.edges);
}

void WaitingRows::load_hubs(Rank most, size_t bytes) {
    const Threads threads = phase_.threads();
    if (!format_.number.takes_digits(ids_.greatest)) {
        hub_ids_ = Buffer<uint32_t>(phase_.budget(),
                                    std::min<size_t>(most, bytes / sizeof(uint32_t)), Use::kAll);
        return IdTable().load(ids_, 0, hub_ids_.size(), reinterpret_cast<char*>(hub_ids_.data()),
                              threads);
    }
    hub_digits_ = Buffer<uint64_t>(phase_.budget(),
                                   std::min<size_t>(most, bytes / sizeof(uint64_t)), Use::kAll);
    for_each_piece(threads, hub_digits_.size(), 4 * kColumnBlock,
                   [&](unsigned, uint64_t first, size_t count) {
                       for_each_number_run(ids_, first, first + count,
                                           [&](uint64_t rank, std::span<const Id> numbers) {
                                               for (const Id id : numbers)
                                                   hub_digits_[rank++] = word_of_digits(narrow(id));
                                           });
                   });
}

RankRange WaitingRows::range_of(size_t bucket) const {
    return {narrow(bucket << range_bits_),
            narrow(std::min((bucket + 1) << range_bits_, ids_.size()))};
}

uint64_t WaitingRows::table_bytes(RankRange ranks) const {
    return are_narrow_ ? IdTable::bytes_for(ids_, ranks.first, ranks.end)
                       : LabelTable::bytes_for(ids_, format_, ranks);
}

void WaitingRows::make_buckets(size_t bytes, uint64_t edges) {
    // A range is rounded up to a power of two, and should then still be mostly in the cache.
    const size_t cached_bytes = phase_.tuning().processor_cache_bytes / 4 * 3;
    constexpr uint64_t kLeastFullBytes = 64 * kMiB;
    Pages& pages = phase_.pages();
    const uint64_t all_bytes = table_bytes({0, narrow(ids_.size())});
    const size_t longest =
        2 * sizeof(uint16_t) + known_bytes_ + kMostRanksInRecord * extra_stride();
    // A larger step can afford segments that suit a disk.
    const size_t writers_bytes = bytes / (bytes < 64 * kMiB ? 8 : 5);
    // A range that its memory cannot hold is taken in several passes. That is worse than small
    // segments until those are very small, and then worse than fewer threads.
    const size_t needed = all_bytes / (bytes / 5 + 1) + 1;
    const size_t least_segment = Buckets::segment_bytes_for(1, 0, std::max(longest, kKiB));
    const Threads threads = threads_ =
        threads_.at_most(std::max<size_t>(writers_bytes / least_segment / needed, 4));
    const size_t writer_bytes = writers_bytes / threads;
    const size_t efficient = Buckets::count_for(writer_bytes, ids_.are_names ? 0 : longest);
    const size_t most = std::clamp<size_t>(writer_bytes / least_segment, 1, Buckets::kMostBuckets);
    const size_t wanted = std::min(all_bytes / cached_bytes + 1, efficient);
    const size_t ranges = std::min(std::max(wanted, needed), most);
    range_bits_ = std::min(narrow<unsigned>(std::bit_width((ids_.size() - 1) / ranges)), 31U);
    const size_t count = divide_up(ids_.size(), uint64_t{1} << range_bits_);
    const size_t segment = Buckets::segment_bytes_for(count, writer_bytes, longest);

    // Catching up costs a pass over the ids and a chunk's loading, which must be small beside it.
    const uint64_t ample = std::max(kLeastFullBytes, (edges * sizeof(Rank) + all_bytes) / 2);
    const uint64_t padding = Buckets::padding_bytes(pages, count, segment, threads);
    full_bytes_ = std::min(ample, less(pages.room() / 2, padding) / 2);
    if (full_bytes_ < count * segment) {
        caches_ = phase_.budget().split(writer_bytes * threads);
        return;
    }
    buckets_.emplace(pages, count, writer_bytes, longest);
    writers_ = one_per_thread<Buckets::Writer>(threads, *buckets_, phase_.budget());
}

Speller& WaitingRows::speller(unsigned thread) {
    if (!spellers_[thread])
        spellers_[thread].emplace(ids_, format_, buckets_ ? 0 : caches_.bytes() / threads_);
    return *spellers_[thread];
}

std::string_view WaitingRows::read_label(unsigned thread, Rank rank, char* to) {
    return speller(thread).spell(rank, to);
}

// Hubs and other ranks come in no pattern, so they are told apart with no branch.
void WaitingRows::join_narrow(unsigned thread, const NarrowFans& fans, const FinishNarrow& take) {
    const size_t rows = fans.lasts.size();
    const Rank hubs_end = narrow(hub_ids_.size() + hub_digits_.size());
    std::array<uint32_t, NarrowFans::kMostRows + 1> lasts;
    std::array<uint16_t, NarrowFans::kMostRows + 1> start_of_row;
    const auto rows_where = [&](const auto& is_wanted) {
        size_t count = 0;
        for (size_t row = 0; row < rows; ++row) {
            start_of_row[count] = static_cast<uint16_t>(row);
            count += static_cast<size_t>(is_wanted(fans.lasts[row]));
        }
        for (size_t i = 0; i < count; ++i) {
            lasts[i] = fans.lasts[start_of_row[i]];
            start_of_row[i] = fans.start_of_row[start_of_row[i]];
        }
        return NarrowFans{fans.starts, start_of_row.data(), std::span(lasts).first(count)};
    };
    uint32_t hubs = 0;
    for (const Rank rank : fans.lasts) hubs += static_cast<uint32_t>(rank < hubs_end);
    // A few rows of hubs are finished faster with the others.
    if (hubs <= rows / 3 && has_room()) return put_off_narrow(thread, fans);
    if (hubs < rows) {
        const NarrowFans others = rows_where([hubs_end](Rank rank) { return rank >= hubs_end; });
        if (has_room()) {
            put_off_narrow(thread, others);
        } else {
            for (uint32_t& last : std::span(lasts).first(rows - hubs))
                last = narrow(speller(thread).number(last));
            take(thread, others);
        }
    }
    if (hub_digits_.size() > 0)
        return take(thread, {fans.starts, fans.start_of_row, fans.lasts, hub_digits_, rows - hubs});
    const NarrowFans of_hubs = rows_where([hubs_end](Rank rank) { return rank < hubs_end; });
    for (uint32_t& last : std::span(lasts).first(hubs)) last = hub_ids_[last];
    take(thread, of_hubs);
}

void WaitingRows::put_off_narrow(unsigned thread, const NarrowFans& fans) {
    std::array<uint32_t, NarrowFans::kMostRows + Buckets::kSlackBytes> words;
    std::array<uint16_t, NarrowFans::kMostRows + 1> ends;
    const size_t rows = fans.lasts.size();
    const Rank* ranks = fans.lasts.data();
    const uint16_t* start_of_row = fans.start_of_row;
    const unsigned bits = range_bits_;
    const uint32_t mask = (1U << bits) - 1;
    for (size_t row = 0; row + 1 < rows; ++row) {
        const uint32_t change = ((ranks[row] ^ ranks[row + 1]) & ~mask) |
                                static_cast<uint32_t>(start_of_row[row] ^ start_of_row[row + 1]);
        words[row] = (ranks[row] & mask) | (change != 0 ? kLastRank : 0);
    }
    words[rows - 1] = (ranks[rows - 1] & mask) | kLastRank;
    for (size_t end = kMostRanksInRecord; end < rows; end += kMostRanksInRecord)
        words[end - 1] |= kLastRank;
    size_t records = 0;
    for (size_t row = 0; row < rows; ++row) {
        ends[records] = static_cast<uint16_t>(row + 1);
        records += words[row] / kLastRank;
    }
    Buckets::Writer& writer = writers_[thread];
    for (size_t record = 0, begin = 0; record < records; begin = ends[record++]) {
        const size_t bytes = (ends[record] - begin) * sizeof(Rank);
        char* to = writer.claim(ranks[begin] >> bits, sizeof(Pair) + bytes);
        copy_loosely<Buckets::kSlackBytes>(store(to, fans.starts[start_of_row[begin]]),
                                           {reinterpret_cast<const char*>(&words[begin]), bytes});
    }
}

void WaitingRows::read_records(unsigned thread, std::span<const char> records, Loaded loaded,
                               const LabelTable& labels, const Finish& take) const {
    constexpr size_t kAtOnce = kMostWaiting;
    const size_t stride = extra_stride();
    std::array<Fan, kAtOnce + 1> waiting;
    std::array<uint32_t, kAtOnce + kMostRanksInRecord + kBufferSlack / sizeof(uint32_t)> slots{};
    const char* end = records.data() + records.size();
    for (const char* at = records.data(); at != end;) {
        size_t count = 0;
        uint32_t slot_count = 0;
        while (at != end && slot_count < kAtOnce) {
            size_t known = known_bytes_;
            if (ids_.are_names) known = load<uint16_t>(std::exchange(at, at + sizeof(uint16_t)));
            waiting[count].known = {std::exchange(at, at + known), known};
            const uint32_t first_slot = slot_count;
            for (uint32_t rank = 0; (rank & kLastRank) == 0; at += stride) {
                // The ranks ascend, so those that are loaded stand together.
                if (slot_count == first_slot) waiting[count].extras = at + sizeof rank;
                rank = load<uint32_t>(at);
                const uint32_t slot = (rank & ~kLastRank) - loaded.first;
                slots[slot_count] = slot;
                slot_count += static_cast<uint32_t>(slot < loaded.count);
            }
            waiting[count].end = slot_count;
            count += static_cast<size_t>(slot_count != first_slot);
        }
        take(thread, std::span(waiting).first(count), std::span(slots).first(slot_count), labels);
    }
}

std::optional<Budget> WaitingRows::begin_finishing(const Budget& budget) {
    if (!buckets_) return std::nullopt;
    flush_all(writers_, phase_.threads());
    uint64_t largest = 0;
    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) {
        if (!buckets_->is_empty(bucket)) largest = std::max(largest, table_bytes(range_of(bucket)));
    }
    if (largest == 0) return std::nullopt;
    // There is always room for one label, and names may grow more than is expected.
    const size_t one_label =
        sizeof(uint64_t) + (ids_.are_names ? kMaxLabelBytes : kLongestDecimal * 2);
    const size_t wanted = ids_.are_names ? 2 * largest : largest;
    return budget.split(std::min(wanted, budget.bytes()), one_label);
}

void WaitingRows::for_each_table(
    Buckets::Readers& readers, const std::function<Rank(RankRange)>& load_some,
    const std::function<void(unsigned thread, std::span<const char> records, Loaded)>& take) {
    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) {
        const RankRange range = range_of(bucket);
        for (Rank first = std::max(range.first, are_narrow_ ? 0 : resident_->ranks().end);
             !buckets_->is_empty(bucket);) {
            const Rank end = load_some({first, range.end});
            const Loaded loaded{first - range.first, end - first};
            const auto afterwards = end == range.end ? Afterwards::kFree : Afterwards::kKeep;
            // The next range's ids arrive while these rows are finished.
            ids_.read_ahead(end, uint64_t{end} + loaded.count);
            buckets_->for_each<char>(
                bucket, readers, afterwards,
                [&](unsigned thread, auto records) { take(thread, records, loaded); });
            first = end;
        }
    }
}

void WaitingRows::finish(const Budget& budget, const Finish& take) {
    Buckets::Readers readers(phase_.with(budget));
    const std::optional<Budget> room = begin_finishing(budget);
    if (!room) return;
    LabelTable labels(ids_, format_, *room, room->bytes());
    for_each_table(
        readers,
        [&](RankRange ranks) {
            labels.load(ranks, phase_.threads());
            return labels.ranks().end;
        },
        [&](unsigned thread, std::span<const char> records, Loaded loaded) {
            read_records(thread, records, loaded, labels, take);
        });
}

void WaitingRows::finish_narrow(const Budget& budget, const FinishNarrow& take) {
    Buckets::Readers readers(phase_.with(budget));
    const std::optional<Budget> room = begin_finishing(budget);
    if (!room) return;
    const Buffer<uint32_t> numbers(*room, room->bytes() / sizeof(uint32_t), Use::kAll);
    const auto load_some = [&](RankRange ranks) {
        const Rank end = narrow(std::min<uint64_t>(ranks.first + numbers.size(), ranks.end));
        IdTable().load(ids_, ranks.first, end, reinterpret_cast<char*>(numbers.data()),
                       phase_.threads());
        return end;
    };
    const auto join_records = [&](unsigned thread, std::span<const char> records, Loaded loaded) {
        std::array<Pair, NarrowFans::kMostRows> starts;
        std::array<uint16_t, NarrowFans::kMostRows> start_of_row;
        std::array<uint32_t, NarrowFans::kMostRows> lasts;
        const uint32_t* table = numbers.data();
        const char* end = records.data() + records.size();
        for (const char* at = records.data(); at != end;) {
            uint16_t count = 0;
            size_t rows = 0;
            while (at != end && rows + kMostRanksInRecord <= lasts.size()) {
                starts[count] = load<Pair>(std::exchange(at, at + sizeof(Pair)));
                const size_t before = rows;
                for (uint32_t rank = 0; (rank & kLastRank) == 0; at += sizeof rank) {
                    rank = load<uint32_t>(at);
                    const uint32_t slot = (rank & ~kLastRank) - loaded.first;
                    if (slot >= loaded.count) [[unlikely]]
                        continue;
                    prefetch(table + slot);
                    start_of_row[rows] = count;
                    lasts[rows++] = slot;
                }
                if (rows > before) ++count;
            }
            const auto joined = std::span(lasts).first(rows);
            for (uint32_t& slot : joined) slot = table[slot];
            take(thread, {std::span(starts).first(count), start_of_row.data(), joined});
        }
    };
    for_each_table(readers, load_some, join_records);
}

}  // namespace trilith
