// Seeded comparisons of trusses with their definition.
#include <map>

#include "runtime/text.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

using EdgeTrusses = std::map<Edge, uint64_t>;

// For each k in turn, edges with too few triangles are removed until none is left to remove.
EdgeTrusses naive_trusses(const Reference& reference) {
    auto neighbours = reference.neighbours;
    auto supports = reference.at_edge;
    EdgeTrusses trusses;
    for (uint64_t k = 2; !supports.empty(); ++k) {
        for (size_t before = 0; std::exchange(before, supports.size()) != supports.size();) {
            for (auto edge = supports.begin(); edge != supports.end();) {
                if (edge->second + 2 > k) {
                    ++edge;
                    continue;
                }
                const auto [a, b] = edge->first;
                neighbours[a].erase(b);
                neighbours[b].erase(a);
                for (const Id c : neighbours[a]) {
                    if (!neighbours[b].contains(c)) continue;
                    for (const Id end : {a, b}) --supports.at({std::min(end, c), std::max(end, c)});
                }
                trusses[edge->first] = k;
                edge = supports.erase(edge);
            }
        }
    }
    return trusses;
}

Edge edge_of(const Graph& graph, NamedEdge ends) {
    const Id a = id_in_row(ends[0], graph);
    const Id b = id_in_row(ends[1], graph);
    return {std::min(a, b), std::max(a, b)};
}

EdgeTrusses trusses_of(Graph& graph) {
    EdgeTrusses trusses;
    graph.named_trusses([&](auto rows) {
        for (const auto& [ends, truss] : rows)
            EXPECT_TRUE(trusses.emplace(edge_of(graph, ends), truss).second);
    });
    return trusses;
}

// Overlapping dense groups with a few hubs, so that there are many levels and long cascades.
Edges layered_graph(Random& random) {
    const uint64_t vertices = 30 + below(random, 200);
    Edges edges;
    for (uint64_t group = 1 + below(random, 12); group > 0; --group) {
        const uint64_t first = below(random, vertices);
        const uint64_t size = 3 + below(random, 20);
        for (uint64_t i = 0; i < size * size; ++i)
            edges.push_back({first + below(random, size), first + below(random, size)});
    }
    for (Id id = 3; id < vertices; ++id)
        edges.insert(edges.end(), {{id, id + 1}, {id, id + 2}, {id, below(random, 3)}});
    return edges;
}

TEST(Trusses, EqualTheirDefinition) {
    for (uint64_t seed = 0; seed < seeds(96) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = seed % 3 == 0 ? random_graph(random) : layered_graph(random);
        Settings settings = tiny_settings(random);
        Tuning tuning = *settings.tuning;
        if (below(random, 3) == 0)
            tuning.usable_bytes = one_of(random, {32 * kKiB, 512 * kKiB, 8 * kMiB});
        if (below(random, 3) == 0) tuning.most_narrow_places = 0;
        settings.tuning = std::make_shared<Tuning>(tuning);
        Graph graph = below(random, 4) == 0 ? named_graph(edges, settings)
                                            : Graph::from_edges(edges, settings);
        const EdgeTrusses expected = naive_trusses(Reference(edges));
        EXPECT_TRUE(trusses_of(graph) == expected);

        const uint64_t k = 2 + below(random, 9);
        std::set<Edge> in_truss;
        std::map<uint64_t, uint64_t> levels;
        for (const auto& [edge, truss] : expected) {
            ++levels[truss];
            if (truss >= k) in_truss.insert(edge);
        }
        std::set<Edge> found;
        graph.named_truss_edges(k,
                                [&](auto rows) {
                                    for (const NamedEdge& ends : rows)
                                        found.insert(edge_of(graph, ends));
                                },
                                {.sort = seed % 2 == 0});
        EXPECT_TRUE(found == in_truss) << k;
        if (seed % 4 != 0) continue;
        EXPECT_TRUE(std::ranges::equal(
            graph.truss_histogram(), levels, [](TrussLevel ours, const auto& theirs) {
                return ours.truss == theirs.first && ours.edges == theirs.second;
            }));
    }
}

// The edge 0 -- 1 has more triangles than 14 bits hold, and lists longer than the memory.
TEST(Trusses, AHubsEdgeLosesAllItsTriangles) {
    constexpr Id kPages = 17000;
    Edges edges = clique(6);
    for (Id page = 6; page < 6 + kPages; ++page) edges.insert(edges.end(), {{0, page}, {1, page}});
    for (const Edge& edge : clique(500))
        edges.push_back(
            {edge[0] + 2 * kPages, edge[1] % 8 == 0 ? edge[1] + 2 * kPages : edge[0] + 2 * kPages});
    Graph graph = Graph::from_edges(edges, settings_with({.usable_bytes = 512 * kKiB}));
    const EdgeTrusses trusses = trusses_of(graph);
    EXPECT_EQ(trusses.at({0, 1}), 6U);
    EXPECT_EQ(trusses.at({1, kPages}), 3U);
}

// Paths that lie between the same hubs fall from their ends, a few edges in each round.
TEST(Trusses, CascadesAlongHubsEqualTheirDefinition) {
    for (uint64_t seed = 0; seed < seeds(12); ++seed) {
        Random random(seed);
        const Id hubs = 2 + below(random, 3);
        Edges edges = layered_graph(random);
        for (Id id = 1000; id < 1600; ++id) {
            for (Id hub = 0; hub < hubs; ++hub) edges.push_back({hub, id});
            if (below(random, seed % 2 == 0 ? 300 : 8) != 0) edges.push_back({id, id + 1});
        }
        Graph graph = Graph::from_edges(
            edges, settings_with({.usable_bytes = one_of(random, {4 * kKiB, 16 * kKiB, 48 * kKiB}),
                                  .page_bytes = 4096}));
        EXPECT_TRUE(trusses_of(graph) == naive_trusses(Reference(edges))) << seed;
    }
}

// It falls from its rim inwards, in as many rounds as it is wide.
TEST(Trusses, AMeshIsPeeledInAFewPasses) {
    constexpr Id kWidth = 200;
    constexpr Id kHeight = 1000;
    Edges edges = clique(6);
    for (Id id = 6; id < 6 + kWidth * kHeight; ++id) {
        const bool has_next = (id - 5) % kWidth != 0;
        const bool has_below = id + kWidth < 6 + kWidth * kHeight;
        if (has_next) edges.push_back({id, id + 1});
        if (has_below) edges.push_back({id, id + kWidth});
        if (has_next && has_below) edges.push_back({id, id + kWidth + 1});
    }
    for (const size_t bytes : {kMiB, 6 * kMiB}) {
        Graph graph =
            Graph::from_edges(edges, settings_with({.usable_bytes = bytes, .page_bytes = 4096}));
        const auto levels = graph.truss_histogram();
        ASSERT_EQ(levels.size(), 2U);
        EXPECT_EQ(std::tie(levels[0].truss, levels[0].edges), std::tuple(3U, edges.size() - 15));
        EXPECT_EQ(std::tie(levels[1].truss, levels[1].edges), std::tuple(6U, 15U));
        const auto phases = graph.report().phases;
        EXPECT_LT(std::ranges::find(phases, "peel", &Phase::name)->bytes_read / edges.size(), 150U);
    }
}

TEST(Trusses, CanBeCancelledWhilePeeling) {
    std::stop_source source;
    Settings settings{.memory = kLeastMemory, .threads = 2, .stop = source.get_token()};
    settings.on_progress = [&](const Progress& progress) {
        if (progress.phase == "peel") source.request_stop();
    };
    Graph graph = Graph::from_edges(clique(20), settings);
    EXPECT_THROW(graph.truss_histogram(), Cancelled);
    graph.set_stop_token({});
    EXPECT_EQ(graph.truss_histogram().at(0).truss, 20U);
}

}  // namespace
}  // namespace trilith::test
