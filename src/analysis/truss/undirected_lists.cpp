#include "analysis/truss/undirected_lists.h"

#include "analysis/passes/placed_writer.h"
#include "graph/lists.h"
#include "storage/sort/key_sorter.h"

namespace trilith {
namespace {

// A part of the lists: the vertex whose list is next to begin, and the in-edges before that part.
struct ListsPlace {
    uint64_t vertex = 0;
    uint64_t in_edges = 0;
};

// Writes `in_edges`, and begins the list of each vertex before `end`.
template <class Index>
void write_lists(const OrientedGraph& graph, const UndirectedLists& to, ListsPlace from,
                 std::span<const uint128_t> in_edges, uint64_t end) {
    ColumnReader<uint64_t> out_offsets(graph.offsets);
    ColumnReader<Rank> targets(graph.targets);
    uint64_t edge = out_offsets[from.vertex];
    PlacedWriter<Index> offsets(*to.offsets, from.vertex);
    PlacedWriter<Neighbour<Index>> neighbours(*to.neighbours, edge + from.in_edges);
    const auto begin_lists_before = [&](uint64_t later) {
        for (; from.vertex < later; ++from.vertex) {
            offsets.push(narrow<Index>(neighbours.position()));
            for (const uint64_t list_end = out_offsets[from.vertex + 1]; edge < list_end;) {
                const auto some = targets.from(edge);
                for (const Rank target : some.first(std::min(some.size(), list_end - edge)))
                    neighbours.push({target, narrow<Index>(edge++)});
            }
        }
    };
    for (const uint128_t key : in_edges) {
        begin_lists_before(target_of(key) + uint64_t{1});
        neighbours.push({cone_of(key), narrow<Index>(number_of_edge(key))});
    }
    begin_lists_before(end);
    offsets.flush();
    neighbours.flush();
}

}  // namespace

template <class Index>
UndirectedLists make_undirected_lists(const OrientedGraph& graph, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const Threads threads = phase.threads();
    const size_t band_bytes = plan_batch(bytes, threads);

    KeySorter<uint128_t> sorter(phase, bytes / 4 * 3, graph.edges(), EqualKeys::kKeep);
    for_each_band(graph, threads, phase.budget(), band_bytes,
                  [&](unsigned thread, const Lists& lists) {
                      auto& writer = sorter.writer(thread);
                      lists.for_each_edge([&](Rank cone, Rank target, uint64_t edge) {
                          writer.add(edge_key(target, cone, edge));
                      });
                  });

    UndirectedLists lists{graph.vertices(), std::make_shared<Spool>(phase.pages()),
                          std::make_shared<Spool>(phase.pages())};
    lists.offsets->reserve((graph.vertices() + 1) * sizeof(Index));
    const auto entries = narrow<Index>(2 * graph.edges());
    lists.offsets->overwrite(graph.vertices() * sizeof(Index), &entries, sizeof entries);
    // Space is taken as it is needed, so that it is what the sort has just freed.
    ColumnReader<uint64_t> out_offsets(graph.offsets);
    const auto reserve_up_to = [&](ListsPlace place) {
        lists.neighbours->reserve((out_offsets[place.vertex] + place.in_edges) *
                                      sizeof(Neighbour<Index>) -
                                  lists.neighbours->size());
    };
    ListsPlace next;
    std::vector<ListsPlace> places(threads);
    const auto place = [&](unsigned thread, std::span<const uint128_t> keys) {
        places[thread] = std::exchange(
            next, {target_of(keys.back()) + uint64_t{1}, next.in_edges + keys.size()});
        reserve_up_to(next);
    };
    sorter.drain({.take = place, .follow = [&](unsigned thread, auto keys) {
                      write_lists<Index>(graph, lists, places[thread], keys, 0);
                  }});

    reserve_up_to({graph.vertices(), graph.edges()});
    for_each_piece(threads, graph.vertices() - next.vertex, 16 * kColumnBlock,
                   [&](unsigned, uint64_t first, size_t count) {
                       write_lists<Index>(graph, lists, {next.vertex + first, graph.edges()}, {},
                                          next.vertex + first + count);
                   });
    return lists;
}

template UndirectedLists make_undirected_lists<uint32_t>(const OrientedGraph&, const WorkPhase&);
template UndirectedLists make_undirected_lists<uint64_t>(const OrientedGraph&, const WorkPhase&);

}  // namespace trilith
