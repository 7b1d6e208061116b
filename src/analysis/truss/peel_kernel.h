// Takes away the triangles of a batch of edges (after PKT, by Kabir and Madduri). The edges that
// share their end of higher degree, the hub, come together, and its list is marked once for them.
// What cannot be marked is intersected directly.
//
// A triangle with a peeled edge is gone already. One with several edges in the batch belongs to the
// first of them. Each of its other edges loses it, and is due itself if it falls to the level.
#pragma once

#include "analysis/truss/losses.h"
#include "analysis/truss/neighbourhoods.h"
#include "triangles/kernel/direct_visits.h"

namespace trilith {

template <class Index>
class alignas(kCacheLine) PeelKernel {
public:
    using List = NeighbourList<Index>;
    /// A list is met this many entries at a time.
    static constexpr uint32_t kStep = 1024;
    /// What the first edges of a hub lose is added up for all its cones.
    static constexpr uint32_t kSummed = 8 * kKiB;
    static constexpr size_t kOwnBytes = 2 * (2 * kStep + kSummed) * sizeof(uint32_t);

    PeelKernel(const Budget& budget, size_t marked_ranks, PeelRound& round, unsigned thread)
        : round_(&round),
          losses_(round, thread),
          marks_(budget, std::bit_floor(std::max<size_t>(marked_ranks, 2))) {}

    /// About `probes` entries of other lists are going to meet it.
    void begin_hub(Rank hub, List list, size_t probes) {
        // A bisection takes about as long as marking this many entries, and clearing them.
        constexpr size_t kMarksPerBisection = 16;
        constexpr size_t kLeastProbes = 32;
        hub_ = hub;
        hub_list_ = list;
        const uint32_t mask = slot_mask();
        uint32_t end = std::min(list.size, mask);
        if (end > kMarksPerBisection * probes) end = 0;
        // Vectors compare a few short lists faster than marks are fetched for them.
        if (probes < kLeastProbes) end = std::min(end, position_of(list, 0, mask));
        uint32_t* marks = marks_.data();
        uint32_t at = 0;
        // Peeled edges are left out where each mark is going to be met several times.
        const bool skips_peeled = probes >= 2 * size_t{end};
        const HeldSupports supports = round_->supports;
        for (; at < end && marks[list.ranks[at] & mask] == 0; ++at) {
            const bool is_peeled = skips_peeled && supports.word(list.edges[at]) >= kPeeled;
            marks[list.ranks[at] & mask] = is_peeled ? 0 : (list.ranks[at] & ~mask) | (at + 1);
        }
        marked_ = at;
    }

    void end_hub() {
        uint32_t* marks = marks_.data();
        const uint32_t mask = slot_mask();
        for (const Rank rank : std::span(hub_list_.ranks, marked_)) marks[rank & mask] = 0;
        losses_.add(
            std::exchange(summed_count_, 0),
            [list = hub_list_, hub = hub_, sums = sums_.data(), places = summed_.data()](size_t i) {
                const uint32_t at = places[i];
                return Loss{list.edges[at], std::exchange(sums[at], 0), {hub, list.ranks[at]}};
            });
    }

    /// Afterwards the supports have all that the edges have lost.
    void flush() { losses_.flush(); }

    /// Peels the edge from `cone` to the hub.
    void peel(Rank cone, List list, uint64_t edge) {
        const uint32_t probed =
            marked_ == 0 ? 0 : position_of(list, 0, hub_list_.ranks[marked_ - 1] + 1);
        for (uint32_t at = 0; at < probed; at += kStep)
            settle(cone, list, edge, probe({list.ranks, at, std::min(at + kStep, probed)}));
        for (uint32_t at = probed, next = marked_; at < list.size;) {
            const uint32_t end = at + std::min(kStep, list.size - at);
            const uint32_t hub_end =
                end == list.size ? hub_list_.size : position_of(hub_list_, next, list.ranks[end]);
            const uint32_t found =
                find_common({list.ranks, std::exchange(at, end), end},
                            {hub_list_.ranks, std::exchange(next, hub_end), hub_end},
                            in_list_.data(), in_hub_.data());
            settle(cone, list, edge, found);
        }
    }

private:
    using Loss = typename Losses<Index>::Loss;

    static uint32_t position_of(List list, uint32_t from, Rank rank) {
        if (from == list.size || list.ranks[from] >= rank) return from;
        return narrow(std::lower_bound(list.ranks + from, list.ranks + list.size, rank) -
                      list.ranks);
    }

    uint32_t slot_mask() const { return static_cast<uint32_t>(marks_.size() - 1); }

    uint32_t probe(Side side) const {
        const uint32_t* marks = marks_.data();
        uint32_t* in_list = in_list_.data();
        uint32_t* in_hub = in_hub_.data();
        const uint32_t mask = slot_mask();
        uint32_t found = 0;
        for (uint32_t at = side.begin; at < side.end; ++at) {
            const Rank rank = side.targets[at];
            const uint32_t position = (marks[rank & mask] ^ (rank & ~mask)) - 1;
            in_list[found] = at;
            in_hub[found] = position;
            found += static_cast<uint32_t>(position < mask);
        }
        return found;
    }

    // Deciding has no branch, so that the words of many triangles are fetched at once.
    void settle(Rank cone, List list, uint64_t edge, uint32_t found) {
        const HeldSupports supports = round_->supports;
        const uint32_t level = round_->level;
        const uint32_t* found_in_list = in_list_.data();
        const uint32_t* found_in_hub = in_hub_.data();
        uint32_t* in_list = losing_.data();
        uint32_t* in_hub = in_list + kStep;
        const Index* hub_edges = hub_list_.edges;
        for (uint32_t i = 0; i < found; ++i) {
            supports.fetch(list.edges[found_in_list[i]]);
            supports.fetch(hub_edges[found_in_hub[i]]);
        }
        size_t at_cone = 0;
        size_t at_hub = 0;
        for (uint32_t i = 0; i < found; ++i) {
            const Index first = list.edges[in_list[at_cone] = found_in_list[i]];
            const Index second = hub_edges[in_hub[at_hub] = found_in_hub[i]];
            const uint32_t first_word = supports.word(first);
            const uint32_t second_word = supports.word(second);
            const uint32_t vetoes = (first_word & (kPeeled | (first < edge ? kInBatch : 0))) |
                                    (second_word & (kPeeled | (second < edge ? kInBatch : 0)));
            const auto loses = [&](uint32_t word) {
                return static_cast<size_t>((word | vetoes) - level - 1 < kSupportBits - level);
            };
            at_cone += loses(first_word);
            at_hub += loses(second_word);
        }
        const auto each_of = [](List of, Rank end, const uint32_t* places) {
            return [=](size_t i) {
                return Loss{of.edges[places[i]], 1, {end, of.ranks[places[i]]}};
            };
        };
        losses_.add(at_cone, each_of(list, cone, in_list));
        uint32_t* sums = sums_.data();
        uint32_t* summed = summed_.data();
        size_t count = summed_count_;
        size_t next = 0;
        for (; next < at_hub && in_hub[next] < kSummed; ++next) {
            summed[count] = in_hub[next];
            count += static_cast<size_t>(sums[in_hub[next]]++ == 0);
        }
        summed_count_ = count;
        losses_.add(at_hub - next, each_of(hub_list_, hub_, in_hub + next));
    }

    PeelRound* round_;
    Losses<Index> losses_;
    SmallBuffer<uint32_t, kSummed> sums_;
    SmallBuffer<uint32_t, kSummed + 1> summed_;  // The positions that have a sum.
    size_t summed_count_ = 0;
    // A rank's low bits choose its slot. That has its high bits, above one more than its position
    // in the hub's list. The list is marked up to the first rank whose slot is taken.
    Buffer<uint32_t> marks_;
    SmallBuffer<uint32_t, kStep> in_list_;
    SmallBuffer<uint32_t, kStep> in_hub_;
    SmallBuffer<uint32_t, 2 * kStep> losing_;  // Those of them whose edges lose the triangle.
    Rank hub_ = 0;
    List hub_list_{};
    uint32_t marked_ = 0;
};

}  // namespace trilith
