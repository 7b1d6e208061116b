#include "analysis/truss/held_lists.h"

#include <algorithm>

#include "graph/lists.h"

namespace trilith {
namespace {

// Counters are fetched this many targets ahead, and entries half as many.
constexpr size_t kCountersAhead = 32;

size_t edges_of_band(const GraphShape& graph) {
    return std::max<size_t>(std::min<size_t>(graph.edges / 64, 64 * kKiB), graph.longest_list + 1);
}

template <class Index>
uint64_t bytes_of_lists(const GraphShape& graph) {
    return (graph.vertices + 1) * sizeof(Index) + 2 * graph.edges * sizeof(Neighbour<Index>);
}

template <class Index>
uint64_t bytes_of_share(const GraphShape& graph) {
    return graph.vertices * sizeof(Index) + (2 * edges_of_band(graph) + 1) * sizeof(Rank);
}

// The cones that one thread goes through, twice. It first counts its edges at each target, and then
// has a place of its own for them in the target's list, which so comes out in order.
template <class Index>
class ShareOfCones {
public:
    ShareOfCones(const OrientedGraph& graph, RankRange cones, const Budget& budget)
        : graph_(&graph), cones_(cones), budget_(budget), places_(budget, cones.end, Use::kAll) {}

    void count(Index* out_degrees) const {
        for_each_band([&, places = places_.data()](const Lists& band) {
            for (const Rank& target : band.targets) {
                prefetch(places + (&target)[kCountersAhead]);
                ++places[target];
            }
            for (Rank cone = band.first; cone < band.end; ++cone)
                out_degrees[cone] = band.end_of(cone) - band.begin_of(cone);
        });
    }

    /// Returns the place after its edges to `target`.
    Index place(uint64_t target, Index first) const {
        return target < cones_.end ? first + std::exchange(places_[target], first) : first;
    }

    void fill(const HeldLists<Index>& lists) const {
        Rank* ranks = lists.entries.ranks.data();
        Index* edges = lists.entries.edges.data();
        for_each_band([&, places = places_.data()](const Lists& band) {
            const Rank* targets = band.targets.data();
            const size_t last = less(band.targets.size(), 1);
            for (Rank cone = band.first; cone < band.end; ++cone) {
                Index own = lists.offsets[cone];
                for (size_t at = band.begin_of(cone), end = band.end_of(cone); at < end; ++at) {
                    prefetch(places + targets[at + kCountersAhead]);
                    const Index coming = places[targets[std::min(at + kCountersAhead / 2, last)]];
                    prefetch(ranks + coming);
                    prefetch(edges + coming);
                    const Index other = places[targets[at]]++;
                    edges[own] = edges[other] = static_cast<Index>(band.first_edge + at);
                    ranks[own++] = targets[at];
                    ranks[other] = cone;
                }
            }
        });
    }

private:
    template <class Take>
    void for_each_band(const Take& take) const {
        const size_t size = edges_of_band(graph_->shape());
        ListsBuffer buffer(budget_, size, size);
        for (BandCutter bands(*graph_, cones_, {size, size}); !bands.is_done();) {
            const Position from = bands.position();
            take(buffer.load(*graph_, from, bands.cut()));
        }
    }

    const OrientedGraph* graph_;
    RankRange cones_;
    Budget budget_;
    Buffer<Index> places_;
};

}  // namespace

template <class Index>
HeldLists<Index> load_first_lists(const UndirectedLists& stored, size_t most_entries,
                                  const Budget& budget, Threads threads) {
    HeldLists<Index> held{.offsets = Buffer<Index>(budget, stored.vertices + 1, Use::kAll)};
    for_each_piece(threads, held.offsets.size(), kMiB, [&](unsigned, uint64_t first, size_t count) {
        stored.offsets->read(first * sizeof(Index), &held.offsets[first], count * sizeof(Index));
    });
    held.end = first_failing(0, stored.vertices,
                             [&](uint64_t rank) { return held.offsets[rank + 1] <= most_entries; });
    const size_t count = held.offsets[held.end];
    held.entries = {budget, count, Use::kAll};
    constexpr size_t kStep = 8 * kKiB;
    visit_extents<Neighbour<Index>>(
        *stored.neighbours, Direction::kRead, threads, divide_up(count, kStep),
        [&](size_t i) {
            return Extent{i * kStep, std::min((i + 1) * kStep, count)};
        },
        [&](size_t i, uint64_t done, auto some) { held.entries.put(i * kStep + done, some); });
    return held;
}

template <class Index>
uint64_t bytes_to_make_all_lists(const GraphShape& graph) {
    return bytes_of_lists<Index>(graph) + bytes_of_share<Index>(graph);
}

template <class Index>
HeldLists<Index> make_all_lists(const OrientedGraph& graph, const WorkPhase& phase) {
    const Threads threads = phase.threads();
    const Budget& budget = phase.budget();
    const GraphShape shape = graph.shape();
    // Each share has a counter for each vertex, which must not outweigh its edges by much.
    const Threads sharing = threads.at_most(
        std::min(less(phase.bytes(), bytes_of_lists<Index>(shape)) / bytes_of_share<Index>(shape),
                 2 + 2 * shape.edges / (shape.vertices + 1)));
    const Bands cuts = cut_into_shares(graph, sharing);
    std::vector<ShareOfCones<Index>> shares;
    for (size_t i = 0; i < sharing; ++i)
        shares.emplace_back(graph, RankRange{narrow(cuts[i].vertex), narrow(cuts[i + 1].vertex)},
                            budget);
    const auto for_each_share = [&](const auto& take) {
        for_each_task(sharing, shares.size(), [&](unsigned, uint64_t i) { take(shares[i]); });
    };
    HeldLists<Index> held{shape.vertices,
                          Buffer<Index>(budget, shape.vertices + 1, Use::kAll),
                          {budget, 2 * shape.edges, Use::kAll}};
    for_each_share([&](const auto& share) { share.count(held.offsets.data()); });
    Index next = 0;
    for (uint64_t vertex = 0; vertex <= shape.vertices; ++vertex) {
        const Index out_degree = std::exchange(held.offsets[vertex], next);
        next += out_degree;
        for (const auto& share : shares) next = share.place(vertex, next);
    }
    for_each_share([&](const auto& share) { share.fill(held); });
    return held;
}

template HeldLists<uint32_t> load_first_lists(const UndirectedLists&, size_t, const Budget&,
                                              Threads);
template HeldLists<uint64_t> load_first_lists(const UndirectedLists&, size_t, const Budget&,
                                              Threads);
template uint64_t bytes_to_make_all_lists<uint32_t>(const GraphShape&);
template uint64_t bytes_to_make_all_lists<uint64_t>(const GraphShape&);
template HeldLists<uint32_t> make_all_lists(const OrientedGraph&, const WorkPhase&);
template HeldLists<uint64_t> make_all_lists(const OrientedGraph&, const WorkPhase&);

}  // namespace trilith
