#include "triangles/rows/waiting_rows.h"

namespace trilith {

WaitingRows::WaitingRows(const WorkPhase& phase, const Ids& ids, const Format& format,
                         const Plan& plan)
    : phase_(phase),
      threads_(phase.threads()),
      ids_(ids),
      format_(format),
      shape_(plan.shape),
      are_narrow_(plan.are_narrow),
      first_rank_(plan.first_rank),
      spellers_(phase.threads()) {
    make_buckets(plan.bytes, plan.edges);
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
    // A range whose table does not fit takes several passes. To avoid that, there are more buckets
    // with smaller segments; and where those would be very small, fewer threads write.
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

void WaitingRows::read_records(unsigned thread, std::span<const char> records, Loaded loaded,
                               const LabelTable& labels, const Finish& take) const {
    constexpr size_t kAtOnce = 512;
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

void WaitingRows::for_each_table(const Budget& budget, const LoadTable& load_table,
                                 const TakeRecords& take) {
    Buckets::Readers readers(phase_.with(budget));
    if (!buckets_) return;
    flush_all(writers_, phase_.threads());
    uint64_t largest = 0;
    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) {
        if (!buckets_->is_empty(bucket)) largest = std::max(largest, table_bytes(range_of(bucket)));
    }
    if (largest == 0) return;
    // There is always room for one label, and names may grow more than is expected.
    const size_t one_label =
        sizeof(uint64_t) + (ids_.are_names ? kMaxLabelBytes : kLongestDecimal * 2);
    const size_t wanted = ids_.are_names ? 2 * largest : largest;
    const Budget room = budget.split(std::min(wanted, budget.bytes()), one_label);

    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) {
        const RankRange range = range_of(bucket);
        for (Rank first = std::max(range.first, first_rank_); !buckets_->is_empty(bucket);) {
            const Rank end = load_table({first, range.end}, room);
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
    std::optional<LabelTable> labels;
    for_each_table(
        budget,
        [&](RankRange ranks, const Budget& room) {
            if (!labels) labels.emplace(ids_, format_, room, room.bytes());
            labels->load(ranks, phase_.threads());
            return labels->ranks().end;
        },
        [&](unsigned thread, std::span<const char> records, Loaded loaded) {
            read_records(thread, records, loaded, *labels, take);
        });
}

}  // namespace trilith
