// Communities and features, beside a naive program's.
#include <fmt/format.h>

#include <numeric>

#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

struct NaiveCommunity {
    std::set<Edge> edges;
    std::set<Id> vertices;
    uint64_t triangles = 0;
};

Reference naive_truss(Edges edges, uint64_t k) {
    while (true) {
        Reference left(edges);
        edges.clear();
        for (const auto& [edge, support] : left.at_edge) {
            if (support + 2 >= k) edges.push_back(edge);
        }
        if (edges.size() == left.at_edge.size()) return left;
    }
}

// `is_before` orders edges as --sort does.
template <class IsBefore>
std::vector<NaiveCommunity> naive_communities(const Reference& truss, JoinedBy joined_by,
                                              const IsBefore& is_before) {
    std::vector<size_t> parents(truss.triangles.size());
    std::iota(parents.begin(), parents.end(), 0);
    const auto find = [&](size_t at) {
        while (parents[at] != at) at = parents[at] = parents[parents[at]];
        return at;
    };
    std::map<Edge, size_t> first_with;
    for (size_t i = 0; i < parents.size(); ++i) {
        const auto [a, b, c] = truss.triangles[i];
        for (const Edge part : joined_by == JoinedBy::kEdge
                                   ? std::array<Edge, 3>{{{a, b}, {b, c}, {a, c}}}
                                   : std::array<Edge, 3>{{{a, a}, {b, b}, {c, c}}}) {
            const size_t other = find(first_with.emplace(part, i).first->second);
            parents[find(i)] = other;
        }
    }
    std::vector<NaiveCommunity> all(parents.size());
    for (size_t i = 0; i < parents.size(); ++i) {
        const auto [a, b, c] = truss.triangles[i];
        NaiveCommunity& community = all[find(i)];
        community.edges.insert({{a, b}, {b, c}, {a, c}});
        community.vertices.insert({a, b, c});
        ++community.triangles;
    }
    std::erase_if(all, [](const NaiveCommunity& community) { return community.triangles == 0; });
    std::ranges::sort(all, [&](const NaiveCommunity& one, const NaiveCommunity& other) {
        if (one.edges.size() != other.edges.size()) return one.edges.size() > other.edges.size();
        return is_before(std::ranges::min(one.edges, is_before),
                         std::ranges::min(other.edges, is_before));
    });
    return all;
}

// Triangles that touch by chance make many communities of equal sizes, and a strip makes a long
// one.
Edges scattered_triangles(Random& random) {
    const uint64_t vertices = one_of(random, {40U, 400U, 2000U});
    Edges edges;
    for (uint64_t count = below(random, vertices / 2); count > 0; --count) {
        const Triangle ids = {below(random, vertices), below(random, vertices),
                              below(random, vertices)};
        edges.insert(edges.end(), {{ids[0], ids[1]}, {ids[1], ids[2]}, {ids[2], ids[0]}});
    }
    for (uint64_t i = below(random, vertices); i > 0; --i)
        edges.insert(edges.end(), {{scramble(i), scramble(i + 1)}, {scramble(i), scramble(i + 2)}});
    return edges;
}

using Communities = Sandbox;

TEST_F(Communities, EqualANaivePrograms) {
    for (uint64_t seed = 0; seed < seeds(160); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = seed % 2 == 0 ? random_graph(random) : scattered_triangles(random);
        const bool named = below(random, 4) == 0;
        Graph graph = named ? named_graph(edges, tiny_settings(random))
                            : Graph::from_edges(edges, tiny_settings(random));
        Question question{
            .kind = Question::Kind::kCommunities,
            .k = one_of(random, {3U, 3U, 4U, 6U}),
            .ids_as_text = true,
            .joined_by = one_of(random, {JoinedBy::kEdge, JoinedBy::kEdge, JoinedBy::kVertex})};
        const auto names_in = [](const Edge& edge) {
            return std::set{name_of(edge[0]), name_of(edge[1])};
        };
        const auto right =
            naive_communities(naive_truss(edges, question.k), question.joined_by,
                              [&](const Edge& one, const Edge& other) {
                                  return named ? names_in(one) < names_in(other) : one < other;
                              });

        std::map<uint64_t, std::set<Edge>> found;
        graph.stream(question, [&](unsigned, const RowBatch& batch) {
            for (size_t at = 0; at < batch.size; ++at) {
                const Edge ends = {id_in_row(batch.column<Name>(0)[at], graph),
                                   id_in_row(batch.column<Name>(1)[at], graph)};
                EXPECT_TRUE(found[batch.column<uint64_t>(2)[at]]
                                .insert({std::ranges::min(ends), std::ranges::max(ends)})
                                .second);
            }
        });
        ASSERT_EQ(found.size(), right.size());
        question.kind = Question::Kind::kCommunitySummary;
        uint64_t number = 0;
        graph.stream(question, [&](unsigned, const RowBatch& batch) {
            for (size_t at = 0; at < batch.size; ++at, ++number) {
                const auto cell = [&](size_t column) { return batch.column<uint64_t>(column)[at]; };
                const NaiveCommunity& community = right.at(number);
                EXPECT_TRUE(found[number] == community.edges);
                EXPECT_THAT((std::array{cell(0), cell(1), cell(2), cell(3)}),
                            testing::ElementsAre(number, community.vertices.size(),
                                                 community.edges.size(), community.triangles));
            }
        });
        ASSERT_EQ(number, right.size());
    }
}

TEST_F(Communities, FeaturesAreTheSameBytesUnderAnyBudget) {
    for (uint64_t seed = 0; seed < seeds(40); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = random_graph(random);
        std::vector<ValuedEdge<Id>> rows;
        for (const Edge& edge : edges)
            rows.push_back({edge, 0.1 + static_cast<double>(below(random, 1000))});
        const bool directed = seed % 3 == 0;
        const auto table = [&](const Settings& settings) {
            std::span<const ValuedEdge<Id>> rest = rows;
            Graph graph = Graph::from_valued_batches([&] { return std::exchange(rest, {}); },
                                                     {directed, true, "max"}, settings);
            Output output(path("out"));
            graph.write(
                {.kind = Question::Kind::kVertices,
                 .selection = {.sort = true},
                 .features = directed ? std::vector<std::string>{"fagiolo", "truss"}
                                      : std::vector<std::string>{"barrat", "onnela", "truss"}},
                output);
            output.commit();
            return read("out");
        };
        ASSERT_TRUE(table(tiny_settings(random)) ==
                    table({.memory = 2 * kLeastMemory, .threads = 1}));

        std::map<Id, uint64_t> trusses;
        for (const auto& vertex : Reference(edges).neighbours) trusses[vertex.first] = 0;
        Graph::from_edges(edges, {.memory = kLeastMemory}).trusses([&](auto some) {
            for (const auto& row : some) {
                for (const Id end : row.ends) trusses[end] = std::max(trusses[end], row.truss);
            }
        });
        std::string right;
        for (const auto& vertex : trusses) right += fmt::format("{}\n", vertex.second);
        ASSERT_EQ(output_of("awk '{ print $NF }' out"), right);
    }
}

}  // namespace
}  // namespace trilith::test
