#include "graph/prepared_file.h"
#include "io/bytes/source.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

// Each strong module of two or more vertices, as a bit set, with its kind.
using ModuleKinds = std::map<uint32_t, ModuleKind>;

ModuleKinds brute_force_modules(const Edges& edges, uint32_t vertices) {
    std::vector<uint32_t> adjacent(vertices);
    for (const auto& [a, b] : edges) {
        if (a == b) continue;
        adjacent[a] |= 1U << b;
        adjacent[b] |= 1U << a;
    }
    std::vector<uint32_t> modules;
    for (uint32_t set = 1; set < 1U << vertices; ++set) {
        bool is_module = true;
        for (uint32_t v = 0; v < vertices; ++v) {
            is_module &=
                (set >> v & 1) != 0 || (adjacent[v] & set) == 0 || (adjacent[v] & set) == set;
        }
        if (is_module && std::popcount(set) > 1) modules.push_back(set);
    }
    const auto is_connected = [&](uint32_t set, uint32_t flip) {
        uint32_t reached = set & (0 - set);
        for (uint32_t step = 0; step < vertices * vertices; ++step) {
            if ((reached >> step % vertices & 1) != 0)
                reached |= (adjacent[step % vertices] ^ flip) & set;
        }
        return reached == set;
    };
    ModuleKinds strong;
    for (const uint32_t set : modules) {
        const auto overlaps = [&](uint32_t other) {
            return (set & other) != 0 && (set & ~other) != 0 && (other & ~set) != 0;
        };
        if (std::any_of(modules.begin(), modules.end(), overlaps)) continue;
        strong[set] = !is_connected(set, 0)     ? ModuleKind::kParallel
                      : !is_connected(set, ~0U) ? ModuleKind::kSeries
                                                : ModuleKind::kPrime;
    }
    return strong;
}

class Modules : public Sandbox {
protected:
    ModuleKinds stored_modules(Graph& graph) const {
        Output file(path("graph.tri"));
        graph.save(file);
        file.commit();
        Monitor monitor{Settings{}};
        const PreparedGraph stored =
            open_prepared(bytes_of_file(open_input(path("graph.tri")), monitor));
        const auto& nodes = stored.modules.value().nodes;
        ModuleKinds kinds;
        for (uint64_t node = 0; node < nodes.kind.size(); ++node) {
            uint32_t set = 0;
            for (uint32_t i = 0; i < nodes.size.at(node); ++i)
                set |= 1U << stored.ids.numbers.at(nodes.start.at(node) + i);
            EXPECT_TRUE(kinds.emplace(set, ModuleKind{nodes.kind.at(node)}).second);
        }
        return kinds;
    }
};

TEST_F(Modules, DecompositionEqualsBruteForce) {
    for (uint64_t seed = 0; seed < seeds(500) && !HasFailure(); ++seed) {
        Random random(seed);
        const uint32_t vertices = 1 + low_half(below(random, 12));
        const Edges edges = substitution_graph(random, vertices);
        Graph graph = Graph::from_edges(edges, {.memory = kLeastMemory, .threads = 1});
        EXPECT_TRUE(graph.compress().complete);
        EXPECT_EQ(stored_modules(graph), brute_force_modules(edges, vertices)) << "seed " << seed;
    }
}

TEST_F(Modules, ListTheNaiveSetUnderTinyBudgets) {
    std::set<bool> completions;
    for (uint64_t seed = 0; seed < seeds(250) && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(seed);
        const Edges edges = seed % 5 == 0 ? random_graph(random)
                                          : substitution_graph(random, 1 + below(random, 60));
        const Reference expected(edges);
        const Settings settings = tiny_settings(random);
        Graph graph =
            seed % 3 == 0 ? named_graph(edges, settings) : Graph::from_edges(edges, settings);
        completions.insert(graph.compress().complete);
        EXPECT_EQ(graph.count(), expected.triangles.size());
        EXPECT_EQ(sorted(triangles_of(graph)), expected.triangles);
    }
    EXPECT_EQ(completions.size(), 2U);
}

TEST_F(Modules, NarrowIdsListTheNaiveSetWhereverTheyEnd) {
    // Members get the numbers above the greatest id, of which there may be too few, or none.
    for (uint64_t seed = 0; seed < seeds(48) && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(seed);
        constexpr Id kVertices = 64;
        Edges edges = substitution_graph(random, kVertices);
        const Id first = seed % 2 == 0 ? 0 : UINT32_MAX - kVertices - below(random, 300) + 2;
        // Ids that are 1024 apart share a slot among the recent labels.
        const Id step = seed % 4 == 0 ? 1024 : 1;
        for (Edge& edge : edges) edge = {first + step * edge[0], first + step * edge[1]};
        const Reference expected(edges);
        Graph graph = Graph::from_edges(edges, {.memory = kLeastMemory, .threads = 3});
        graph.compress();
        EXPECT_EQ(graph.count(), expected.triangles.size());
        EXPECT_EQ(sorted(triangles_of(graph)), expected.triangles);
        EXPECT_EQ(triangles_of(graph, {.limit = 300}).size(),
                  std::min<size_t>(expected.triangles.size(), 300));
    }
}

TEST_F(Modules, CollidingFingerprintsMergeNoFalseTwins) {
    for (uint64_t seed = 0; seed < seeds(100) && !HasFailure(); ++seed) {
        Random random(seed);
        const Edges edges = substitution_graph(random, 4 + below(random, 20));
        Graph weak = Graph::from_edges(
            edges, settings_with({.usable_bytes = 1024, .fingerprint_mask = below(random, 64)}));
        Graph strong = Graph::from_edges(edges, settings_with({.usable_bytes = 1024}));
        EXPECT_EQ(weak.compress().edges_kept, strong.compress().edges_kept) << "seed " << seed;
        EXPECT_EQ(sorted(triangles_of(weak)), Reference(edges).triangles) << "seed " << seed;
    }
}

TEST_F(Modules, AModuleLargerThanMemoryStreams) {
    // A triangle of modules on a path that makes it prime; one of them has 3000 leaves.
    Edges edges = {{0, 1}, {1, 2}, {2, 3}, {0, 4}};
    for (Id leaf = 10; leaf < 3010; ++leaf) edges.insert(edges.end(), {{leaf, 0}, {leaf, 1}});
    Graph graph = Graph::from_edges(edges, settings_with({.usable_bytes = 4096}));
    EXPECT_EQ(graph.compress().edges_kept, 6U);
    EXPECT_EQ(sorted(triangles_of(graph)), Reference(edges).triangles);
}

TEST_F(Modules, AThresholdGraphNestsDeeply) {
    // Each vertex is joined to all before it or to none, so a round of twins gains one vertex.
    Edges edges;
    for (Id a = 1; a < 400; a += 2) {
        for (Id b = 0; b < a; ++b) edges.push_back({a, b});
    }
    const uint64_t triangles = Graph::from_edges(edges).count();
    Graph whole = Graph::from_edges(edges);
    const Compression found = whole.compress();
    EXPECT_EQ(found.series_modules + found.parallel_modules, 399U);
    EXPECT_EQ(found.edges_kept, 0U);
    EXPECT_EQ(whole.count(), triangles);
    Graph partial = Graph::from_edges(edges, settings_with({.usable_bytes = 65536}));
    EXPECT_FALSE(partial.compress().complete);
    EXPECT_EQ(partial.count(), triangles);
}

}  // namespace
}  // namespace trilith::test
