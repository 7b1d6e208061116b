#include "support/reference.h"

#include <algorithm>
#include <numeric>

#include "runtime/text.h"

namespace trilith::test {
namespace {

Edges random_shape(Random& random) {
    const uint64_t n = 3 + below(random, one_of(random, {8U, 40U, 300U}));
    Edges edges;
    const auto add = [&](uint64_t count, const auto& end) {
        for (uint64_t i = 0; i < count; ++i) edges.push_back({end(), end()});
    };
    switch (below(random, 7)) {
        case 0:
            return clique(std::min<uint64_t>(n, 30));
        case 1:  // Hubs.
            add(5 * n, [&] { return below(random, 1 + below(random, 1 + below(random, n))); });
            break;
        case 2:  // A wheel.
            for (Id v = 1; v < n; ++v) edges.insert(edges.end(), {{0, v}, {v, v % (n - 1) + 1}});
            break;
        case 3:  // Many vertices of low degree, so that stripes have long gaps.
            for (Id v = 0; v < 4 * n; ++v) edges.insert(edges.end(), {{v, v + 1}, {v, v + 2}});
            add(n / 8, [&] { return below(random, 4 * n); });
            break;
        case 4:
            return substitution_graph(random, std::min<uint64_t>(n, 50));
        default:
            add(below(random, 6 * n), [&] { return below(random, n); });
    }
    return edges;
}

void substitute(Random& random, Id first, uint64_t size, Edges& edges) {
    if (size == 1) return edges.push_back({first, first});
    const uint64_t parts =
        below(random, 4) == 0 ? size : 2 + below(random, std::min<uint64_t>(size - 1, 6));
    std::set<Id> cut_set = {first, first + size};
    while (cut_set.size() <= parts) cut_set.insert(first + below(random, size));
    const std::vector<Id> cuts(cut_set.begin(), cut_set.end());
    // Parallel, series, a star, a path (prime from four parts on), or anything.
    const uint64_t kind = below(random, 5);
    for (size_t a = 0; a < parts; ++a) {
        substitute(random, cuts[a], cuts[a + 1] - cuts[a], edges);
        for (size_t b = 0; b < a; ++b) {
            const std::array joined = {false, true, b == 0, b + 1 == a, below(random, 2) == 0};
            for (Id x = cuts[a]; joined[kind] && x < cuts[a + 1]; ++x) {
                for (Id y = cuts[b]; y < cuts[b + 1]; ++y) edges.push_back({x, y});
            }
        }
    }
}

}  // namespace

Edges clique(uint64_t vertices) {
    Edges edges;
    for (Id a = 0; a < vertices; ++a) {
        for (Id b = 0; b < a; ++b) edges.push_back({a, b});
    }
    return edges;
}

Edges substitution_graph(Random& random, uint64_t vertices) {
    Edges edges;
    substitute(random, 0, vertices, edges);
    std::vector<Id> order(vertices);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    for (Edge& edge : edges) edge = {order[edge[0]], order[edge[1]]};
    return edges;
}

Edges random_graph(Random& random) {
    Edges edges = random_shape(random);
    for (uint64_t i = below(random, edges.size() / 2 + 1); i > 0; --i) {
        const Edge edge = edges[below(random, edges.size())];
        edges.push_back({edge[1], edge[below(random, 2)]});
    }
    std::shuffle(edges.begin(), edges.end(), random);
    // Odd factors are one to one; the last maps 1 to 2^64 - 1.
    const Id factor = one_of<Id>(random, {1, 1, 3, 1000003, 0x9e3779b97f4a7c15, UINT64_MAX});
    for (Edge& edge : edges) edge = {edge[0] * factor, edge[1] * factor};
    return edges;
}

Settings settings_with(Tuning tuning, unsigned threads) {
    // Many threads are to work on few items. Their least buffers then come from the reserve.
    tuning.reserve_bytes = 4 * kMiB;
    tuning.bytes_per_parser = 1;
    if (tuning.items_per_thread == Tuning().items_per_thread) tuning.items_per_thread = 1;
    return {.memory = 512 * kMiB, .threads = threads, .tuning = std::make_shared<Tuning>(tuning)};
}

Settings tiny_settings(Random& random) {
    Tuning tuning{.usable_bytes = one_of<size_t>(random, {1024, 4096, 16384, 262144}),
                  .page_bytes = one_of<size_t>(random, {4096, 16384})};
    // Little room makes many rounds, or none; and no cache makes the transfers direct.
    if (below(random, 3) == 0) tuning.free_scratch_bytes = below(random, 2 * kMiB);
    if (below(random, 8) == 0) tuning.cache_bytes = 0;
    if (below(random, 2) == 0) tuning.processor_cache_bytes = 256;
    Settings settings = settings_with(tuning, one_of(random, {1U, 1U, 1U, 2U, 3U, 3U, 16U, 64U}));
    if (below(random, 3) == 0) settings.temp_dirs = {default_temp_dir(), default_temp_dir() + "/."};
    settings.kernel =
        one_of(random, {"auto", "auto", "aot", "compact-forward", "new-listing", "dodg"});
    settings.strategy = one_of(random, {"auto", "scan", "deal", "deal"});
    return settings;
}

Reference::Reference(const Edges& rows) {
    for (const auto& [a, b] : rows) {
        neighbours[a];
        at_vertex[a] = at_vertex[b] = 0;
        if (a == b) {
            ++totals.self_loops;
        } else if (!at_edge.emplace(Edge{std::min(a, b), std::max(a, b)}, 0).second) {
            ++totals.repeated_edges;
        } else {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
    }
    totals.vertices = neighbours.size();
    totals.edges = at_edge.size();
    for (auto& [edge, support] : at_edge) {
        for (const Id third : neighbours[edge[0]]) {
            if (!neighbours[edge[1]].contains(third)) continue;
            ++support;
            ++at_vertex[third];
            if (third > edge[1]) triangles.push_back({edge[0], edge[1], third});
        }
    }
}

std::vector<Triangle> triangles_of(Graph& graph, const Selection& selection) {
    std::vector<Triangle> found;
    if (!graph.has_names()) {
        graph.triangles([&](auto rows) { found.insert(found.end(), rows.begin(), rows.end()); },
                        selection);
        return found;
    }
    graph.named_triangles(
        [&](auto rows) {
            for (const auto& [a, b, c] : rows) found.push_back({id_of(a), id_of(b), id_of(c)});
        },
        selection);
    return found;
}

std::vector<Triangle> sorted(std::vector<Triangle> triangles) {
    for (Triangle& triangle : triangles) std::sort(triangle.begin(), triangle.end());
    std::sort(triangles.begin(), triangles.end());
    return triangles;
}

// Names share a long prefix, sort as their ids do, and a few are far longer than the average.
std::string name_of(Id id) {
    const std::string digits = std::to_string(id);
    return "a name with a prefix é " + std::string(20 - digits.size(), '0') + digits +
           std::string(id % 61 == 7 ? 4000 : id % 5, '.');
}

Id id_of(Name name) {
    const Id id = to_number(name.substr(24, 20)).value();
    if (name != name_of(id)) throw std::logic_error("a name has changed: " + std::string(name));
    return id;
}

Id id_in_row(Name name, const Graph& graph) {
    return graph.has_names() ? id_of(name) : std::stoull(std::string(name));
}

Graph named_graph(const Edges& edges, const Settings& settings) {
    size_t next = 0;
    std::array<std::string, 2> names;
    NamedEdge edge;
    return Graph::from_named_batches(
        [&]() -> std::span<const NamedEdge> {
            if (next == edges.size()) return {};
            names = {name_of(edges[next][0]), name_of(edges[next][1])};
            edge = {names[0], names[1]};
            ++next;
            return {&edge, 1};
        },
        settings);
}

}  // namespace trilith::test
