#include "triangles/kernel/hub_groups.h"

#include <algorithm>

#include "runtime/simd.h"

namespace trilith {
namespace {

constexpr size_t kSampledCones = 64;
// Counters and groups are fetched this many targets ahead, or twice as many.
constexpr size_t kGroupsAhead = 12;

// Short lists are compared faster than they are grouped. And blocks that are light beside the
// number of hubs visit each too seldom to repay marking it.
bool is_worth_grouping(const KernelWork& work, Rank hubs, size_t blocks) {
    const Lists& chunk = work.chunk;
    const Block& block = work.block;
    // Groups also spare a sum the handling of each triangle.
    const bool is_summed = work.matches.sums().summed != Summed::kNot;
    const uint64_t pairs_per_hub = is_summed ? 8 : 2;
    const uint64_t least_length = is_summed ? 0 : 96;  // Of a visit's two lists.
    const Rank end = std::min(chunk.end, hubs);
    if (end <= chunk.first) return false;
    const size_t step = block.cones.size() / kSampledCones + 1;
    uint64_t visits = 0;
    uint64_t pairs = 0;
    uint64_t of_pivots = 0;
    for (size_t i = 0; i < block.cones.size(); i += step) {
        const Cone& cone = block.cones[i];
        for (uint32_t at = cone.pivots_begin; at < cone.end && block.targets[at] < end; ++at) {
            ++visits;
            pairs += cone.end - cone.begin;
            of_pivots += chunk.of(block.targets[at]).size();
        }
    }
    return pairs * step * blocks >= pairs_per_hub * (end - chunk.first) &&
           pairs + of_pivots >= least_length * visits;
}

// The cones of a block are of like degree, so one length of row suits them all. The best one
// saves the most probes, less what its lines cost.
uint32_t lines_worth_a_row(const Block& block) {
    constexpr int64_t kProbesPerLine = 10;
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
    const size_t bytes = size.block_edges * kBytesPerEdge + size.kept_bytes;
    blocks_at_once_ = bytes / (size.block_edges * kBytesPerEdge);
    // The longest list always fits, with its row and with a copy of its pivots.
    const size_t for_one = size.longest_list * sizeof(Rank) + 2 * kLongestRowBytes;
    packed_ = Buffer<char>(budget.split(bytes, bytes + for_one), bytes + for_one);
}

std::optional<HubGroups::Packing> HubGroups::packing_for(const KernelWork& work,
                                                         bool may_have_rows) const {
    if (!is_worth_grouping(work, most_hubs_, blocks_at_once_)) return std::nullopt;
    return Packing{may_have_rows && simd_enabled() ? lines_worth_a_row(work.block) : 0,
                   work.matches.detail() == Detail::kCount &&
                       std::ranges::none_of(work.block.cones, [](const Cone& cone) {
                           return cone.end - cone.begin > kLongestKeptCone;
                       })};
}

void HubGroups::begin(const Lists& chunk, Packing packing) {
    for (Rank word = grouped_words_.first; word < grouped_words_.end; ++word) {
        for_each_hub_in(word, [&](Rank hub) { group_ends_[hub] = 0; });
        visited_[word].hubs = 0;
    }
    hubs_end_ = std::min(chunk.end, most_hubs_);
    grouped_words_ = {chunk.first / kHubsPerWord, narrow(divide_up(hubs_end_, kHubsPerWord))};
    packing_ = packing;
    packed_bytes_ = visit_count_ = pairs_ = 0;
    visits_at_ = packed_.size();
}

// It also counts the visits to each hub.
uint32_t HubGroups::add_from(const KernelWork& work, uint32_t cone, DirectVisits* others) {
    // A few seconds' work, after which the host may want to stop.
    constexpr uint64_t kMostKeptPairs = uint64_t{1} << 33;
    const Block& block = work.block;
    const Rank* targets = block.targets.data();
    const Rank hubs_end = hubs_end_;
    uint32_t* group_sizes = group_ends_.data();
    Visited* visited = visited_.data();
    for (; cone < block.cones.size(); ++cone) {
        const Cone at = block.cones[cone];
        const size_t pivots = at.end - at.pivots_begin;
        const size_t longest = sizeof(PackedCone) + sizeof(Visits) +
                               (at.end - at.begin + kProbeStep + pivots) * sizeof(Rank);
        const size_t groups = (visit_count_ + pivots + 2 * kVisitsAhead) * sizeof(HubVisit);
        if (packed_bytes_ > 0 && (header_after(packed_bytes_) + longest + groups > visits_at_ ||
                                  pairs_ > kMostKeptPairs))
            break;
        uint32_t end = at.pivots_begin;
        for (; end < at.end && targets[end] < hubs_end; ++end) {
            __builtin_prefetch(group_sizes + targets[end + 2 * kGroupsAhead], 1);
            const Rank hub = targets[end];
            ++group_sizes[hub];
            visited[hub / kHubsPerWord].hubs |= uint64_t{1} << hub % kHubsPerWord;
        }
        if (end > at.pivots_begin) pack(cone, {targets, at.begin, end}, at.pivots_begin);
        if (others != nullptr) others->add_from(work, cone, end);
    }
    return cone;
}

size_t HubGroups::header_after(size_t bytes) const {
    const size_t alignment = row_lines() > 0 ? kCacheLine : sizeof(Rank);
    return ((bytes + alignment - 1) & (0 - alignment)) + row_lines() * kCacheLine;
}

void HubGroups::pack(uint32_t cone, Side list, uint32_t pivots_begin) {
    const size_t header_at = header_after(packed_bytes_);
    const uint32_t pivots = list.end - pivots_begin;
    pairs_ += uint64_t{pivots} * list.size();
    char* row = packed_.data() + header_at - row_lines() * kCacheLine;
    std::memset(row, 0, row_lines() * kCacheLine);
    list.begin = fill_row(list, row_lines(), reinterpret_cast<uint64_t*>(row));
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

    visit_count_ += pivots;
    if (packing_.outlasts_blocks) {
        visits_at_ -= pivots * sizeof(Rank);
        std::memcpy(&packed_[visits_at_], list.targets + pivots_begin, pivots * sizeof(Rank));
    }
    visits_at_ -= sizeof(Visits);
    store(&packed_[visits_at_],
          Visits{{narrow(header_at), static_cast<int32_t>(pivots_begin - list.begin)}, pivots});
}

// A counting sort. `group_ends_` comes holding the size of each hub's group.
void HubGroups::form_groups(const KernelWork& work) {
    uint32_t* ends = group_ends_.data();
    HubVisit* grouped = grouped_ =
        reinterpret_cast<HubVisit*>(&packed_[round_up(packed_bytes_, sizeof(HubVisit))]);
    const Rank last_hub = hubs_end_ - 1;
    uint32_t total = 0;
    for (Rank word = grouped_words_.first; word < grouped_words_.end; ++word) {
        visited_[word].first_visit = total;
        for_each_hub_in(word, [&](Rank hub) { total += std::exchange(ends[hub], total); });
    }
    std::fill_n(grouped + total, kVisitsAhead, HubVisit{});
    for (const char* next = &packed_[visits_at_]; next != packed_.end();) {
        const auto [first, count] = load<Visits>(std::exchange(next, next + sizeof(Visits)));
        const Rank* pivots =
            packing_.outlasts_blocks
                ? reinterpret_cast<const Rank*>(std::exchange(next, next + count * sizeof(Rank)))
                : &work.block.targets[plain_visit(packed_.data(), first).pivot_at];
        for (size_t i = 0; i < count; ++i) {
            __builtin_prefetch(ends + pivots[i + 2 * kGroupsAhead], 1);
            __builtin_prefetch(grouped + ends[std::min(pivots[i + kGroupsAhead], last_hub)], 1);
            grouped[ends[pivots[i]]++] = {first.header_at,
                                          first.after_row + static_cast<int32_t>(i)};
        }
    }
}

}  // namespace trilith
