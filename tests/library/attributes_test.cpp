// Directions and values: seeded comparisons with a naive program, and how each format gives them.
#include <charconv>
#include <map>

#include <fmt/core.h>

#include "io/write/format.h"
#include "runtime/text.h"
#include "support/reference.h"
#include "support/text_input.h"

namespace trilith::test {
namespace {

using Values = std::map<Edge, Value>;
using TriadTuple = std::tuple<Triangle, std::optional<TriadType>, std::array<Value, 6>>;
using ArcTuple = std::tuple<Edge, uint64_t, Value>;

// Each arc with its folded value. An undirected edge is there both ways.
Values fold_naively(const std::vector<ValuedEdge<Id>>& rows, const EdgeOptions& options) {
    std::map<Edge, std::vector<Value>> given;
    for (const auto& [ends, value] : rows) {
        if (ends[0] == ends[1]) continue;
        given[ends].push_back(value);
        if (!options.directed) given[{ends[1], ends[0]}].push_back(value);
    }
    Values folded;
    for (auto& [arc, values] : given) {
        std::ranges::sort(values);
        Value& value = folded[arc] = !options.values            ? Value()
                                     : options.repeats == "max" ? values.back()
                                                                : values[0];
        if (options.repeats == "count") value = narrow<int64_t>(values.size());
        for (size_t i = 1; options.repeats == "sum" && i < values.size(); ++i) {
            value = std::holds_alternative<double>(value)
                        ? Value(std::get<double>(value) + std::get<double>(values[i]))
                        : Value(std::get<int64_t>(value) + std::get<int64_t>(values[i]));
        }
    }
    return folded;
}

// Empty unless the vertices are in an order that their type allows.
std::optional<TriadTuple> triad_in_order(const Triangle& order, const Values& arcs, bool directed) {
    constexpr std::array<std::string_view, 7> kTypes = {
        "ab bc ac",    "ab bc ca",       "ab bc cb ac",      "ba bc cb ca",
        "ab bc ac ca", "ab bc cb ac ca", "ab ba bc cb ac ca"};
    std::string present;
    std::array<Value, 6> values;
    size_t next = 0;
    for (const std::string_view name : {"ab", "ba", "bc", "cb", "ac", "ca"}) {
        const auto arc = arcs.find({order[narrow(name[0] - 'a')], order[narrow(name[1] - 'a')]});
        values[next++] = arc == arcs.end() ? Value() : arc->second;
        if (arc != arcs.end()) present.append(present.empty() ? "" : " ").append(name);
    }
    const auto* type = std::ranges::find(kTypes, present);
    if (type == kTypes.end()) return std::nullopt;
    return TriadTuple(
        order,
        directed ? std::optional(static_cast<TriadType>(type - kTypes.begin())) : std::nullopt,
        values);
}

std::vector<TriadTuple> naive_triads(const Reference& reference, const Values& arcs,
                                     bool directed) {
    std::vector<TriadTuple> triads;
    for (Triangle order : reference.triangles) {
        std::optional<TriadTuple> triad;
        while (!(triad = triad_in_order(order, arcs, directed)))
            std::ranges::next_permutation(order);
        triads.push_back(triad.value_or(TriadTuple()));
    }
    std::ranges::sort(triads);
    return triads;
}

std::vector<TriadTuple> triads_of(Graph& graph, const Selection& selection) {
    std::vector<TriadTuple> triads;
    if (graph.has_names()) {
        graph.named_triads(
            [&](auto rows) {
                for (const auto& [ids, type, values] : rows)
                    triads.emplace_back(Triangle{id_of(ids[0]), id_of(ids[1]), id_of(ids[2])}, type,
                                        values);
            },
            selection);
    } else {
        graph.triads(
            [&](auto rows) {
                for (const auto& [ids, type, values] : rows) triads.emplace_back(ids, type, values);
            },
            selection);
    }
    return triads;
}

class Attributed : public TextInput {
protected:
    struct Case {
        EdgeOptions options;
        Edges edges;
        std::vector<ValuedEdge<Id>> rows;
    };

    static Case random_case(Random& random) {
        Case made{
            {below(random, 3) > 0, true, one_of(random, {"same", "sum", "min", "max", "count"})},
            random_graph(random)};
        if (made.options.repeats == "count" ||
            (made.options.repeats == "same" && made.options.directed))
            made.options.values = below(random, 2) == 0;
        for (size_t i = 0, count = made.edges.size(); i < count; ++i) {
            if (below(random, 2) == 0) std::swap(made.edges[i][0], made.edges[i][1]);
            if (below(random, 3) == 0) made.edges.push_back({made.edges[i][1], made.edges[i][0]});
        }
        const bool are_real = below(random, 2) == 0;
        for (const Edge& edge : made.edges) {
            const uint64_t drawn =
                made.options.repeats == "same" ? scramble(edge[0] ^ edge[1]) : random();
            const auto whole = static_cast<int64_t>(drawn) / 4096;
            made.rows.push_back(
                {edge, are_real ? Value(static_cast<double>(whole % 1000) + 0.1) : Value(whole)});
        }
        return made;
    }

    Graph graph_of(const Case& made, Random& random) const {
        const Settings settings = tiny_settings(random);
        std::span<const ValuedEdge<Id>> rest = made.rows;
        std::array<std::string, 2> names;
        ValuedEdge<Name> named;
        const auto next_named = [&]() -> std::span<const ValuedEdge<Name>> {
            if (rest.empty()) return {};
            names = {name_of(rest[0].ends[0]), name_of(rest[0].ends[1])};
            named = {{names[0], names[1]}, rest[0].value};
            rest = rest.subspan(1);
            return {&named, 1};
        };
        Graph graph = below(random, 3) == 0
                          ? Graph::from_named_valued_batches(next_named, made.options, settings)
                          : Graph::from_valued_batches([&] { return std::exchange(rest, {}); },
                                                       made.options, settings);
        if (below(random, 2) == 0) return graph;
        Output file(path("graph.tri"));
        graph.save(file);
        file.commit();
        return Graph::open(path("graph.tri"), tiny_settings(random));
    }

    /// The sorted rows of `edges` or `list`, parted by |; or the error.
    std::string rows_of(const std::string& text, const InputOptions& options,
                        bool triangles = false, const std::string& format = "tsv") const {
        try {
            Graph graph =
                Graph::read({write("in", text)}, {.memory = kLeastMemory, .threads = 2}, options);
            Output output(path("out"), format);
            triangles ? graph.write_triangles(output, {.sort = true})
                      : graph.write_edges(output, {.sort = true});
            output.commit();
        } catch (const Error& error) {
            return error.worded(as_flag);
        }
        std::string rows = read("out");
        std::ranges::replace(rows, '\t', ' ');
        std::ranges::replace(rows, '\n', '|');
        return rows;
    }
};

TEST_F(Attributed, RowsEqualANaivePrograms) {
    for (uint64_t seed = 0; seed < seeds(96) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Case made = random_case(random);
        const bool directed = made.options.directed;
        const Reference reference(made.edges);
        const Values arcs = fold_naively(made.rows, made.options);
        const auto expected = naive_triads(reference, arcs, directed);
        Graph graph = graph_of(made, random);
        if (!graph.has_names()) {
            EXPECT_TRUE(triads_of(graph, {.sort = true}) == expected);
        }

        std::vector<Triangle> triangles;
        const uint64_t shards = 1 + below(random, 3);
        for (uint64_t shard = 0; shard < shards; ++shard) {
            for (const TriadTuple& triad :
                 triads_of(graph, {.sort = below(random, 2) == 0, .shard = {shard, shards}})) {
                ASSERT_TRUE(triad_in_order(std::get<0>(triad), arcs, directed) == triad);
                triangles.push_back(std::get<0>(triad));
            }
        }
        EXPECT_TRUE(sorted(triangles) == reference.triangles);

        std::set<ArcTuple> rows;
        graph.named_arcs(
            [&](auto some) {
                const auto id = [&](Name name) { return id_in_row(name, graph); };
                for (const auto& [ends, count, value] : some) {
                    EXPECT_TRUE(rows.emplace(Edge{id(ends[0]), id(ends[1])}, count, value).second);
                    if (!directed) rows.emplace(Edge{id(ends[1]), id(ends[0])}, count, value);
                }
            },
            {.sort = below(random, 2) == 0});
        std::set<ArcTuple> expected_rows;
        for (const auto& [arc, value] : arcs)
            expected_rows.emplace(
                arc, reference.at_edge.at({std::min(arc[0], arc[1]), std::max(arc[0], arc[1])}),
                value);
        EXPECT_TRUE(rows == expected_rows);
    }
}

TEST_F(Attributed, CensusAndClusteringEqualANaivePrograms) {
    for (uint64_t seed = 0; seed < seeds(64) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        Case made = random_case(random);
        made.options.directed = true;
        const Reference reference(made.edges);
        const Values arcs = fold_naively(made.rows, made.options);
        std::array<uint64_t, 7> triads{};
        std::map<Id, double> among_neighbours;
        uint64_t cycles = 0;
        for (const auto& [ids, type, values] : naive_triads(reference, arcs, true)) {
            ++triads[static_cast<size_t>(type.value_or(TriadType::k300))];
            const auto has = [&, &at = ids](size_t from, size_t to) {
                return arcs.count({at[from % 3], at[to % 3]});
            };
            cycles += has(0, 1) * has(1, 2) * has(2, 0) + has(1, 0) * has(2, 1) * has(0, 2);
            for (size_t i = 0; i < 3; ++i)
                among_neighbours[ids[i]] +=
                    static_cast<double>(has(i + 1, i + 2) + has(i + 2, i + 1));
        }

        Graph graph = graph_of(made, random);
        const Census census = graph.stats().census.value_or(Census{});
        EXPECT_EQ(std::tie(census.arcs, census.triads, census.cycles),
                  std::tuple(arcs.size(), triads, cycles));
        const Selection cyclic{.types = {"cyclic"}};
        EXPECT_EQ(graph.count(cyclic), triads[1] + triads[4] + triads[5] + triads[6]);
        EXPECT_EQ(triangles_of(graph, cyclic).size(), graph.count(cyclic));
        graph.named_vertices(
            [&](auto rows) {
                for (const auto& row : rows) {
                    const Id id = id_in_row(row.id, graph);
                    EXPECT_DOUBLE_EQ(row.clustering,
                                     row.degree < 2
                                         ? 0
                                         : among_neighbours[id] /
                                               static_cast<double>(row.degree * (row.degree - 1)));
                }
            },
            {.sort = below(random, 2) == 0});
    }
}

TEST_F(Attributed, EachFormatGivesItsDirectionsAndWeights) {
    const InputOptions both{.directed = true, .value = "3"};
    const std::string banner = "%%MatrixMarket matrix coordinate real ";
    const std::string one_way = "2 1 0 1.5|";
    const std::string two_ways = "1 2 0 1.5|2 1 0 1.5|";
    for (const auto& [text, rows] : std::vector<std::array<std::string, 2>>{
             {"2 1 1.5\n", one_way},
             {"to_address,from_address,amount\n1,2,\"1.5\"\n", one_way},
             {"% sym weighted\n2 1 1.5\n", two_ways},
             {banner + "general\n2 2 1\n2 1 1.5D+00\n", one_way},
             {banner + "symmetric\n2 2 1\n2 1 1.5\n", two_ways},
             {banner + "skew-symmetric\n2 2 1\n2 1 1.5\n", "1 2 0 -1.5|2 1 0 1.5|"},
             {"2 1 1\n2 7\n1 7\n", "1 2 0 7|2 1 0 7|"},
             {"p sp 2 1\na 2 1 1.5\n", one_way},
             {"p edge 2 1\ne 2 1 1.5\n", two_ways},
             {"WeightedAdjacencyGraph\n3\n1\n0\n0\n0\n1\n1.5\n", one_way},
         }) {
        InputOptions options = both;
        if (text.starts_with("2 1 1\n")) options.format = "metis";
        EXPECT_EQ(rows_of(text, options), rows) << text;
    }
    EXPECT_EQ(rows_of("a -> b\nb <- c\nc <-> a\n", {.directed = true}), "a b 1|a c 1|c a 1|c b 1|");
    EXPECT_EQ(rows_of("x,y,w\na,b,2\n", {.value = "w"}), "a b 0 2|");
    EXPECT_THAT(rows_of(banner + "general\n2 2 1\n2 1 1\n", {.value = "4"}),
                HasSubstr("--value 3"));
    EXPECT_THAT(rows_of("a: b\nb: c\n", {.value = "3"}), HasSubstr("has no values"));
    EXPECT_THAT(rows_of("2 1 1\n2 7\n1 8\n", {.format = "metis", .value = "3"}),
                HasSubstr("different weights"));
}

TEST_F(Attributed, WholeNumbersStayExact) {
    const InputOptions third{.value = "3"};
    EXPECT_EQ(rows_of("1 2 -9223372036854775808\n2 3 +9223372036854775807\n3 4 5.0\n", third),
              "1 2 0 -9223372036854775808|2 3 0 9223372036854775807|3 4 0 5|");
    EXPECT_EQ(rows_of("1 2 18446744073709551615\n2 3 0\n", third),
              "1 2 0 18446744073709551615|2 3 0 0|");
    EXPECT_EQ(rows_of("1 2 9007199254740993\n2 3 1e-7\n", third),
              "1 2 0 9007199254740992|2 3 0 1e-07|");
    EXPECT_EQ(
        rows_of("1 2 1\n2 3 2\n3 1 3\n", {.directed = true, .value = "3"}, true, "jsonl"),
        R"({"a":"1","b":"2","c":"3","type":"030C","ab":1,"ba":null,"bc":2,"cb":null,"ac":null,"ca":3}|)");
    EXPECT_EQ(rows_of("3 1 13\n3 2 23\n2 1 12\n", third, true, "csv"),
              "a,b,c,ab,bc,ac\r|1,2,3,12,23,13\r|");
}

TEST_F(Attributed, RealsHaveTheFewestDigits) {
    Random random(1);
    for (int i = 0; i < 20000; ++i) {
        const double value =
            static_cast<double>(static_cast<int64_t>(random()) >> below(random, 64)) /
            one_of(random, {1.0, 3.0, 10.0, 1e4, 1e8, 1e9});
        std::array<char, 64> ours{};
        std::array<char, 64> theirs{};
        ASSERT_EQ(std::string_view(ours.data(), spell_real(ours.data(), value)),
                  std::string_view(theirs.data(),
                                   std::to_chars(theirs.begin(), theirs.end(), value).ptr));
    }
}

TEST_F(Attributed, BadValuesAreNamed) {
    const InputOptions third{.value = "3"};
    for (const char* value : {"abc", "nan", "inf", "1e999", "0x10", "1.5.2"})
        EXPECT_THAT(rows_of(fmt::format("1 2 1\n2 3 {}\n", value), third),
                    HasSubstr(fmt::format("in:2: the value '{}' is not", value)));
    EXPECT_THAT(rows_of("1 2 1\n2 3\n", third), HasSubstr("in:2: the value is missing"));
    EXPECT_EQ(rows_of("1 2 1\n2 3\n", {.skip_bad_rows = true, .value = "3"}), "1 2 0 1|");
    EXPECT_THAT(rows_of("bo al 1\nal bo 2\nbo cy 1\n", third),
                HasSubstr("'al' -- 'bo' is given with different values, 1 and 2; give --repeats"));
    const InputOptions sum{.directed = true, .value = "3", .repeats = "sum"};
    for (const char* large :
         {"9223372036854775807", "-9223372036854775807", "18446744073709551615", "1e308"})
        EXPECT_THAT(rows_of(fmt::format("7 5 {0}\n7 5 {0}\n", large), sum),
                    HasSubstr("the arc 7 -> 5 overflows"));
    EXPECT_EQ(rows_of("1 2 9223372036854775807\n1 2 1\n1 2 -2\n", sum),
              "1 2 0 9223372036854775806|");
    EXPECT_THAT(rows_of("1 2\n", {.repeats = "max"}), HasSubstr("needs values"));
}

TEST_F(Attributed, OnlyTheyMakeAFileOfVersionTwo) {
    const std::string fixtures = SOURCE_DIR "/tests/fixtures/";
    for (const auto& [name, options] : std::vector<std::pair<std::string, InputOptions>>{
             {"v2-directed.tri", {.directed = true}},
             {"v2-whole.tri", {.value = "time", .repeats = "min"}},
             {"v2-both.tri", {.directed = true, .value = "amount", .repeats = "sum"}}}) {
        const std::string file = read_file(fixtures + name);
        EXPECT_EQ(file.at(12), 2);
        for (const bool triangles : {false, true})
            EXPECT_EQ(rows_of(file, {}, triangles),
                      rows_of(read_file(fixtures + "payments.csv"), options, triangles));
        EXPECT_THROW(Graph::open(fixtures + name).compress(), UsageError);
    }
    Output plain(path("plain.tri"));
    Graph::read({fixtures + "numeric.txt"}).save(plain);
    plain.commit();
    EXPECT_EQ(read("plain.tri"), read_file(fixtures + "v1-numeric.tri"));
    EXPECT_THAT(rows_of(read("plain.tri"), {.directed = true}),
                HasSubstr("prepared without directions"));
    EXPECT_THAT(rows_of(read("plain.tri"), {.value = "3"}), HasSubstr("prepared without values"));
    EXPECT_THROW(Graph::open(path("plain.tri")).count({.types = {"300"}}), UsageError);
}

}  // namespace
}  // namespace trilith::test
