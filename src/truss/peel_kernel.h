// Takes away the triangles of a batch of edges (after PKT, by Kabir and Madduri). The edges that
// share their end of higher degree, the hub, come together, and its list is marked once for them.
// Ranks beyond the marks are intersected directly.
//
// A triangle with a peeled edge is gone already. One with several edges in the batch belongs to the
// first of them. Each of its other edges loses it, and is due itself if it falls to the level.
#pragma once

#include "kernel/vector_ops.h"
#include "truss/neighbourhoods.h"
#include "truss/supports.h"

namespace trilith {

template <class Index>
class alignas(kCacheLine) PeelKernel {
public:
    using List = NeighbourList<Index>;
    /// A list is met this many entries at a time.
    static constexpr uint32_t kStep = 1024;
    static constexpr size_t kOwnBytes = 4 * kStep * sizeof(uint64_t);

    explicit PeelKernel(size_t marked_ranks) : marks_(marked_ranks) {}

    /// About `probes` entries of other lists are going to meet it.
    void begin_hub(Rank hub, List list, size_t probes) {
        // A bisection takes about as long as marking this many entries, and clearing them.
        constexpr size_t kMarksPerBisection = 16;
        hub_ = hub;
        hub_list_ = list;
        marked_ = position_of(list, 0, narrow(marks_.size()));
        if (marked_ > kMarksPerBisection * probes) marked_ = 0;
        uint32_t* marks = marks_.data();
        for (uint32_t at = 0, end = marked_; at < end; ++at) marks[list.ranks[at]] = at + 1;
    }

    void end_hub() {
        uint32_t* marks = marks_.data();
        for (const Rank rank : std::span(hub_list_.ranks, marked_)) marks[rank] = 0;
    }

    /// Peels the edge from `cone` to the hub. It calls `due(end, other end, edge)`.
    template <class Due>
    void peel(Rank cone, List list, uint64_t edge, HeldSupports supports, uint32_t level,
              const Due& due) {
        const uint32_t probed =
            marked_ == 0 ? 0 : position_of(list, 0, hub_list_.ranks[marked_ - 1] + 1);
        for (uint32_t at = 0; at < probed; at += kStep)
            settle(cone, list, edge, probe({list.ranks, at, std::min(at + kStep, probed)}),
                   supports, level, due);
        for (uint32_t at = probed, next = marked_; at < list.size;) {
            const uint32_t end = at + std::min(kStep, list.size - at);
            const uint32_t hub_end =
                end == list.size ? hub_list_.size : position_of(hub_list_, next, list.ranks[end]);
            const uint32_t found =
                find_common({list.ranks, std::exchange(at, end), end},
                            {hub_list_.ranks, std::exchange(next, hub_end), hub_end},
                            in_list_.data(), in_hub_.data());
            settle(cone, list, edge, found, supports, level, due);
        }
    }

private:
    static uint32_t position_of(List list, uint32_t from, Rank rank) {
        if (from == list.size || list.ranks[from] >= rank) return from;
        return narrow(std::lower_bound(list.ranks + from, list.ranks + list.size, rank) -
                      list.ranks);
    }

    uint32_t probe(Side side) const {
        const uint32_t* marks = marks_.data();
        uint32_t* in_list = in_list_.data();
        uint32_t* in_hub = in_hub_.data();
        uint32_t found = 0;
        for (uint32_t at = side.begin; at < side.end; ++at) {
            const uint32_t mark = marks[side.targets[at]];
            in_list[found] = at;
            in_hub[found] = mark - 1;
            found += static_cast<uint32_t>(mark != 0);
        }
        return found;
    }

    // Deciding has no branch, so that the words of many triangles are fetched at once.
    template <class Due>
    void settle(Rank cone, List list, uint64_t edge, uint32_t found, HeldSupports supports,
                uint32_t level, const Due& due) const {
        uint32_t* in_list = in_list_.data();
        uint32_t* in_hub = in_hub_.data();
        const Index* hub_edges = hub_list_.edges;
        size_t at_cone = 0;
        size_t at_hub = 0;
        for (uint32_t i = 0; i < found; ++i) {
            const Index first = list.edges[in_list[at_cone] = in_list[i]];
            const Index second = hub_edges[in_hub[at_hub] = in_hub[i]];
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
        for (const uint32_t at : std::span(in_list, at_cone)) {
            if (supports.lower(list.edges[at], level)) due(cone, list.ranks[at], list.edges[at]);
        }
        for (const uint32_t at : std::span(in_hub, at_hub)) {
            if (supports.lower(hub_edges[at], level)) due(hub_, hub_list_.ranks[at], hub_edges[at]);
        }
    }

    Buffer<uint32_t> marks_;  // One more than a rank's position in the hub's list.
    Buffer<uint32_t> in_list_{kStep};
    Buffer<uint32_t> in_hub_{kStep};
    Rank hub_ = 0;
    List hub_list_{};
    uint32_t marked_ = 0;
};

}  // namespace trilith
