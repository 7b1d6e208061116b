#include "analysis/community/features.h"

#include <cmath>

#include "analysis/community/vertex_folds.h"
#include "analysis/measure/tally.h"
#include "analysis/passes/passes.h"
#include "analysis/truss/truss.h"
#include "triangles/list_plan.h"

namespace trilith {
namespace {

double real_of(uint64_t code, ValueKind kind) {
    return kind == ValueKind::kReal     ? real_of_code(code)
           : kind == ValueKind::kSigned ? static_cast<double>(signed_of_code(code))
                                        : static_cast<double>(code);
}

// The bits of `weigh(cell)` for each cell. They are stored unless the cones are dealt, since scans
// would compute them again for each chunk.
template <class T, class Weigh>
Column<uint64_t> weights_of(const Column<T>& column, const Portion& portion, Pages& pages,
                            const Weigh& weigh) {
    Column<uint64_t> weights =
        transformed<uint64_t>(column, [=](T cell) { return std::bit_cast<uint64_t>(weigh(cell)); });
    if (portion.is_dealt) return weights;
    ColumnReader<uint64_t> reader(weights);
    return stored_column<uint64_t>(pages, weights.size(), [&](uint64_t i) { return reader[i]; });
}

// The column of `combine(one[i], other[i])`.
template <class T, class Combine>
Column<uint64_t> combined(const Column<uint64_t>& one, const Column<T>& other,
                          const Combine& combine) {
    return computed_column<uint64_t>(one.size(), [=](uint64_t first, std::span<uint64_t> to) {
        one.read(first, to);
        ColumnReader<T> others(other);
        for (uint64_t& value : to) value = combine(value, others[first++]);
    });
}

std::array<double, 2> extremes_of(const PreparedGraph& graph, const Portion& portion) {
    const EdgeColumns& columns = graph.columns;
    uint64_t least = UINT64_MAX;
    uint64_t greatest = 0;
    for_each_value(portion.own_cells(graph.lists, columns.values), [&](uint64_t code) {
        least = std::min(least, code);
        greatest = std::max(greatest, code);
    });
    least = std::ranges::min(portion.cluster->gather(least));
    greatest = std::ranges::max(portion.cluster->gather(greatest));
    return least > greatest ? std::array{1.0, 1.0}
                            : std::array{real_of(least, columns.value_kind),
                                         real_of(greatest, columns.value_kind)};
}

uint64_t ratio_bits(double part, double whole) {
    return std::bit_cast<uint64_t>(part == 0 ? 0.0 : part / whole);
}

WorkPhase phase_for_lists(const PreparedGraph& graph, Workspace& workspace) {
    return workspace.begin_phase(bytes_for_one_chunk(graph.lists.shape()));
}

// Every peer finds them all.
Column<uint64_t> greatest_trusses(const PreparedGraph& graph, const Portion& /*portion*/,
                                  Lister& lister, Workspace& workspace) {
    ColumnReader<uint32_t> trusses(decompose_into_trusses(graph.lists, lister, workspace).of_edges);
    return fold_at_vertices<uint32_t>(
        graph.lists, {}, workspace.begin_phase(), [&](uint64_t edge) { return trusses[edge]; },
        [](uint32_t& greatest, uint32_t truss) { greatest = std::max(greatest, truss); },
        [](uint32_t greatest) { return uint64_t{greatest}; });
}

Column<uint64_t> onnela_clustering(const PreparedGraph& graph, const Portion& portion,
                                   Lister& lister, Workspace& workspace) {
    const auto extremes = extremes_of(graph, portion);
    if (extremes[1] == 0)
        throw InputError(fmt::format(
            "onnela divides by the greatest value, which is 0; give another {}", option("value")));
    const double size = std::max(-extremes[0], extremes[1]);
    // A vertex has fewer triangles than the graph has edges, so its sum fits 63 bits.
    const double unit = std::ldexp(1, 62 - narrow<int>(std::bit_width(graph.lists.edges())));
    const auto roots = weights_of(
        graph.columns.values, portion, workspace.pages(),
        [&](uint64_t code) { return std::cbrt(real_of(code, graph.columns.value_kind) / size); });
    const Column<uint64_t> sums = tally_products(graph.lists, roots, unit, lister,
                                                 phase_for_lists(graph, workspace), portion);
    return combined(sums, count_degrees(graph.lists, workspace.begin_phase(), portion),
                    [=](uint64_t sum, uint32_t degree) {
                        return ratio_bits(static_cast<double>(static_cast<int64_t>(sum)) / unit *
                                              (size / extremes[1]),
                                          static_cast<double>(wedges_at(degree)));
                    });
}

// Each triangle of an edge adds that edge's value once at each of its ends.
Column<uint64_t> barrat_clustering(const PreparedGraph& graph, const Portion& portion,
                                   Lister& lister, Workspace& workspace) {
    const auto extremes = extremes_of(graph, portion);
    if (extremes[0] <= 0)
        throw UsageError(fmt::format("barrat needs values above 0; give another {}, or {}",
                                     option("value"), option("where", "'value > 0'")));
    ColumnReader<uint32_t> supports(
        tally_edges(graph.lists, lister, phase_for_lists(graph, workspace), portion).triangles);
    ColumnReader<uint64_t> values(graph.columns.values);
    // It keeps the sums finite.
    const double scale = extremes[1] > 0x1p900 ? 0x1p-100 : 1;
    struct Strengths {
        double degree;
        double strength;
        double closed;
    };
    return fold_at_vertices<Strengths>(
        graph.lists, portion, workspace.begin_phase(),
        [&, kind = graph.columns.value_kind](uint64_t edge) {
            const double value = real_of(values[edge], kind) * scale;
            return Strengths{1, value, value * supports[edge]};
        },
        [](Strengths& sums, const Strengths& more) {
            sums = {sums.degree + more.degree, sums.strength + more.strength,
                    sums.closed + more.closed};
        },
        [](const Strengths& sums) {
            return ratio_bits(sums.closed, sums.strength * (sums.degree - 1));
        });
}

Column<uint64_t> fagiolo_clustering(const PreparedGraph& graph, const Portion& portion,
                                    Lister& lister, Workspace& workspace) {
    const auto arcs = weights_of(graph.columns.arcs, portion, workspace.pages(),
                                 [](uint8_t ways) { return ways == kBothWays ? 2.0 : 1.0; });
    const Column<uint64_t> sums =
        tally_products(graph.lists, arcs, 1, lister, phase_for_lists(graph, workspace), portion);
    // At each vertex, join(its edges that go both ways, its other edges).
    ColumnReader<uint8_t> ways_of(graph.columns.arcs);
    const Column<uint64_t> edges = fold_at_vertices<uint64_t>(
        graph.lists, portion, workspace.begin_phase(),
        [&](uint64_t edge) { return ways_of[edge] == kBothWays ? join(1, 0) : 1; },
        [](uint64_t& counts, uint64_t more) { counts += more; }, std::identity());
    return combined(sums, edges, [](uint64_t sum, uint64_t counts) {
        const double degree = low_half(counts) + 2.0 * high_half(counts);
        return ratio_bits(static_cast<double>(sum),
                          degree * (degree - 1) - 2.0 * high_half(counts));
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
            throw UsageError(fmt::format("{} has {} twice", option("with"), name));
        features.push_back(&feature);
        if (columns == nullptr) continue;
        if (feature.needs == Feature::Needs::kDirections && !columns->is_directed)
            throw UsageError(fmt::format("{} needs directions; read or prepare the edges with {}",
                                         name, option("directed")));
        if (feature.needs == Feature::Needs::kValuesOnly &&
            (columns->is_directed || !columns->has_values()))
            throw UsageError(
                fmt::format("{} needs a value on each undirected edge; read or prepare the edges "
                            "with {} or {}, and without {} and {}",
                            name, option("value"), option("repeats", "count"), option("directed"),
                            option("time")));
    }
    return features;
}

}  // namespace trilith
