#include "storage/sort/string_sorter.h"

#include <algorithm>

#include "runtime/simd.h"
#include "storage/sort/merge.h"
#include "storage/sort/string_runs.h"

namespace trilith {
namespace {

// An entry is twelve bytes of a key above its record's place, so that vqsort can order it. Ties
// are then sorted by their next twelve bytes.
class EntrySorter {
public:
    EntrySorter(const char* arena, const Monitor& monitor) : arena_(arena), monitor_(monitor) {}

    StringRecord record(uint128_t entry) const { return {arena_ + static_cast<uint32_t>(entry)}; }

    void sort(std::span<uint128_t> entries, size_t depth) const {
        constexpr size_t kPrefixBytes = 12;
        constexpr size_t kFew = 16;
        constexpr size_t kDeepest = 40 * kPrefixBytes;  // Bounds the recursion.
        monitor_.check_stop();
        bool any_left = false;
        if (entries.size() > kFew && depth < kDeepest) {
            for (uint128_t& entry : entries) {
                const std::string_view key = record(entry).key();
                any_left |= key.size() > depth;
                entry = prefix_of(key, depth) >> 32 << 32 | static_cast<uint32_t>(entry);
            }
        }
        if (!any_left) {
            std::ranges::sort(entries, {}, [&](uint128_t entry) { return record(entry).key(); });
            return;
        }
        sort_keys(entries);
        for (size_t first = 0, end = 0; first < entries.size(); first = end) {
            while (end < entries.size() && entries[end] >> 32 == entries[first] >> 32) ++end;
            if (end - first > 1) sort(entries.subspan(first, end - first), depth + kPrefixBytes);
        }
    }

private:
    const char* arena_;
    const Monitor& monitor_;
};

}  // namespace

StringSorter::Writer::Writer(StringSorter& sorter, size_t bytes)
    : sorter_(&sorter),
      budget_(sorter.phase_.budget().split(bytes)),
      block_bytes_(std::min(bytes / 32, 256 * kKiB)),
      // The places of its records have 32 bits.
      allowance_(std::min<size_t>(bytes - 2 * block_bytes_, size_t{1} << 31)),
      arena_(budget_.split(allowance_, allowance_ + StringRecord::kMaxBytes),
             allowance_ + StringRecord::kMaxBytes, Use::kPart) {}

void StringSorter::Writer::add(std::string_view key, std::string_view value) {
    if (count_ == kMostRecords ||
        used_ + key.size() + value.size() + (count_ + 1) * kOverhead > allowance_)
        end_run();
    char* to = arena_.data() + used_;
    to = store(to, narrow<uint16_t>(key.size()));
    to = store(to, narrow<uint16_t>(value.size()));
    to = std::copy(key.begin(), key.end(), to);
    to = std::copy(value.begin(), value.end(), to);
    ++count_;
    used_ = narrow<size_t>(to - arena_.data());
}

void StringSorter::Writer::end_run() {
    if (count_ == 0) return;
    const std::span entries(
        reinterpret_cast<uint128_t*>(&arena_[round_up(used_, sizeof(uint128_t))]), count_);
    uint32_t place = 0;
    for (uint128_t& entry : entries) {
        entry = place;
        place += narrow(StringRecord{&arena_[place]}.bytes());
    }
    const EntrySorter order(arena_.data(), sorter_->phase_.monitor());
    order.sort(entries, 0);

    Spool& spool = sorter_->stored_.spool();
    RunWriter run(spool, spool.reserve(round_up(used_, kBlockAlignment)), budget_, block_bytes_);
    for (size_t i = 0; i < count_; ++i) {
        __builtin_prefetch(order.record(entries[std::min(i + 16, count_ - 1)]).start);
        run.append(order.record(entries[i]).whole());
    }
    sorter_->stored_.add(run.finish());
    used_ = count_ = 0;
}

StringSorter::StringSorter(const WorkPhase& phase, size_t bytes, unsigned writers)
    : phase_(phase),
      stored_(phase.pages()),
      writers_(one_per_thread<Writer>(writers, *this, bytes / writers)) {}

void StringSorter::end_writing() {
    for_each_task(phase_.threads(), writers_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { writers_[i].end_run(); });
    writers_.clear();
}

void StringSorter::drain(const SortedSink<StringRecord>& sink) {
    end_writing();
    Merge<StringRuns>::of_stored(stored_, phase_.threads(), phase_.budget(), EqualKeys::kKeep,
                                 sink);
}

}  // namespace trilith
