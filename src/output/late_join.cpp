#include "output/late_join.h"

namespace trilith {

LateJoin::LateJoin(Workspace& workspace, const Ids& ids, const Format& format, const Size& size)
    : workspace_(workspace),
      ids_(ids),
      format_(format),
      known_bytes_(size.known_bytes),
      known_varies_(size.known_varies),
      spellers_(workspace.threads()) {
    const RankRange all{0, narrow(ids.size())};
    const uint64_t all_bytes = LabelTable::bytes_for(ids, format, all);
    // Hubs close most triangles, so a small part of the memory serves them.
    const size_t hub_bytes = size.bytes / 24;
    for (const size_t bytes :
         {all_bytes <= size.resident_bytes ? all_bytes : hub_bytes, hub_bytes}) {
        held_bytes_ = bytes;
        resident_.emplace(ids, format, bytes);
        resident_->load(all, workspace.threads());
        if (has_all()) return;
        if (bytes == hub_bytes) break;
    }
    make_buckets(size);
}

void LateJoin::make_buckets(const Size& size) {
    // A range of this size is nearly all in the processor's cache.
    constexpr size_t kCachedBytes = kMiB;
    constexpr uint64_t kLeastFullBytes = 64 * kMiB;
    const Threads threads = workspace_.threads();
    Pages& pages = workspace_.pages();
    const uint64_t all_bytes = LabelTable::bytes_for(ids_, format_, {0, narrow(ids_.size())});
    const size_t longest = 2 * sizeof(uint16_t) + known_bytes_ + kMostRanksInRecord * sizeof(Rank);
    const size_t writer_bytes = size.bytes / 10 / threads;

    // A range that its memory cannot hold is taken in several passes, which is worse than small
    // segments until those are very small.
    const size_t efficient = Buckets::count_for(writer_bytes, known_varies_ ? 0 : longest);
    const size_t most =
        std::clamp<size_t>(writer_bytes / Buckets::segment_bytes_for(1, 0, std::max(longest, kKiB)),
                           1, Buckets::kMostBuckets);
    const size_t wanted = std::min(all_bytes / kCachedBytes + 1, efficient);
    const size_t ranges = std::min(std::max(wanted, all_bytes / (size.bytes / 5 + 1) + 1), most);
    range_bits_ = std::min(narrow<unsigned>(std::bit_width((ids_.size() - 1) / ranges)), 31U);
    const size_t count = divide_up(ids_.size(), uint64_t{1} << range_bits_);
    const size_t segment = Buckets::segment_bytes_for(count, writer_bytes, longest);

    // Catching up costs a pass over the ids and a chunk's loading, which must be small beside it.
    const uint64_t ample = std::max(kLeastFullBytes, size.edges * sizeof(Rank) + all_bytes / 2);
    const uint64_t padding = count * (pages.page_bytes() + threads * segment);
    full_bytes_ = std::min(ample, less(pages.room() / 2, padding) / 2);
    if (full_bytes_ < count * segment) {
        cache_bytes_ = writer_bytes;
        held_bytes_ += cache_bytes_ * threads;
        return;
    }
    buckets_.emplace(pages, count, segment);
    writers_ = one_per_thread<Buckets::Writer>(threads, *buckets_);
    held_bytes_ += buckets_->writer_bytes() * threads;
}

std::string_view LateJoin::read_label(unsigned thread, Rank rank, char* to) {
    if (!spellers_[thread]) spellers_[thread].emplace(ids_, format_, cache_bytes_);
    return spellers_[thread]->spell(rank, to);
}

void LateJoin::read_records(unsigned thread, std::span<const char> records, RankRange range,
                            const LabelTable& labels, const Finish& take) const {
    constexpr size_t kAtOnce = kMostWaiting;
    std::array<Waiting, kAtOnce + 1> waiting;
    std::array<uint32_t, kAtOnce + kMostRanksInRecord + kBufferSlack / sizeof(uint32_t)> slots{};
    const uint32_t before = labels.ranks().first - range.first;
    const uint32_t loaded = labels.ranks().end - labels.ranks().first;
    const char* end = records.data() + records.size();
    for (const char* at = records.data(); at != end;) {
        size_t count = 0;
        uint32_t slot_count = 0;
        while (at != end && slot_count < kAtOnce) {
            size_t known = known_bytes_;
            if (known_varies_) known = load<uint16_t>(std::exchange(at, at + sizeof(uint16_t)));
            waiting[count].known = {std::exchange(at, at + known), known};
            const uint32_t first_slot = slot_count;
            for (uint32_t rank = 0; (rank & kLastRank) == 0; at += sizeof rank) {
                rank = load<uint32_t>(at);
                const uint32_t slot = (rank & ~kLastRank) - before;
                slots[slot_count] = slot;
                slot_count += static_cast<uint32_t>(slot < loaded);
            }
            waiting[count].end = slot_count;
            count += static_cast<size_t>(slot_count != first_slot);
        }
        take(thread, std::span(waiting).first(count), std::span(slots).first(slot_count), labels);
    }
}

void LateJoin::finish(size_t bytes, const Finish& take) {
    if (!buckets_) return;
    const Threads threads = workspace_.threads();
    flush_all(writers_, threads);
    const auto range_of = [&](size_t bucket) {
        return RankRange{narrow(bucket << range_bits_),
                         narrow(std::min((bucket + 1) << range_bits_, ids_.size()))};
    };
    uint64_t largest = 0;
    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) {
        if (buckets_->is_empty(bucket)) continue;
        largest = std::max(largest, LabelTable::bytes_for(ids_, format_, range_of(bucket)));
    }
    if (largest == 0) return;

    const size_t batch = std::max(plan_batch(bytes, threads), buckets_->segment_bytes());
    // There is always room for one label, and names may grow more than is expected.
    const size_t one_label =
        sizeof(uint64_t) + (ids_.are_names ? kMaxLabelBytes : kLongestDecimal * 2);
    const size_t wanted = ids_.are_names ? 2 * largest : largest;
    LabelTable labels(ids_, format_,
                      std::max(std::min(wanted, less(bytes, 2 * batch * threads)), one_label));
    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) {
        const RankRange range = range_of(bucket);
        for (Rank first = std::max(range.first, resident_->ranks().end);
             !buckets_->is_empty(bucket);) {
            labels.load({first, range.end}, threads);
            first = labels.ranks().end;
            buckets_->for_each<char>(
                bucket,
                {threads, batch, first == range.end ? Afterwards::kFree : Afterwards::kKeep},
                [&](unsigned thread, std::span<const char> records) {
                    read_records(thread, records, range, labels, take);
                });
        }
    }
}

}  // namespace trilith
