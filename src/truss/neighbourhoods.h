// The lists that a batch of edges needs. Those of the first ranks stay in memory as far as they
// fit, and the others are fetched for each batch.
#pragma once

#include <algorithm>

#include "base/simd.h"
#include "scratch/sparse_access.h"
#include "truss/undirected_lists.h"

namespace trilith {

/// Both arrays lie in Buffers.
template <class Index>
struct NeighbourList {
    const Rank* ranks;
    const Index* edges;
    uint32_t size;
};

template <class Index>
class Neighbourhoods {
public:
    static constexpr size_t kBytesPerEntry = sizeof(Neighbour<Index>);
    static constexpr size_t kBytesPerEdgeOfBatch =
        2 * (sizeof(Rank) + sizeof(Extent) + sizeof(uint32_t));

    struct Plan {
        bool holds_offsets;
        size_t held_entries;  ///< Only with the offsets.
        size_t fetched_entries;
        size_t batch_edges;
    };

    Neighbourhoods(UndirectedLists stored, const Plan& plan, Threads threads)
        : stored_(std::move(stored)),
          threads_(threads),
          offsets_(plan.holds_offsets ? stored_.vertices + 1 : 0, Paid::kFull) {
        for_each_piece(threads_, offsets_.size(), kMiB,
                       [&](unsigned, uint64_t first, size_t count) {
                           stored_.offsets->read(first * sizeof(Index), &offsets_[first],
                                                 count * sizeof(Index));
                       });
        held_end_ =
            less(first_failing(0, offsets_.size(),
                               [&](uint64_t rank) { return offsets_[rank] <= plan.held_entries; }),
                 1);
        held_ = Entries(plan.holds_offsets ? offsets_[held_end_] : 0, Paid::kFull);
        load(held_.ranks.size());
        if (holds_all()) {
            stored_.offsets.reset();
            stored_.neighbours.reset();
            return;
        }
        fetched_ = Entries(plan.fetched_entries, Paid::kWhole);
        vertices_ = Buffer<Rank>(2 * plan.batch_edges);
        extents_ = Buffer<Extent>(2 * plan.batch_edges);
        starts_ = Buffer<uint32_t>(2 * plan.batch_edges + 1);
    }

    bool holds_all() const { return held_end_ == stored_.vertices; }
    size_t room() const { return fetched_.ranks.size(); }

    /// Finds the lists of the edges' ends that are not held, and returns how long they are
    /// together.
    uint64_t locate(std::span<const uint128_t> edges) {
        count_ = 0;
        if (holds_all()) return 0;
        for (const uint128_t edge : edges) {
            for (const Rank end : {target_of(edge), cone_of(edge)}) {
                vertices_[count_] = end;
                count_ += static_cast<size_t>(end >= held_end_);
            }
        }
        const auto vertices = vertices_.first(count_);
        sort_keys(vertices);
        count_ = narrow<size_t>(std::unique(vertices.begin(), vertices.end()) - vertices.begin());
        if (offsets_.size() > 0) {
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
        for (const Extent extent : located()) entries += extent.size();
        return entries;
    }

    /// They may be narrowed before they are fetched.
    std::span<Extent> located() const { return extents_.first(count_); }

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
    NeighbourList<Index> fetched(size_t i) const {
        return fetched_.list({starts_[i], starts_[i + 1]});
    }

    NeighbourList<Index> of(Rank vertex) const {
        if (vertex < held_end_) return held_.list(held_extent(vertex));
        return fetched(narrow<size_t>(std::ranges::lower_bound(vertices_.first(count_), vertex) -
                                      vertices_.first(0).begin()));
    }
    void prefetch_place_of(Rank vertex) const {
        prefetch(offsets_.data() + std::min<uint64_t>(vertex, held_end_));
    }

private:
    struct Entries {
        Entries() = default;
        Entries(size_t size, Paid paid) : ranks(size, paid), edges(size, paid) {}

        void put(uint64_t first, std::span<const Neighbour<Index>> entries) const {
            Rank* __restrict to_ranks = &ranks[first];
            Index* __restrict to_edges = &edges[first];
            for (size_t i = 0; i < entries.size(); ++i) {
                to_ranks[i] = entries[i].rank;
                to_edges[i] = entries[i].edge;
            }
        }
        NeighbourList<Index> list(Extent extent) const {
            return {&ranks[extent.first], &edges[extent.first], narrow(extent.size())};
        }

        Buffer<Rank> ranks;
        Buffer<Index> edges;
    };

    Extent held_extent(Rank vertex) const {
        return {offsets_[vertex], offsets_[vertex + size_t{1}]};
    }

    void load(size_t count) {
        constexpr size_t kStep = 8 * kKiB;
        visit_extents<Neighbour<Index>>(
            *stored_.neighbours, Direction::kRead, threads_, divide_up(count, kStep),
            [&](size_t i) {
                return Extent{i * kStep, std::min((i + 1) * kStep, count)};
            },
            [&](size_t i, uint64_t done, auto entries) { held_.put(i * kStep + done, entries); });
    }

    UndirectedLists stored_;
    Threads threads_;
    Buffer<Index> offsets_;
    uint64_t held_end_ = 0;
    Entries held_;

    // Of the batch: its other vertices, where their lists are stored, and where they now begin.
    size_t count_ = 0;
    Buffer<Rank> vertices_;
    Buffer<Extent> extents_;
    Buffer<uint32_t> starts_;
    Entries fetched_;
};

}  // namespace trilith
