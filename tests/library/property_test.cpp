// Seeded comparisons with the naive lister, across shapes, kernels, strategies, thread counts,
// vector targets and budgets.
#include <hwy/targets.h>
#include <thread>

#include "io/write/format.h"
#include "support/reference.h"
#include "support/sandbox.h"
#include "triangles/kernel/kernel.h"

namespace trilith::test {
namespace {

class Property : public Sandbox {
protected:
    ~Property() override {
        hwy::SetSupportedTargetsForTest(0);
        unsetenv("TRILITH_SIMD");
    }

    // Each seed runs on one of the vector targets that this processor has, or on none.
    void use_target_of(uint64_t seed) const {
        const size_t choice = seed % (targets_.size() + 1);
        setenv("TRILITH_SIMD", choice == targets_.size() ? "off" : "on", 1);
        if (choice < targets_.size()) hwy::SetSupportedTargetsForTest(targets_[choice]);
    }

    template <class Check>
    void for_seeds(uint64_t count, const Check& check) {
        for (uint64_t seed = 0; seed < seeds(count) && !HasFailure(); ++seed) {
            SCOPED_TRACE("seed " + std::to_string(seed));
            use_target_of(seed);
            Random random(seed);
            const Edges edges = random_graph(random);
            const Settings settings = tiny_settings(random);
            Graph graph = below(random, 3) == 0 ? named_graph(edges, settings)
                                                : Graph::from_edges(edges, settings);
            check(random, graph, Reference(edges), edges);
        }
    }

    std::string save(Graph& graph) const {
        Output file(path("graph.tri"));
        graph.save(file);
        file.commit();
        return path("graph.tri");
    }

private:
    static std::vector<int64_t> vector_targets() {
        auto targets = hwy::SupportedAndGeneratedTargets();
        std::erase_if(targets,
                      [](int64_t target) { return target == HWY_SCALAR || target == HWY_EMU128; });
        return targets;
    }

    std::vector<int64_t> targets_ = vector_targets();
};

TEST_F(Property, ListsExactlyTheTriangles) {
    for_seeds(400, [](Random& /*random*/, Graph& graph, const Reference& expected,
                      const Edges& /*edges*/) {
        const Totals totals = graph.totals();
        EXPECT_EQ(bytes_of(totals), bytes_of(expected.totals));
        EXPECT_EQ(graph.count(), expected.triangles.size());
        EXPECT_EQ(sorted(triangles_of(graph)), expected.triangles);
    });
}

TEST_F(Property, TinyBudgetsMakeManyChunks) {
    const Edges edges = clique(400);
    for (const char* strategy : {"scan", "deal"}) {
        Settings settings = settings_with({.usable_bytes = 512, .page_bytes = 4096});
        settings.strategy = strategy;
        Graph graph = Graph::from_edges(edges, settings);
        EXPECT_EQ(graph.count(), 400 * 399 * 398 / 6);
        EXPECT_GT(graph.report().chunks, 50U);
    }
}

TEST_F(Property, HubsAreCountedAlikeOnAnyNumberOfThreads) {
    Random random(1);
    const auto vertex = [&] { return below(random, 1 + below(random, 1 + below(random, 3000))); };
    Edges edges(30000 + seeds(130000));
    for (Edge& edge : edges) edge = {vertex(), vertex()};
    const uint64_t expected =
        Graph::from_edges(edges, {.threads = 1, .kernel = "compact-forward"}).count();
    uint64_t target = 0;
    for (const unsigned threads : {1U, 3U, 16U, 64U}) {
        for (const size_t bytes_each : {64 * kKiB, kMiB}) {
            use_target_of(target++);
            Graph graph = Graph::from_edges(
                edges, settings_with({.usable_bytes = threads * bytes_each}, threads));
            EXPECT_EQ(graph.count(), expected) << threads;
            EXPECT_EQ(graph.stats().triangles, expected) << threads;
        }
    }
}

// Only long lists are grouped by hub, and a count keeps their cones from one block to the next.
TEST_F(Property, LongListsAreCountedAndListedAlikeInAnyChunks) {
    Random random(3);
    Edges edges(60000);
    for (Edge& edge : edges)
        edge = {below(random, 1 + below(random, 600)), below(random, 1 + below(random, 900))};
    Graph whole = Graph::from_edges(edges, {.kernel = "compact-forward"});
    const std::vector<Triangle> expected = sorted(triangles_of(whole));
    for (uint64_t seed = 0; seed < seeds(40); ++seed) {
        use_target_of(seed);
        Settings settings =
            settings_with({.usable_bytes = one_of<size_t>(random, {128, 512, 65536}) * kKiB},
                          one_of(random, {1U, 2U, 5U}));
        settings.strategy = one_of(random, {"scan", "deal"});
        Graph graph = Graph::from_edges(edges, settings);
        EXPECT_EQ(graph.count(), expected.size()) << seed;
        if (seed % 3 == 0) {
            EXPECT_TRUE(sorted(triangles_of(graph)) == expected) << seed;
        }
    }
    const uint64_t size = seeds(kLongestKeptCone + 300);
    EXPECT_EQ(Graph::from_edges(clique(size), {.memory = 2 * kLeastMemory}).count(),
              size * (size - 1) * (size - 2) / 6);
}

// The kernel adds up the triangles of hubs by itself, in rows of bits and in counters.
TEST_F(Property, HubsAreTalliedLikeListedTriangles) {
    Random random(2);
    const auto vertex = [&] {
        return below(random, 1 + below(random, 1 + below(random, 80000))) /
               (1 + 40 * below(random, 2));
    };
    Edges edges(100000 + seeds(200000));
    for (Edge& edge : edges) edge = {vertex(), vertex()};
    const auto tallies = [](Graph graph) {
        std::vector<uint64_t> counts;
        const auto keep = [&](auto rows) {
            for (const auto& row : rows) counts.push_back(row.triangles);
        };
        graph.vertices(keep, {.sort = true});
        graph.edges(keep, {.sort = true});
        return counts;
    };
    const auto expected = tallies(Graph::from_edges(edges, {.kernel = "compact-forward"}));
    for (uint64_t seed = 0; seed < 4; ++seed) {
        use_target_of(seed);
        Settings settings = settings_with({.usable_bytes = (seed < 2 ? 64 : 2) * kMiB}, 3);
        settings.strategy = seed == 3 ? "deal" : "scan";
        EXPECT_TRUE(tallies(Graph::from_edges(edges, settings)) == expected) << seed;
    }
}

TEST_F(Property, ProgressFollowsTheWork) {
    // The clique's lists come first. They have a tenth of the edges, and nearly all triangles.
    Edges edges = clique(300);
    for (Id id = 1000; id < 400'000; ++id) edges.push_back({id, id + 1});
    constexpr uint64_t kTriangles = 300 * 299 * 298 / 6;
    uint64_t listed = 0;
    std::vector<std::array<double, 2>> shares;
    Settings settings{.threads = 1};
    settings.on_progress = [&](const Progress& progress) {
        if (progress.phase == "list" && progress.done > 0)
            shares.push_back(
                {static_cast<double>(progress.done) / static_cast<double>(progress.total),
                 static_cast<double>(listed) / kTriangles});
    };
    Graph::from_edges(edges, settings).triangles([&](auto rows) {
        // Progress is told ten times a second.
        if (listed / (kTriangles / 5) != (listed + rows.size()) / (kTriangles / 5))
            std::this_thread::sleep_for(std::chrono::milliseconds(110));
        listed += rows.size();
    });
    ASSERT_GE(shares.size(), 4U);
    for (const auto [shown, real] : shares) EXPECT_NEAR(shown, real, 0.25);
}

// A band of this many vertices has three triangles at each, and its ids fit no tiny budget.
Edges band_graph(Id vertices) {
    constexpr Id kSpacing = 7919;
    Edges edges;
    for (Id v = 0; v < vertices; ++v) {
        for (const Id step : {1U, 2U, 3U})
            edges.push_back({v * kSpacing % vertices, (v + step) * kSpacing % vertices});
    }
    return edges;
}

TEST_F(Property, ListsInManyRoundsWithinTheScratchSpaceThatIsFree) {
    const Edges edges = band_graph(3500);
    const Reference expected(edges);
    Graph roomy = Graph::from_edges(edges);
    const std::string file = save(roomy);
    const auto list_with = [&](uint64_t free_bytes) {
        Settings settings = settings_with(
            {.usable_bytes = 32 * kKiB, .page_bytes = 4096, .free_scratch_bytes = free_bytes}, 3);
        settings.strategy = "deal";
        Graph graph = Graph::open(file, settings);
        EXPECT_EQ(sorted(triangles_of(graph)), expected.triangles) << free_bytes;
        EXPECT_LE(graph.report().peak_scratch_bytes, free_bytes);
        return graph.report().peak_scratch_bytes;
    };
    const uint64_t wanted = list_with(1024 * kMiB);
    EXPECT_GT(list_with(wanted / 2), 0U);
    // With no room at all, each id is read on its own, which is slow.
    EXPECT_EQ(list_with(0), 0U);
}

TEST_F(Property, DealsToChunksThatFitTheProcessorsCache) {
    const Edges edges = band_graph(120000);
    Graph roomy = Graph::from_edges(edges);
    const auto expected = triangles_of(roomy, {.sort = true});
    ASSERT_EQ(expected.size(), 3U * 120000);
    const std::string file = save(roomy);
    const auto chunks_with = [&](size_t processor_cache_bytes) {
        Settings settings = settings_with({.usable_bytes = kMiB,
                                           .page_bytes = 16 * kKiB,
                                           .processor_cache_bytes = processor_cache_bytes,
                                           .cache_bytes = UINT32_MAX},
                                          1);
        settings.strategy = "deal";
        Graph graph = Graph::open(file, settings);
        EXPECT_EQ(sorted(triangles_of(graph)), expected);
        return graph.report().chunks;
    };
    // Small chunks are at most half of what the budget allows.
    EXPECT_GT(chunks_with(64 * kKiB), 2 * chunks_with(4 * kMiB));
}

TEST_F(Property, ALargeBudgetOpensWithAChunkOfItsOwn) {
    const Edges edges = band_graph(50000);
    Graph graph = Graph::from_edges(
        edges, settings_with({.usable_bytes = 64 * kMiB, .processor_cache_bytes = 8 * kKiB}));
    EXPECT_EQ(sorted(triangles_of(graph)), Reference(edges).triangles);
    EXPECT_EQ(graph.report().peak_scratch_bytes, 0U);
    EXPECT_EQ(graph.report().chunks, 2U);
}

TEST_F(Property, TalliesTheEdgesOfSparseAndDenseDealtConesAlike) {
    // A strip has one triangle to a visit, and the clique gives some pivots long lists.
    Edges edges = clique(40);
    for (Id v = 0; v < 4000; ++v) edges.insert(edges.end(), {{v, v + 1}, {v, v + 2}, {v, v % 30}});
    const Reference expected(edges);
    for (const size_t bytes : {48 * kKiB, 400 * kKiB}) {
        Settings settings = settings_with({.usable_bytes = bytes, .page_bytes = 4096}, 3);
        settings.strategy = "deal";
        std::map<Edge, uint64_t> found;
        Graph::from_edges(edges, settings)
            .edges(
                [&](auto rows) {
                    for (const auto& row : rows) found[row.ends] = row.triangles;
                },
                {.sort = true});
        EXPECT_TRUE(found == expected.at_edge) << bytes;
    }
}

TEST_F(Property, RanksAlikeInRangesOfAnySize) {
    Edges edges = band_graph(100000);
    for (Edge& edge : edges) edge = {6 * edge[0], 6 * edge[1]};
    Graph roomy = Graph::from_edges(edges);
    const std::string expected = read_file(save(roomy));
    // Sorted rows show their great ids late, and so are dealt otherwise.
    for (const bool are_sorted : {false, true}) {
        if (are_sorted)
            std::ranges::sort(edges, {}, [](Edge edge) { return std::max(edge[0], edge[1]); });
        Graph graph = Graph::from_edges(edges, settings_with({.usable_bytes = 4 * kMiB,
                                                              .page_bytes = 64 * kKiB,
                                                              .processor_cache_bytes = 4 * kKiB,
                                                              .cache_bytes = 0}));
        EXPECT_TRUE(read_file(save(graph)) == expected) << are_sorted;
    }
}

TEST_F(Property, RowsOfNumbersAreSpeltLikeSingleOnes) {
    Random random(1);
    std::vector<uint32_t> ids = {0, UINT32_MAX};
    for (uint64_t power = 10; power < UINT32_MAX; power *= 10)
        ids.insert(ids.end(), {narrow(power - 1), narrow(power), narrow(power + 1)});
    for (uint64_t seed = 0; seed < 200; ++seed) {
        use_target_of(seed);
        choose_simd();
        const Format& format = *output_formats()[seed / 8 % output_formats().size()];
        const size_t columns = 2 + below(random, 2);
        const bool has_count = columns == 3 && format.count != nullptr && below(random, 2) == 0;
        NarrowShape shape{has_count ? 2 : columns, has_count ? format.count : nullptr, {}, {}};
        for (size_t i = 0; i < columns; ++i) shape.before.at(i).append(std::string(i, ';'));
        shape.end.append(std::string(columns, ';'));
        std::vector<NarrowRow> rows(below(random, kMostNarrowRows + 1));
        std::string expected;
        std::string text(kMostNarrowRows * 64, '\0');
        for (NarrowRow& row : rows) {
            for (size_t i = 0; i < columns; ++i) {
                row[i] = below(random, 2) == 0 ? ids[below(random, ids.size())]
                                               : low_half(random()) >> below(random, 32);
                if (seed % 3 == 0) row[i] = narrow(row[i] % kLeastOfNineDigits);
                char* end = i < shape.ids ? format.number(text.data(), row[i])
                                          : format.count(text.data(), row[i]);
                expected.append(text.data(), end).append(i + 1, ';');
            }
        }
        EXPECT_EQ(std::string(text.data(), format.number(text.data(), rows, shape)), expected)
            << format.name;
    }
}

TEST_F(Property, RowsAreWrittenAlikeWhetherOrNotTheLabelsFit) {
    for (uint64_t seed = 0; seed < seeds(60) && !HasFailure(); ++seed) {
        use_target_of(seed);
        Random random(seed);
        const Id stride = one_of<Id>(random, {1, 997, 19'997, 800'000});
        Edges edges;
        for (Id first = 0; first < 5000; first += 1 + below(random, 60)) {
            for (const Edge& edge : clique(2 + below(random, below(random, 9) == 0 ? 40 : 9)))
                edges.push_back({(first + edge[0]) * stride, (first + edge[1]) * stride});
        }
        for (Id id = 0; id < 5000; ++id) edges.push_back({id * stride, (id + 1) * stride});
        const std::string format = one_of(random, {"tsv", "csv", "jsonl", "excel"});
        const auto write_rows = [&](const Tuning& tuning, const std::string& name,
                                    const Selection& selection) {
            Output file(path(name), format);
            const uint64_t rows =
                Graph::from_edges(edges, settings_with(tuning)).write_triangles(file, selection);
            file.commit();
            return rows;
        };
        Tuning tight{.usable_bytes = one_of<size_t>(random, {32768, 65536}), .page_bytes = 4096};
        if (below(random, 4) == 0) tight.free_scratch_bytes = 0;
        const uint64_t limit = 1 + below(random, write_rows({}, "ample", {}));
        write_rows(tight, "tight", {});
        EXPECT_EQ(write_rows(tight, "some", {.limit = limit}), limit);
        EXPECT_EQ(output_of("export LC_ALL=C; sort -o ample ample; sort tight | cmp - ample; "
                            "sort some | comm -12 - ample | grep -c '[0-9]'"),
                  fmt::format("{}\n", limit))
            << seed;
    }
}

TEST_F(Property, ParallelConsumersGetEveryTriangle) {
    for_seeds(40, [](Random& /*random*/, Graph& graph, const Reference& expected,
                     const Edges& /*edges*/) {
        std::vector<std::vector<Triangle>> found(graph.threads());
        if (graph.has_names()) {
            graph.named_triangles_in_parallel([&](unsigned thread, auto rows) {
                for (const auto& [a, b, c] : rows)
                    found.at(thread).push_back({id_of(a), id_of(b), id_of(c)});
            });
        } else {
            graph.triangles_in_parallel([&](unsigned thread, auto rows) {
                found.at(thread).insert(found[thread].end(), rows.begin(), rows.end());
            });
        }
        std::vector<Triangle> all;
        for (const auto& some : found) all.insert(all.end(), some.begin(), some.end());
        EXPECT_EQ(sorted(all), expected.triangles);
    });
}

TEST_F(Property, SortsAndLimits) {
    for_seeds(100,
              [](Random& random, Graph& graph, const Reference& expected, const Edges& /*edges*/) {
                  const auto& all = expected.triangles;
                  EXPECT_EQ(triangles_of(graph, {.sort = true}), all);
                  const uint64_t limit = below(random, all.size() + 3);
                  const size_t kept = std::min(limit, all.size());
                  EXPECT_EQ(triangles_of(graph, {.sort = true, .limit = limit}),
                            std::vector(all.data(), all.data() + kept));
                  const auto some = sorted(triangles_of(graph, {.limit = limit}));
                  EXPECT_EQ(some.size(), kept);
                  EXPECT_TRUE(std::includes(all.begin(), all.end(), some.begin(), some.end()));
                  EXPECT_EQ(graph.count({.limit = limit}), kept);
              });
}

TEST_F(Property, TalliesVerticesAndEdges) {
    for_seeds(
        200, [](Random& random, Graph& graph, const Reference& expected, const Edges& /*edges*/) {
            if (below(random, 4) == 0) graph.compress();
            const Selection selection{.sort = below(random, 2) == 0};
            std::vector<std::pair<Id, uint64_t>> vertices;
            uint64_t wedges = 0;
            double clustering = 0;
            graph.named_vertices(
                [&](auto rows) {
                    for (const auto& row : rows) {
                        const Id id = id_in_row(row.id, graph);
                        const uint64_t pairs = row.degree * (row.degree - 1) / 2;
                        vertices.emplace_back(id, row.triangles);
                        EXPECT_EQ(row.degree, expected.neighbours.at(id).size());
                        EXPECT_EQ(row.clustering, pairs == 0 ? 0
                                                             : static_cast<double>(row.triangles) /
                                                                   static_cast<double>(pairs));
                        wedges += pairs;
                        clustering += row.clustering;
                    }
                },
                selection);
            if (!selection.sort) std::sort(vertices.begin(), vertices.end());
            EXPECT_EQ(vertices,
                      decltype(vertices)(expected.at_vertex.begin(), expected.at_vertex.end()));

            std::vector<std::pair<Edge, uint64_t>> edges;
            graph.named_edges(
                [&](auto rows) {
                    for (const auto& row : rows) {
                        Edge ends = {id_in_row(row.ends[0], graph), id_in_row(row.ends[1], graph)};
                        if (!selection.sort) std::sort(ends.begin(), ends.end());
                        edges.emplace_back(ends, row.triangles);
                    }
                },
                selection);
            if (!selection.sort) std::sort(edges.begin(), edges.end());
            EXPECT_EQ(edges, decltype(edges)(expected.at_edge.begin(), expected.at_edge.end()));

            const Stats stats = graph.stats();
            EXPECT_EQ(stats.triangles, expected.triangles.size());
            EXPECT_EQ(stats.wedges, wedges);
            EXPECT_NEAR(stats.average_clustering.value_or(0) * static_cast<double>(vertices.size()),
                        clustering, 1e-9);
        });
}

TEST_F(Property, PreparedFileDependsOnNoSetting) {
    for_seeds(60, [&](Random& random, Graph& graph, const Reference& expected, const Edges& edges) {
        const std::string bytes = read_file(save(graph));
        Graph roomy = graph.has_names() ? named_graph(edges, {}) : Graph::from_edges(edges);
        EXPECT_TRUE(read_file(save(roomy)) == bytes);
        Graph opened = Graph::open(path("graph.tri"), tiny_settings(random));
        EXPECT_EQ(sorted(triangles_of(opened)), expected.triangles);
    });
}

TEST_F(Property, ShardsPartitionTheTriangles) {
    for_seeds(
        60, [&](Random& random, Graph& graph, const Reference& expected, const Edges& /*edges*/) {
            if (below(random, 3) == 0) graph.compress();
            const std::string file = save(graph);
            const uint64_t vertices = expected.totals.vertices;
            const uint64_t shards = vertices < 40 ? one_of<uint64_t>(random, {1, 3, vertices + 5})
                                                  : 1 + below(random, 9);
            std::vector<Triangle> all;
            for (uint64_t index = 0; index < shards; ++index) {
                const Selection selection{.shard = {index, shards}};
                Graph one = Graph::open(file, tiny_settings(random));
                Graph other = Graph::open(file, tiny_settings(random));
                const auto part = sorted(triangles_of(one, selection));
                EXPECT_EQ(sorted(triangles_of(other, selection)), part);
                EXPECT_EQ(other.count(selection), part.size());
                all.insert(all.end(), part.begin(), part.end());
            }
            EXPECT_EQ(sorted(all), expected.triangles);
        });
}

}  // namespace
}  // namespace trilith::test
