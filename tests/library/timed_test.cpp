// Timed triangles and choices of triangles, beside a program that tries every triple.
#include <fmt/format.h>

#include "support/sandbox.h"
#include "support/timed_reference.h"

namespace trilith::test {
namespace {

class Timed : public Sandbox {
protected:
    Graph graph_of(const Payments& events, const EdgeOptions& options, bool named,
                   Random& random) const {
        const Settings settings = tiny_settings_for(true, random);
        std::span<const TimedEdge<Id>> rest = events;
        std::array<std::string, 2> names;
        TimedEdge<Name> row{};
        const auto next_named = [&]() -> std::span<const TimedEdge<Name>> {
            if (rest.empty()) return {};
            names = {name_of(rest[0].ends[0]), name_of(rest[0].ends[1])};
            row = {{names[0], names[1]}, rest[0].time, rest[0].value};
            rest = rest.subspan(1);
            return {&row, 1};
        };
        Graph graph = named ? Graph::from_named_timed_batches(next_named, options, settings)
                            : Graph::from_timed_batches([&] { return std::exchange(rest, {}); },
                                                        options, settings);
        if (below(random, 2) == 0) return graph;
        Output file(path("g"));
        graph.save(file);
        file.commit();
        return Graph::open(path("g"), settings);
    }

    static std::vector<TimedRow> rows_of(Graph& graph, const Selection& selection) {
        std::vector<TimedRow> rows;
        graph.stream({.selection = selection, .ids_as_text = true},
                     [&](unsigned, const RowBatch& batch) {
                         const size_t times = graph.is_directed() ? 4 : 3;
                         for (size_t at = 0; at < batch.size; ++at) {
                             TimedRow& row = rows.emplace_back();
                             if (graph.is_directed())
                                 row.type = narrow<size_t>(
                                     std::ranges::find(kTimedTypeNames, batch.column<Name>(3)[at]) -
                                     kTimedTypeNames.begin());
                             for (size_t i = 0; i < 3; ++i) {
                                 row.ids[i] = id_in_row(batch.column<Name>(i)[at], graph);
                                 row.times[i] = batch.column<int64_t>(times + i)[at];
                                 if (graph.has_values())
                                     row.values[i] = batch.column<int64_t>(times + 3 + i)[at];
                             }
                         }
                     });
        return rows;
    }

    static std::map<Id, uint64_t> triangles_at_vertices(Graph& graph, const Selection& selection) {
        std::map<Id, uint64_t> counts;
        graph.stream(
            {.kind = Question::Kind::kVertices, .selection = selection, .ids_as_text = true},
            [&](unsigned, const RowBatch& batch) {
                for (size_t at = 0; at < batch.size; ++at) {
                    if (const uint64_t count =
                            batch.column<uint64_t>(batch.fields.size() == 2 ? 1 : 2)[at])
                        counts[id_in_row(batch.column<Name>(0)[at], graph)] = count;
                }
            });
        return counts;
    }

    /// Chooses some of the ends of the rows, and some ids that the graph lacks.
    static std::set<Id> choose_vertices(const Edges& edges, bool named, Selection& selection,
                                        Random& random) {
        std::set<Id> chosen = {12345678};
        for (uint64_t count = one_of(random, {1U, 3U, 300U}); count > 0 && !edges.empty(); --count)
            chosen.insert(edges[below(random, edges.size())][below(random, 2)]);
        VertexList& list = selection.touching.emplace();
        for (const Id id : chosen) list.ids.push_back(named ? name_of(id) : std::to_string(id));
        return chosen;
    }

    // What does not depend on the order in which a row shows its events.
    static auto essence_of(const std::vector<TimedRow>& rows) {
        std::multiset<TimedRow> essence;
        for (TimedRow row : rows) {
            if (row.times[0] == row.times[1] || row.times[1] == row.times[2]) {
                std::ranges::sort(row.ids);
                std::ranges::sort(row.values);
            }
            essence.insert(row);
        }
        return essence;
    }
};

TEST_F(Timed, RowsAndCountsEqualThoseOfEveryTriple) {
    size_t all_rows = 0;
    for (uint64_t seed = 0; seed < seeds(200); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        Payments events = random_payments(random);
        const EdgeOptions options{below(random, 3) > 0, below(random, 2) == 0};
        const bool named = below(random, 4) == 0;
        Edges edges;
        for (auto& event : events) {
            edges.push_back(event.ends);
            if (!options.values) event.value = int64_t{0};
        }
        Graph graph = graph_of(events, options, named, random);

        const auto window = one_of<int64_t>(random, {0, 1, 3, 200, INT64_MAX});
        Selection selection{.within = window == INT64_MAX ? "all" : std::to_string(window)};
        std::vector<TimedRow> right = every_timed_triangle(events, window, options.directed);
        if (options.directed && below(random, 3) == 0) {
            const size_t other = 2 + seed % 6;
            selection.types = {"cyclic", std::string(kTimedTypeNames[other])};
            std::erase_if(right,
                          [&](const TimedRow& row) { return row.type > 1 && row.type != other; });
        }
        std::set<Id> chosen;
        if (below(random, 4) == 0) chosen = choose_vertices(edges, named, selection, random);
        const auto is_chosen = [&](Id id) { return chosen.empty() || chosen.contains(id); };
        std::erase_if(
            right, [&](const TimedRow& row) { return std::ranges::none_of(row.ids, is_chosen); });
        all_rows += right.size();

        std::vector<uint64_t> by_type(kTimedTypeNames.size());
        std::map<Id, uint64_t> at_vertex;
        for (const TimedRow& row : right) {
            ++by_type[row.type];
            for (const Id id : row.ids) {
                if (is_chosen(id)) ++at_vertex[id];
            }
        }
        ASSERT_EQ(graph.count(selection), right.size());
        if (options.directed) {
            ASSERT_EQ(graph.type_histogram(selection), by_type);
        }
        ASSERT_EQ(triangles_at_vertices(graph, selection), at_vertex);

        std::vector<TimedRow> rows;
        for (Selection part = selection; part.shard.index < (part.shard.count = 1 + seed % 3);
             ++part.shard.index)
            std::ranges::copy(rows_of(graph, part), std::back_inserter(rows));
        ASSERT_TRUE(essence_of(rows) == essence_of(right));
        selection.sort = true;
        if (!named && right.size() < 5000) {
            ASSERT_TRUE(rows_of(graph, selection) == right);
        }

        const Reference plain(edges);
        EXPECT_EQ(graph.count(), plain.triangles.size());
        EXPECT_EQ(bytes_of(graph.totals()), bytes_of(plain.totals));
    }
    EXPECT_GT(all_rows, 1000U);
}

// Forming all triples, or all pairs of pieces, would never end.
TEST_F(Timed, BusyEdgesCostTheirEventsAndRows) {
    constexpr int64_t kRounds = 100'000;
    Payments events;
    for (int64_t time = 0; time < 3 * kRounds; time += 3)
        events.insert(events.end(), {{{0, 1}, time}, {{1, 2}, time + 1}, {{0, 2}, time + 2}});
    events.insert(events.end(), {{{1, 0}, 3 * kRounds}, {{2, 1}, 3 * kRounds + 1}});
    for (const size_t bytes : {64 * kKiB, 64 * kMiB}) {
        std::span<const TimedEdge<Id>> rest = events;
        Graph graph = Graph::from_timed_batches([&] { return std::exchange(rest, {}); }, {true},
                                                settings_with({.usable_bytes = bytes}));
        EXPECT_EQ(graph.count({.within = "all"}), (kRounds + 1) * (kRounds + 1) * kRounds);
        const auto rows = rows_of(graph, {.sort = true, .types = {"cyclic"}, .within = "all"});
        ASSERT_EQ(rows.size(), kRounds);
        EXPECT_EQ(rows.back().times, (std::array{3 * kRounds - 1, 3 * kRounds, 3 * kRounds + 1}));
    }
}

TEST_F(Timed, AStopEndsTheRowsOfOneTriangle) {
    Payments events;
    for (Id time = 0; time < 30'000; ++time)
        events.push_back({{time % 3, (time + 1) % 3}, narrow<int64_t>(time)});
    std::span<const TimedEdge<Id>> rest = events;
    Graph graph = Graph::from_timed_batches([&] { return std::exchange(rest, {}); }, {true});
    std::stop_source stop;
    graph.set_stop_token(stop.get_token());
    EXPECT_THROW(graph.stream({.selection = {.within = "all"}},
                              [&](unsigned, const RowBatch&) { stop.request_stop(); }),
                 Cancelled);
}

TEST_F(Timed, TouchingTakesEachTriangleOfTheListOnce) {
    for (uint64_t seed = 0; seed < seeds(150); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = random_graph(random);
        const bool named = below(random, 4) == 0;
        Graph graph = named ? named_graph(edges, tiny_settings_for(false, random))
                            : Graph::from_edges(edges, tiny_settings_for(false, random));
        if (below(random, 8) == 0) graph.compress();
        Selection selection;
        const std::set<Id> chosen = choose_vertices(edges, named, selection, random);
        Reference right(edges);
        std::erase_if(right.triangles, [&](const Triangle& ids) {
            return std::ranges::none_of(ids, [&](Id id) { return chosen.contains(id); });
        });
        std::erase_if(right.at_vertex,
                      [&](const auto& at) { return at.second == 0 || !chosen.contains(at.first); });
        ASSERT_EQ(graph.count(selection), right.triangles.size());
        ASSERT_EQ(triangles_at_vertices(graph, selection), right.at_vertex);
        std::vector<Triangle> found;
        for (selection.shard = {0, 1 + seed % 3}; selection.shard.index < selection.shard.count;
             ++selection.shard.index)
            std::ranges::copy(triangles_of(graph, selection), std::back_inserter(found));
        ASSERT_EQ(sorted(found), right.triangles);
    }
}

TEST_F(Timed, ChoicesOfTypesAndVerticesCombine) {
    for (uint64_t seed = 0; seed < seeds(60); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = random_graph(random);
        std::vector<ValuedEdge<Id>> arcs;
        for (const auto& [a, b] : edges)
            arcs.push_back({below(random, 2) == 0 ? Edge{a, b} : Edge{b, a}, random() % 99});
        std::span<const ValuedEdge<Id>> rest = arcs;
        Graph graph =
            Graph::from_valued_batches([&] { return std::exchange(rest, {}); }, {true, true, "max"},
                                       tiny_settings_for(false, random));
        using Rows = std::vector<std::pair<Triangle, std::array<Value, 6>>>;
        const auto triads = [&](const Selection& selection) {
            Rows rows;
            graph.triads(
                [&](auto some) {
                    for (const auto& row : some) rows.emplace_back(row.vertices, row.values);
                },
                selection);
            return rows;
        };
        Selection selection{.sort = true, .types = {"030T", "120C"}};
        Rows right = triads(selection);
        const std::set<Id> chosen = choose_vertices(edges, false, selection, random);
        const auto is_chosen = [&](Id id) { return chosen.contains(id); };
        std::erase_if(right,
                      [&](const auto& row) { return std::ranges::none_of(row.first, is_chosen); });
        std::map<Id, uint64_t> at_vertex;
        for (const auto& row : right) {
            for (const Id id : row.first) {
                if (is_chosen(id)) ++at_vertex[id];
            }
        }
        ASSERT_TRUE(triads(selection) == right);
        ASSERT_EQ(graph.count(selection), right.size());
        ASSERT_EQ(triangles_at_vertices(graph, selection), at_vertex);
    }
}

TEST_F(Timed, ConditionsOnAPreparedGraphEqualThoseOnItsRows) {
    for (uint64_t seed = 0; seed < seeds(30); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const bool timed = seed % 2 == 0;
        std::string text = "from,to,time,value\n";
        for (const auto& [ends, time, value] : random_payments(random))
            if (ends[0] != ends[1])
                text += fmt::format(
                    "{},{},{}.5,{}\n", ends[0], ends[1], time % 40,
                    timed ? std::get<int64_t>(value) : narrow<int64_t>((ends[0] ^ ends[1]) % 5));
        InputOptions options{
            .directed = seed % 3 > 0, .value = "value", .time = timed ? "time" : ""};
        Output file(path("g"));
        Graph::read({write("in.csv", text)}, tiny_settings(random), options).save(file);
        file.commit();
        options.where = {"value != 2", timed ? "time <= 21.5" : "value > 0"};
        const auto rows = [&](const std::string& input) {
            Graph graph =
                Graph::read({path(input)}, tiny_settings_for(timed, random),
                            input == "g" ? InputOptions{.where = options.where} : options);
            Output output(path("out"));
            graph.write_triangles(
                output, {.sort = true, .within = timed ? std::optional("1") : std::nullopt});
            graph.write_vertices(output, {.sort = true});
            output.commit();
            return read("out");
        };
        ASSERT_TRUE(rows("g") == rows("in.csv"));
    }
}

TEST_F(Timed, AMethodThatCannotBeHonouredIsRefused) {
    const std::string events = write("events", "1 2 5\n2 3 6\n3 1 7\n");
    Graph timed = Graph::read({events}, {.kernel = "aot"}, {.time = "3"});
    EXPECT_THROW(timed.count({.within = "9"}), UsageError);
    EXPECT_EQ(timed.count(), 1U);

    Settings settings = settings_with({.usable_bytes = 1024});
    settings.strategy = "deal";
    Graph named = named_graph(clique(300), settings);
    EXPECT_THROW(triangles_of(named, {.touching = VertexList{{name_of(0)}}}), UsageError);
}

TEST_F(Timed, ABatchRefusesAColumnOfAnotherType) {
    Graph graph = Graph::from_edges(clique(3), {.memory = kLeastMemory});
    EXPECT_EQ(graph.fields({Question::Kind::kVertices}).back().name, "clustering");
    EXPECT_THROW(graph.stream({}, [](unsigned, const RowBatch& batch) { batch.column<double>(0); }),
                 UsageError);
}

}  // namespace
}  // namespace trilith::test
