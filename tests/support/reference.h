// Random graphs of many shapes, and naive answers to compare Trilith's with.
#pragma once

#include <map>
#include <random>
#include <set>
#include <vector>

#include "runtime/plan.h"
#include "trilith/trilith.h"

namespace trilith::test {

using Random = std::mt19937_64;
using Edges = std::vector<Edge>;

/// How many of `count` seeds to run; never none. Sanitizers are slow, and look for other faults.
constexpr uint64_t seeds(uint64_t count) {
#ifdef __SANITIZE_THREAD__
    return divide_up(count, 16);
#elif defined(__SANITIZE_ADDRESS__)
    return divide_up(count, 5);
#else
    return count;
#endif
}

inline uint64_t below(Random& random, uint64_t end) { return random() % end; }

template <class T>
T one_of(Random& random, std::initializer_list<T> choices) {
    return choices.begin()[below(random, choices.size())];
}

/// With loops and repeats, on ids that are dense, sparse or at the ends of the range.
Edges random_graph(Random& random);
/// Built by putting graphs in the place of vertices, so rich in modules. A loop declares each
/// vertex.
Edges substitution_graph(Random& random, uint64_t vertices);
Edges clique(uint64_t vertices);

/// So little memory that a few hundred edges make many chunks, ranges and merge passes.
Settings tiny_settings(Random& random);
Settings settings_with(Tuning tuning, unsigned threads = 2);

struct Reference {
    explicit Reference(const Edges& rows);

    Totals totals;
    std::map<Id, std::set<Id>> neighbours;
    std::vector<Triangle> triangles;  ///< Sorted.
    std::map<Id, uint64_t> at_vertex;
    std::map<Edge, uint64_t> at_edge;
};

/// The rows as they came.
std::vector<Triangle> triangles_of(Graph& graph, const Selection& selection = {});
std::vector<Triangle> sorted(std::vector<Triangle> triangles);

/// The id `n` becomes a name of awkward length and content; `id_of` undoes that.
std::string name_of(Id id);
Id id_of(Name name);
/// For the named rows of a graph with either kind of id.
Id id_in_row(Name name, const Graph& graph);
Graph named_graph(const Edges& edges, const Settings& settings);

}  // namespace trilith::test
