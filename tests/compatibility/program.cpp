// Uses every public name of the first release, with the fields of its structs given in order.
#include <trilith/trilith.h>

#include <iostream>
#include <utility>

namespace {

using namespace trilith;

void query(Graph& graph) {
    const Selection sorted{true, std::nullopt, Shard{0, 1}};
    std::cout << graph.count() << ' ' << graph.totals().vertices << ' ' << graph.has_names()
              << '\n';
    graph.named_triangles(
        [](std::span<const NamedTriangle> rows) {
            for (const auto& [a, b, c] : rows) std::cout << a << b << c << '\n';
        },
        sorted);
    graph.named_vertices(
        [](std::span<const VertexRow<Name>> rows) {
            for (const auto& [id, degree, triangles, clustering] : rows)
                std::cout << id << ' ' << degree << ' ' << triangles << ' ' << clustering << '\n';
        },
        sorted);
    graph.named_edges(
        [](std::span<const EdgeRow<Name>> rows) {
            for (const auto& [ends, triangles] : rows)
                std::cout << ends[0] << ends[1] << ' ' << triangles << '\n';
        },
        sorted);
    const Stats stats = graph.stats();
    std::cout << stats.wedges << ' ' << stats.max_degree << ' ' << stats.transitivity.value_or(0)
              << '\n';
}

void use_the_library() {
    const Settings settings{kLeastMemory,
                            0,
                            2,
                            {default_temp_dir()},
                            "aot",
                            "grid",
                            [](const std::string& warning) { std::cout << warning; },
                            [](const Progress& /*progress*/) {}};
    const std::vector<Edge> edges = {{0, 1}, {1, 2}, {2, 0}, {2, 3}};
    Graph graph = Graph::from_edges(edges, settings);
    query(graph);
    std::uint64_t sum = 0;
    graph.triangles(
        [&](std::span<const Triangle> rows) { sum += rows[0][0] + rows[0][1] + rows[0][2]; });
    graph.vertices([&](std::span<const VertexRow<Id>> rows) { sum += rows.size(); });
    graph.edges([&](std::span<const EdgeRow<Id>> rows) { sum += rows.size(); });
    std::cout << sum << ' ' << graph.compress().complete << ' ' << graph.report().phases.at(0).name
              << '\n';
    graph.expand();

    Output file("graph.tri");
    graph.save(file);
    file.commit();
    Graph opened = Graph::open("graph.tri", settings);
    std::cout << Graph::is_prepared("graph.tri") << ' ' << opened.fingerprint().value_or(0) << '\n';
    Output csv("edges.txt", "csv");
    Output rest("/dev/null");
    std::cout << opened.write_edges(csv) << opened.write_triangles(rest)
              << opened.write_vertices(rest) << '\n';
    csv.commit();
    Graph text = Graph::read(
        {"edges.txt"}, settings,
        InputOptions{"edges", ',', true, {"source", "target"}, IdKind::kText, "UTF-8", false});
    query(text);

    std::span<const Edge> numbers = edges;
    const NamedEdge named = {"a", "b"};
    std::span<const NamedEdge> names(&named, 1);
    std::cout << Graph::from_batches([&] { return std::exchange(numbers, {}); }).count()
              << Graph::from_named_batches([&] { return std::exchange(names, {}); }).totals().edges
              << '\n';
    Graph::open("edges.txt");
}

}  // namespace

int main() {
    try {
        use_the_library();
    } catch (const InputError&) {
        std::cout << "input error\n";
    } catch (...) {
        return 1;
    }
    return 0;
}
