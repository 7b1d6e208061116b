#include "analysis/community/features.h"

#include <cmath>

#include "analysis/community/vertex_folds.h"
#include "analysis/measure/tally.h"
#include "analysis/truss/truss.h"
#include "triangles/list_plan.h"

namespace trilith {
namespace {

double real_of(uint64_t code, ValueKind kind) {
    return kind == ValueKind::kReal     ? real_of_code(code)
           : kind == ValueKind::kSigned ? static_cast<double>(signed_of_code(code))
                                        : static_cast<double>(code);
}

template <class T, class Take>
void for_each_cell(const Column<T>& column, const Take& take) {
    ColumnReader<T> reader(column);
    for (uint64_t at = 0; at < column.size();) {
        const auto cells = reader.from(at);
        std::ranges::for_each(cells, take);
        at += cells.size();
    }
}

template <class T, class Weigh>
Column<uint64_t> weights_of(const Column<T>& column, Pages& pages, const Weigh& weigh) {
    ColumnWriter<uint64_t> weights(pages);
    for_each_cell(column, [&](T cell) { weights.push(std::bit_cast<uint64_t>(weigh(cell))); });
    return weights.finish();
}

std::array<double, 2> extremes_of(const EdgeColumns& columns) {
    uint64_t least = UINT64_MAX;
    uint64_t greatest = 0;
    for_each_cell(columns.values, [&](uint64_t code) {
        least = std::min(least, code);
        greatest = std::max(greatest, code);
    });
    return least > greatest ? std::array{1.0, 1.0}
                            : std::array{real_of(least, columns.value_kind),
                                         real_of(greatest, columns.value_kind)};
}

uint64_t share_of(double part, double whole) {
    return std::bit_cast<uint64_t>(part == 0 ? 0.0 : part / whole);
}

WorkPhase phase_for_lists(const PreparedGraph& graph, Workspace& workspace) {
    return workspace.begin_phase(bytes_for_one_chunk(graph.lists.shape()));
}

Column<uint64_t> greatest_trusses(const PreparedGraph& graph, Lister& lister,
                                  Workspace& workspace) {
    const Column<uint32_t> trusses =
        decompose_into_trusses(graph.lists, lister, workspace).of_edges;
    return fold_at_vertices<uint32_t>(
        graph.lists, workspace.begin_phase(), [&] { return ColumnReader(trusses); },
        [](uint32_t& greatest, uint32_t truss) { greatest = std::max(greatest, truss); },
        [](uint64_t /*rank*/, uint32_t greatest) { return uint64_t{greatest}; });
}

Column<uint64_t> onnela_clustering(const PreparedGraph& graph, Lister& lister,
                                   Workspace& workspace) {
    const auto extremes = extremes_of(graph.columns);
    if (extremes[1] == 0)
        throw InputError("onnela divides by the greatest value, which is 0; give another --value");
    const double size = std::max(-extremes[0], extremes[1]);
    // A vertex has fewer triangles than the graph has edges, so its sum fits 63 bits.
    const double unit = std::ldexp(1, 62 - narrow<int>(std::bit_width(graph.lists.edges())));
    const auto roots = weights_of(graph.columns.values, workspace.pages(), [&](uint64_t code) {
        return std::cbrt(real_of(code, graph.columns.value_kind) / size);
    });
    ColumnReader<uint64_t> sums(
        tally_products(graph.lists, roots, unit, lister, phase_for_lists(graph, workspace)));
    struct NoCells {
        bool operator[](uint64_t /*edge*/) const { return true; }
    };
    return fold_at_vertices<uint32_t>(
        graph.lists, workspace.begin_phase(), [] { return NoCells(); },
        [](uint32_t& degree, bool /*none*/) { ++degree; },
        [&](uint64_t rank, uint32_t degree) {
            return share_of(
                static_cast<double>(static_cast<int64_t>(sums[rank])) / unit * (size / extremes[1]),
                static_cast<double>(wedges_at(degree)));
        });
}

// Each triangle of an edge adds that edge's value once at each of its ends.
Column<uint64_t> barrat_clustering(const PreparedGraph& graph, Lister& lister,
                                   Workspace& workspace) {
    const auto extremes = extremes_of(graph.columns);
    if (extremes[0] <= 0)
        throw UsageError(
            "barrat needs values above 0; give another --value, or --where 'value > 0'");
    const Column<uint32_t> supports =
        tally_edges(graph.lists, lister, phase_for_lists(graph, workspace)).triangles;
    struct Sums {
        double degree;
        double strength;
        double closed;
    };
    struct EdgeSums {
        ColumnReader<uint64_t> values;
        ColumnReader<uint32_t> supports;
        ValueKind kind;
        double scale;  // It keeps the sums finite.

        Sums operator[](uint64_t edge) {
            const double value = real_of(values[edge], kind) * scale;
            return {1, value, value * supports[edge]};
        }
    };
    return fold_at_vertices<Sums>(
        graph.lists, workspace.begin_phase(),
        [&] {
            return EdgeSums{ColumnReader(graph.columns.values), ColumnReader(supports),
                            graph.columns.value_kind, extremes[1] > 0x1p900 ? 0x1p-100 : 1};
        },
        [](Sums& sums, const Sums& more) {
            sums = {sums.degree + 1, sums.strength + more.strength, sums.closed + more.closed};
        },
        [](uint64_t /*rank*/, const Sums& sums) {
            return share_of(sums.closed, sums.strength * (sums.degree - 1));
        });
}

Column<uint64_t> fagiolo_clustering(const PreparedGraph& graph, Lister& lister,
                                    Workspace& workspace) {
    const auto arcs = weights_of(graph.columns.arcs, workspace.pages(),
                                 [](uint8_t ways) { return ways == kBothWays ? 2.0 : 1.0; });
    ColumnReader<uint64_t> sums(
        tally_products(graph.lists, arcs, 1, lister, phase_for_lists(graph, workspace)));
    return fold_at_vertices<Pair>(
        graph.lists, workspace.begin_phase(), [&] { return ColumnReader(graph.columns.arcs); },
        [](Pair& edges, uint8_t ways) { ++edges[ways == kBothWays ? 1 : 0]; },
        [&](uint64_t rank, Pair edges) {
            const double degree = edges[0] + 2.0 * edges[1];
            return share_of(static_cast<double>(sums[rank]),
                            degree * (degree - 1) - 2.0 * edges[1]);
        });
}

constexpr auto kFeatures = std::to_array<Feature>({
    {"truss", Figure::kCount, Feature::Needs::kNothing, greatest_trusses},
    {"onnela", Figure::kReal, Feature::Needs::kValuesOnly, onnela_clustering},
    {"barrat", Figure::kReal, Feature::Needs::kValuesOnly, barrat_clustering},
    {"fagiolo", Figure::kReal, Feature::Needs::kDirections, fagiolo_clustering},
});

}  // namespace

std::vector<const Feature*> features_named(std::span<const std::string> names,
                                           const EdgeColumns* columns) {
    std::vector<const Feature*> features;
    for (const std::string& name : names) {
        const Feature& feature = find_named(kFeatures, name, "feature");
        if (std::ranges::count(features, &feature) > 0)
            throw UsageError(fmt::format("--with has {} twice", name));
        features.push_back(&feature);
        if (columns == nullptr) continue;
        if (feature.needs == Feature::Needs::kDirections && !columns->is_directed)
            throw UsageError(fmt::format(
                "{} needs directions; read or prepare the edges with --directed", name));
        if (feature.needs == Feature::Needs::kValuesOnly &&
            (columns->is_directed || !columns->has_values()))
            throw UsageError(
                fmt::format("{} needs a value on each undirected edge; read or prepare the edges "
                            "with --value or --repeats count, and without --directed and --time",
                            name));
    }
    return features;
}

}  // namespace trilith
