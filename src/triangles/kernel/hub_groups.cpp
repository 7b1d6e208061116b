#include "triangles/kernel/hub_groups.h"

#include <algorithm>

#include "runtime/simd.h"

namespace trilith {
namespace {

// Counters and groups are fetched this many targets ahead, or twice as many.
constexpr size_t kGroupsAhead = 12;

// A block that is light beside the number of hubs visits each too seldom to repay marking it.
Rank hubs_worth_grouping(const Lists& chunk, const Block& block, Rank hubs) {
    constexpr uint64_t kPairsPerHub = 8;
    const Rank end = std::min(chunk.end, hubs);
    if (end <= chunk.first) return 0;
    uint64_t work = 0;
    for (const Cone& cone : block.cones) {
        const uint64_t pairs = uint64_t{cone.end - cone.pivots_begin} * (cone.end - cone.begin);
        work += block.targets[cone.pivots_begin] < end ? pairs : 0;
        if (work >= kPairsPerHub * (end - chunk.first)) return end;
    }
    return 0;
}

// The cones of a block are of like degree, so one length of row suits them all. The best one
// saves the most probes, less what its lines cost.
uint32_t lines_worth_a_row(const Block& block) {
    constexpr int64_t kProbesPerLine = 10;
    constexpr size_t kSampledCones = 256;
    std::array<int64_t, kMostRowLines> ranks_in_line{};
    int64_t sampled = 0;
    for (size_t i = 0; i < block.cones.size(); i += block.cones.size() / kSampledCones + 1) {
        const Cone& cone = block.cones[i];
        ++sampled;
        for (const Rank rank : block.targets.subspan(cone.begin, cone.end - cone.begin)) {
            if (rank >= kMostRowLines * kRanksPerLine) break;
            ++ranks_in_line[rank / kRanksPerLine];
        }
    }
    uint32_t best = 0;
    int64_t best_saving = 0;
    int64_t saving = 0;
    for (uint32_t line = 0; line < kMostRowLines; ++line) {
        saving += ranks_in_line[line] - kProbesPerLine * sampled;
        if (saving <= best_saving) continue;
        best_saving = saving;
        best = line + 1;
    }
    return best;
}

}  // namespace

HubGroups::HubGroups(const KernelSize& size, const Budget& budget) : most_hubs_(narrow(size.hubs)) {
    // A kernel that only helps with the blocks of others groups nothing.
    if (size.hubs == 0 || size.block_edges == 0) return;
    const size_t words = divide_up(size.hubs, kHubsPerWord);
    visited_ = Buffer<Visited>(budget.split(0, words * sizeof(Visited)), words);
    group_ends_ = Buffer<uint32_t>(budget, size.hubs);
    grouped_ = Buffer<HubVisit>(budget, size.block_edges);
    const size_t bytes = size.block_edges * kPackedBytesPerEdge;
    const size_t with_one_row = bytes + 2 * kLongestRowBytes;
    packed_ = Buffer<char>(budget.split(bytes, with_one_row), with_one_row);
}

bool HubGroups::begin(const KernelWork& work, bool may_have_rows) {
    forget();
    hubs_end_ = hubs_worth_grouping(work.chunk, work.block, most_hubs_);
    if (hubs_end_ == 0) return false;
    row_lines_ = may_have_rows && simd_enabled() ? lines_worth_a_row(work.block) : 0;
    return true;
}

uint32_t HubGroups::group_from(const KernelWork& work, uint32_t cone, DirectVisits* others) {
    forget();
    cone = pack_cones(work, cone, others);
    sort_visits(work);
    return cone;
}

void HubGroups::forget() {
    for (Rank word = grouped_words_.first; word < grouped_words_.end; ++word) {
        for_each_hub_in(word, [&](Rank hub) { group_ends_[hub] = 0; });
        visited_[word].hubs = 0;
    }
    grouped_words_ = {};
}

// It also counts the visits to each hub.
uint32_t HubGroups::pack_cones(const KernelWork& work, uint32_t cone, DirectVisits* others) {
    const Block& block = work.block;
    const Rank* targets = block.targets.data();
    const Rank hubs_end = hubs_end_;
    uint32_t* group_sizes = group_ends_.data();
    Visited* visited = visited_.data();
    packed_bytes_ = 0;
    for (; cone < block.cones.size(); ++cone) {
        const Cone at = block.cones[cone];
        const size_t longest = sizeof(PackedCone) + (at.end - at.begin + kProbeStep) * sizeof(Rank);
        if (packed_bytes_ > 0 && header_after(packed_bytes_) + longest > packed_.size()) break;
        uint32_t end = at.pivots_begin;
        for (; end < at.end && targets[end] < hubs_end; ++end) {
            __builtin_prefetch(group_sizes + targets[end + 2 * kGroupsAhead], 1);
            const Rank hub = targets[end];
            ++group_sizes[hub];
            visited[hub / kHubsPerWord].hubs |= uint64_t{1} << hub % kHubsPerWord;
        }
        if (end > at.pivots_begin) pack(cone, {targets, at.begin, end});
        if (others != nullptr) others->add_from(work, cone, end);
    }
    return cone;
}

size_t HubGroups::header_after(size_t bytes) const {
    const size_t alignment = row_lines_ > 0 ? kCacheLine : sizeof(Rank);
    return ((bytes + alignment - 1) & (0 - alignment)) + row_lines_ * kCacheLine;
}

void HubGroups::pack(uint32_t cone, Side list) {
    const size_t header_at = header_after(packed_bytes_);
    char* row = packed_.data() + header_at - row_lines_ * kCacheLine;
    std::memset(row, 0, row_lines_ * kCacheLine);
    list.begin = fill_row(list, row_lines_, reinterpret_cast<uint64_t*>(row));
    char* ranks = packed_.data() + header_at + sizeof(PackedCone);
    uint32_t at = list.begin;
    char* to = ranks;
    for (; at < list.end && list.targets[at] < kShortRanks; ++at)
        to = store(to, narrow<uint16_t>(list.targets[at]));
    std::memset(to, 0xff, kProbeStep * sizeof(uint16_t));
    const PackedCone header{cone, list.begin, at - list.begin, list.end - at, 0};
    copy_loosely<32>(
        ranks + header.shorts_bytes(),
        {reinterpret_cast<const char*>(list.targets + at), header.longs * sizeof(Rank)});
    store(packed_.data() + header_at, header);
    packed_bytes_ = end_of(header_at, header);
}

// A counting sort. `group_ends_` comes holding the size of each hub's group.
void HubGroups::sort_visits(const KernelWork& work) {
    const Rank* targets = work.block.targets.data();
    uint32_t* ends = group_ends_.data();
    HubVisit* grouped = grouped_.data();
    const Rank hubs_end = hubs_end_;
    uint32_t total = 0;
    grouped_words_ = {work.chunk.first / kHubsPerWord, narrow(divide_up(hubs_end, kHubsPerWord))};
    for (Rank word = grouped_words_.first; word < grouped_words_.end; ++word) {
        visited_[word].first_visit = total;
        for_each_hub_in(word, [&](Rank hub) { total += std::exchange(ends[hub], total); });
    }
    for_each_packed([&](uint32_t header_at, PackedCone header) {
        const Cone cone = work.block.cones[header.cone];
        for (uint32_t at = cone.pivots_begin; at < cone.end && targets[at] < hubs_end; ++at) {
            __builtin_prefetch(ends + targets[at + 2 * kGroupsAhead], 1);
            __builtin_prefetch(grouped + ends[std::min(targets[at + kGroupsAhead], hubs_end - 1)],
                               1);
            grouped[ends[targets[at]]++] = {header_at,
                                            static_cast<int32_t>(at - header.shorts_begin)};
        }
    });
}

}  // namespace trilith
