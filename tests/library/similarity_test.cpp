// Similarity and structural clusters, beside naive programs.
#include <cmath>

#include "support/sandbox.h"
#include "support/timed_reference.h"

namespace trilith::test {
namespace {

// The common neighbours, and then jaccard, adamic-adar and structural.
std::array<double, 4> similarity_of(const Reference& graph, Id one, Id other) {
    if (!graph.neighbours.contains(one) || !graph.neighbours.contains(other)) return {};
    const std::set<Id>& first = graph.neighbours.at(one);
    const std::set<Id>& second = graph.neighbours.at(other);
    const auto size_of = [](const std::set<Id>& ids) { return static_cast<double>(ids.size()); };
    double common = 0;
    double weight = 0;
    for (const Id id : first) {
        if (!second.contains(id)) continue;
        ++common;
        if (graph.neighbours.at(id).size() > 1)
            weight += 1 / std::log(size_of(graph.neighbours.at(id)));
    }
    return {common, common == 0 ? 0 : common / (size_of(first) + size_of(second) - common), weight,
            (common + (first.contains(other) ? 2 : 0)) /
                std::sqrt((size_of(first) + 1) * (size_of(second) + 1))};
}

// It checks each row, and returns their ends.
Edges ends_of_measured_rows(Graph& graph, Question question, const Reference& reference) {
    question.ids_as_text = true;
    question.features = {"jaccard", "adamic-adar", "structural"};
    Edges ends;
    graph.stream(question, [&](unsigned, const RowBatch& batch) {
        for (size_t row = 0; row < batch.size; ++row) {
            const Edge edge = ends.emplace_back(Edge{id_in_row(batch.column<Name>(0)[row], graph),
                                                     id_in_row(batch.column<Name>(1)[row], graph)});
            const std::array<double, 4> expected = similarity_of(reference, edge[0], edge[1]);
            ASSERT_EQ(static_cast<double>(batch.column<uint64_t>(2)[row]), expected[0])
                << edge[0] << ' ' << edge[1];
            for (size_t i = 1; i < expected.size(); ++i)
                ASSERT_NEAR(batch.column<double>(2 + i)[row], expected[i], 1e-11) << i;
        }
    });
    return ends;
}

TEST(Similarity, EdgesAndPairsAreMeasuredExactly) {
    for (uint64_t seed = 0; seed < seeds(120); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = random_graph(random);
        const Reference reference(edges);
        const bool is_named = below(random, 3) == 0 && !edges.empty();
        const Settings settings =
            below(random, 2) == 0 ? tiny_settings(random) : tiny_settings_for(true, random);
        Graph graph = is_named ? named_graph(edges, settings) : Graph::from_edges(edges, settings);
        EXPECT_EQ(ends_of_measured_rows(graph, {Question::Kind::kEdges}, reference).size(),
                  reference.totals.edges);
        if (settings.kernel != "auto" || settings.strategy != "auto") continue;

        const auto any_id = [&] {
            return edges.empty() || below(random, 20) == 0
                       ? below(random, 5000)
                       : edges[below(random, edges.size())][below(random, 2)];
        };
        Edges pairs;
        PairList list;
        for (uint64_t count = below(random, 1500); count > 0; --count) {
            const Id id = any_id();
            pairs.push_back(!pairs.empty() && below(random, 10) == 0
                                ? pairs[0]
                                : Edge{id, below(random, 20) == 0 ? id : any_id()});
            const auto text_of = [&](Id end) {
                return is_named ? name_of(end) : std::to_string(end);
            };
            list.ids.push_back({text_of(pairs.back()[0]), text_of(pairs.back()[1])});
        }
        EXPECT_EQ(ends_of_measured_rows(graph, {.kind = Question::Kind::kPairs, .pairs = list},
                                        reference),
                  pairs);
    }
}

using Roles = std::map<Id, std::pair<std::optional<Id>, std::string>>;

Roles naive_clusters(const Reference& graph, uint64_t hundredths, uint64_t least) {
    std::map<Id, std::set<Id>> similar;
    for (const auto& [id, others] : graph.neighbours) {
        for (const Id other : others) {
            const auto shared = static_cast<uint64_t>(similarity_of(graph, id, other)[0]) + 2;
            if (shared * shared * 10'000 >= hundredths * hundredths * (others.size() + 1) *
                                                (graph.neighbours.at(other).size() + 1))
                similar[id].insert(other);
        }
    }
    const auto is_core = [&](Id id) { return similar[id].size() >= least; };
    Roles roles;
    for (const auto& vertex : graph.neighbours) {
        if (!is_core(vertex.first) || roles.contains(vertex.first)) continue;
        for (std::vector<Id> open = {vertex.first}; !open.empty();) {
            const Id id = open.back();
            open.pop_back();
            if (roles.emplace(id, Roles::mapped_type{vertex.first, is_core(id) ? "core" : "border"})
                    .second &&
                is_core(id))
                open.insert(open.end(), similar[id].begin(), similar[id].end());
        }
    }
    const Roles members = roles;
    for (const auto& [id, others] : graph.neighbours) {
        std::set<std::optional<Id>> clusters;
        for (const Id other : others) {
            if (members.contains(other)) clusters.insert(members.at(other).first);
        }
        roles.emplace(id,
                      Roles::mapped_type{std::nullopt, clusters.size() > 1 ? "hub" : "outlier"});
    }
    return roles;
}

TEST(Similarity, ClustersAreThoseOfANaiveProgram) {
    std::set<std::string> roles_met;
    for (uint64_t seed = 0; seed < seeds(160); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = random_graph(random);
        const uint64_t hundredths = one_of(random, {0U, 20U, 30U, 40U, 50U, 60U, 100U});
        const uint64_t least = one_of(random, {0U, 1U, 2U, 2U, 3U, 5U});
        Roles found;
        Graph::from_edges(edges, tiny_settings(random))
            .stream({.kind = Question::Kind::kClusters,
                     .similarity = static_cast<double>(hundredths) / 100,
                     .neighbours = least},
                    [&](unsigned, const RowBatch& batch) {
                        for (size_t row = 0; row < batch.size; ++row)
                            found[batch.column<Id>(0)[row]] = {
                                batch.is_empty(1, row) ? std::nullopt
                                                       : std::optional(batch.column<Id>(1)[row]),
                                *roles_met.emplace(batch.column<Name>(2)[row]).first};
                    });
        ASSERT_EQ(found, naive_clusters(Reference(edges), hundredths, least));
    }
    EXPECT_GE(roles_met.size(), 3U);
}

}  // namespace
}  // namespace trilith::test
