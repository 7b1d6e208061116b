#include "kernel/hub_groups.h"

#include <algorithm>

#include "base/simd.h"

namespace trilith {
namespace {

// Counters and groups are fetched this many targets ahead, or twice as many.
constexpr size_t kAhead = 12;

// Grouping sweeps a counter for every hub in the chunk, which a light block does not repay.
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

size_t end_of(size_t header_at, const PackedCone& cone) {
    return header_at + sizeof cone + cone.shorts_bytes() + cone.longs * sizeof(Rank);
}

}  // namespace

HubGroups::HubGroups(const KernelSize& size)
    : most_hubs_(narrow(size.hubs)),
      group_ends_(size.hubs),
      grouped_(size.hubs == 0 ? 0 : size.block_edges),
      packed_(size.hubs == 0 ? 0 : size.block_edges * kPackedBytesPerEdge + 2 * kLongestRowBytes) {}

bool HubGroups::begin(const KernelWork& work) {
    forget();
    hubs_end_ = hubs_worth_grouping(work.chunk, work.block, most_hubs_);
    if (hubs_end_ == 0) return false;
    // Bits tell how many triangles there are, but not where their edges lie.
    const bool uses_rows = work.matches.detail() == Detail::kCount && simd_enabled();
    row_lines_ = uses_rows ? lines_worth_a_row(work.block) : 0;
    return true;
}

uint32_t HubGroups::group_from(const KernelWork& work, uint32_t cone, DirectVisits* others) {
    forget();
    cone = pack_cones(work, cone, others);
    sort_visits(work);
    return cone;
}

void HubGroups::forget() {
    std::ranges::fill(
        group_ends_.slice(grouped_hubs_.first, grouped_hubs_.end - grouped_hubs_.first), 0);
    grouped_hubs_ = {};
}

// It also counts the visits to each hub.
uint32_t HubGroups::pack_cones(const KernelWork& work, uint32_t cone, DirectVisits* others) {
    const Block& block = work.block;
    const Rank* targets = block.targets.data();
    const Rank hubs_end = hubs_end_;
    uint32_t* group_sizes = group_ends_.data();
    packed_bytes_ = 0;
    for (; cone < block.cones.size(); ++cone) {
        const Cone at = block.cones[cone];
        const size_t longest = sizeof(PackedCone) + (at.end - at.begin + kProbeStep) * sizeof(Rank);
        if (packed_bytes_ > 0 && header_after(packed_bytes_) + longest > packed_.size()) break;
        uint32_t end = at.pivots_begin;
        for (; end < at.end && targets[end] < hubs_end; ++end) {
            __builtin_prefetch(group_sizes + targets[end + 2 * kAhead], 1);
            ++group_sizes[targets[end]];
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
    const PackedCone header{cone, list.begin, at - list.begin, list.end - at};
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
    grouped_hubs_ = {work.chunk.first, hubs_end};
    for (Rank hub = work.chunk.first; hub < hubs_end; ++hub)
        total += std::exchange(ends[hub], total);
    for (size_t done = 0; done < packed_bytes_;) {
        const uint32_t header_at = narrow(header_after(done));
        const PackedCone header = header_of(packed_.data(), {header_at, 0});
        const Cone cone = work.block.cones[header.cone];
        for (uint32_t at = cone.pivots_begin; at < cone.end && targets[at] < hubs_end; ++at) {
            __builtin_prefetch(ends + targets[at + 2 * kAhead], 1);
            __builtin_prefetch(grouped + ends[std::min(targets[at + kAhead], hubs_end - 1)], 1);
            grouped[ends[targets[at]]++] = {header_at,
                                            static_cast<int32_t>(at - header.shorts_begin)};
        }
        done = end_of(header_at, header);
    }
}

}  // namespace trilith
