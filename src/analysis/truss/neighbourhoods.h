// The lists that a batch of edges needs. Those of the first ranks stay in memory as far as they
// fit, and the others are fetched for each batch.
#pragma once

#include <algorithm>

#include "analysis/truss/held_lists.h"
#include "runtime/simd.h"

namespace trilith {

template <class Index>
class Neighbourhoods {
public:
    static constexpr size_t kBytesPerEntry = sizeof(Neighbour<Index>);
    static constexpr size_t kBytesPerEdgeOfBatch =
        2 * (sizeof(Rank) + sizeof(Extent) + sizeof(uint32_t));

    struct Plan {
        bool holds_all;
        bool holds_offsets;
        size_t held_entries;  ///< Only with the offsets.
        size_t fetched_entries;
        size_t batch_edges;
    };

    /// It takes all that the phase has left while it is made.
    Neighbourhoods(const OrientedGraph& graph, const Plan& plan, const WorkPhase& phase,
                   Threads threads)
        : threads_(threads) {
        if (plan.holds_all) {
            held_ = make_all_lists<Index>(graph, phase);
            return;
        }
        stored_ = make_undirected_lists<Index>(graph, phase);
        const Budget& budget = phase.budget();
        if (plan.holds_offsets)
            held_ = load_first_lists<Index>(stored_, plan.held_entries, budget, threads);
        fetched_ = {budget, plan.fetched_entries, Use::kAny};
        vertices_ = Buffer<Rank>(budget, 2 * plan.batch_edges);
        extents_ = Buffer<Extent>(budget, 2 * plan.batch_edges);
        starts_ = Buffer<uint32_t>(budget, 2 * plan.batch_edges + 1);
    }

    const UndirectedLists& stored() const { return stored_; }
    const HeldLists<Index>& held() const { return held_; }

    bool holds_all() const { return stored_.neighbours == nullptr; }
    size_t room() const { return fetched_.ranks.size(); }

    /// Finds the lists of the edges' ends that are not held, and returns how long they are
    /// together.
    uint64_t locate(std::span<const uint128_t> edges) {
        count_ = 0;
        if (holds_all()) return 0;
        for (const uint128_t edge : edges) {
            for (const Rank end : {target_of(edge), cone_of(edge)}) {
                vertices_[count_] = end;
                count_ += static_cast<size_t>(end >= held_.end);
            }
        }
        const auto vertices = vertices_.first(count_);
        sort_keys(vertices);
        count_ = narrow<size_t>(std::unique(vertices.begin(), vertices.end()) - vertices.begin());
        if (held_.offsets.size() > 0) {
            for (size_t i = 0; i < count_; ++i) extents_[i] = held_extent(vertices[i]);
        } else {
            visit_extents<Index>(
                *stored_.offsets, Direction::kRead, threads_, count_,
                [&](size_t i) {
                    return Extent{vertices[i], vertices[i] + uint64_t{2}};
                },
                [&](size_t i, uint64_t /*done*/, std::span<Index> ends) {
                    extents_[i] = {ends[0], ends[1]};
                });
        }
        uint64_t entries = 0;
        for (const Extent extent : extents_.first(count_)) entries += extent.size();
        return entries;
    }

    /// What was located must fit the room.
    void fetch() {
        if (holds_all()) return;
        for (size_t i = 0; i < count_; ++i)
            starts_[i + 1] = narrow(starts_[i] + extents_[i].size());
        visit_extents<Neighbour<Index>>(
            *stored_.neighbours, Direction::kRead, threads_, count_,
            [&](size_t i) { return extents_[i]; },
            [&](size_t i, uint64_t done, auto entries) {
                fetched_.put(starts_[i] + done, entries);
            });
    }

    /// The caller may number them anew.
    std::span<Index> fetched_edges() const {
        return fetched_.edges.first(holds_all() ? 0 : starts_[count_]);
    }

    NeighbourList<Index> of(Rank vertex) const {
        if (vertex < held_.end) return held_.entries.list(held_extent(vertex));
        const Rank* vertices = vertices_.data();
        const auto i =
            narrow<size_t>(std::lower_bound(vertices, vertices + count_, vertex) - vertices);
        return fetched_.list({starts_[i], starts_[i + 1]});
    }
    void prefetch_place_of(Rank vertex) const {
        prefetch(held_.offsets.data() + std::min<uint64_t>(vertex, held_.end));
    }

private:
    Extent held_extent(Rank vertex) const {
        return {held_.offsets[vertex], held_.offsets[vertex + size_t{1}]};
    }

    UndirectedLists stored_{};
    Threads threads_;
    HeldLists<Index> held_;

    // Of the batch: its other vertices, where their lists are stored, and where they now begin.
    size_t count_ = 0;
    Buffer<Rank> vertices_;
    Buffer<Extent> extents_;
    Buffer<uint32_t> starts_;
    ListEntries<Index> fetched_;
};

}  // namespace trilith
