#include "analysis/similarity/clusters.h"

#include "analysis/community/components.h"
#include "analysis/community/id_order.h"
#include "analysis/measure/tally.h"
#include "analysis/passes/edge_ends.h"
#include "analysis/passes/passes.h"
#include "graph/filter.h"
#include "io/read/conditions/scalar.h"
#include "storage/updated_array.h"

namespace trilith {
namespace {

// Decides (t + 2) / sqrt((d + 1)(e + 1)) >= S exactly, where S is the decimal that was typed.
class SimilarityBound {
public:
    explicit SimilarityBound(double similarity) : square_(similarity * similarity) {
        Scalar exact = Scalar::of(Cell::of_real(similarity, Cell::kAsTyped));
        if (exact.kind == Scalar::kReal)
            exact = {Scalar::kExact, static_cast<int128_t>(std::ldexp(similarity, 63)),
                     int128_t{1} << 63};
        numerator_square_ = static_cast<uint128_t>(exact.numerator * exact.numerator);
        denominator_square_ = static_cast<uint128_t>(exact.denominator * exact.denominator);
    }

    bool holds_for(uint64_t support, uint64_t degree, uint64_t other_degree) const {
        const uint64_t shared = (support + 2) * (support + 2);
        const uint64_t all = (degree + 1) * (other_degree + 1);
        const double margin = static_cast<double>(shared) - square_ * static_cast<double>(all);
        if (std::abs(margin) > 1e-9 * static_cast<double>(shared)) return margin > 0;
        return product(denominator_square_, shared) >= product(numerator_square_, all);
    }

private:
    static std::pair<uint128_t, uint64_t> product(uint128_t wide, uint64_t word) {
        const uint128_t low = uint128_t{static_cast<uint64_t>(wide)} * word;
        return {(wide >> 64) * word + (low >> 64), static_cast<uint64_t>(low)};
    }

    double square_;
    uint128_t numerator_square_;
    uint128_t denominator_square_;
};

// A label is ~join(a core's place in the order of --sort, its rank), or 0 for none. So the greatest
// names a cluster.
constexpr uint64_t kSeveralClusters = uint64_t{1} << 32;
constexpr auto keep_greatest = [](uint64_t& label, uint64_t other) {
    label = std::max(label, other);
};
constexpr auto note_several = [](uint64_t& label, uint64_t other) {
    label = label == 0 || label == other ? other : kSeveralClusters;
};

class ClusterFinder {
public:
    ClusterFinder(const PreparedGraph& graph, const WorkPhase& phase)
        : graph_(graph), vertices_(graph.lists.vertices()), phase_(phase) {}

    OrientedGraph similar_edges(const Column<uint32_t>& supports, double similarity) const {
        phase_.monitor().begin("tally", graph_.lists.edges());
        const EdgeEnds degrees(graph_.lists, count_degrees(graph_.lists, phase_), phase_);
        const SimilarityBound bound(similarity);
        const auto judge = [&](const Lists& band, std::span<uint8_t> keeps) {
            ColumnReader<uint32_t> reader(supports);
            degrees.for_each(band, [&](size_t at, Rank /*cone*/, uint32_t degree, uint32_t other) {
                keeps[at] = bound.holds_for(reader[band.first_edge + at], degree, other) ? 1 : 0;
            });
        };
        return filter_edges(graph_.lists, {}, phase_, judge).lists;
    }

    Column<uint64_t> label_cores(const OrientedGraph& similar, uint64_t neighbours) const {
        phase_.monitor().begin("connect", similar.edges());
        const EdgeEnds degrees(similar, count_degrees(similar, phase_), phase_);
        ColumnReader<uint32_t> places(places_in_id_order(graph_.ids, phase_));
        Components components(vertices_, phase_);
        scan_lists(similar, phase_, [&](unsigned thread, const Lists& band) {
            degrees.for_each(band, [&](size_t at, Rank cone, uint32_t degree, uint32_t other) {
                if (std::min(degree, other) >= neighbours)
                    components.link(thread, cone, band.targets[at]);
            });
        });
        ColumnReader<uint64_t> roots(components.find_roots(phase_.budget()));
        const Column<uint64_t> of_roots = combined(keep_greatest, [&](const auto& post) {
            ColumnReader<uint32_t> reader(degrees.of_vertices);
            for (uint64_t rank = 0; rank < vertices_; ++rank) {
                if (reader[rank] >= neighbours) post(roots[rank], ~join(places[rank], rank));
            }
        });
        return components.spread(of_roots, phase_.budget());
    }

    // Each vertex without a label gets the combination of those of its neighbours.
    template <class Label, class Combine>
    Column<uint64_t> labels_beside(const OrientedGraph& lists, const Column<Label>& labels,
                                   const Combine& combine) const {
        const EdgeEnds ends(lists, labels, phase_);
        std::mutex mutex;
        return combined(combine, [&](const auto& post) {
            scan_lists(lists, phase_, [&](unsigned /*thread*/, const Lists& band) {
                phase_.monitor().check_stop();
                std::array<std::pair<Rank, uint64_t>, 256> waiting;
                size_t count = 0;
                const auto post_waiting = [&] {
                    const std::scoped_lock lock(mutex);
                    for (const auto& [rank, label] :
                         std::span(waiting).first(std::exchange(count, 0)))
                        post(rank, label);
                };
                ends.for_each(band, [&](size_t at, Rank cone, uint64_t one, uint64_t other) {
                    waiting[count] = {one == 0 ? cone : band.targets[at], one | other};
                    count += (one == 0) != (other == 0) ? 1 : 0;
                    if (count == waiting.size()) post_waiting();
                });
                post_waiting();
            });
        });
    }

private:
    template <class Combine, class Give>
    Column<uint64_t> combined(const Combine& combine, const Give& give) const {
        const size_t bytes = phase_.bytes();
        UpdatedArray<uint64_t> labels(phase_.on_at_most(1), vertices_, bytes / 2, bytes / 4,
                                      bytes / 2);
        give([&](uint64_t rank, uint64_t label) {
            labels.held() != nullptr ? combine(labels.held()[rank], label)
                                     : labels.post(0, rank, label);
        });
        return labels.finish(combine);
    }

    const PreparedGraph& graph_;
    uint64_t vertices_;
    const WorkPhase& phase_;
};

}  // namespace

Column<uint64_t> find_clusters(const PreparedGraph& graph, const Column<uint32_t>& supports,
                               double similarity, uint64_t neighbours, const WorkPhase& phase) {
    const ClusterFinder finder(graph, phase);
    const OrientedGraph similar = finder.similar_edges(supports, similarity);
    const Column<uint64_t> cores = finder.label_cores(similar, neighbours);
    ColumnReader<uint64_t> of_cores(cores);
    const auto members = stored_column<uint64_t>(
        phase.pages(), cores.size(),
        [&, near = ColumnReader(finder.labels_beside(similar, cores, keep_greatest))](
            uint64_t rank) mutable { return of_cores[rank] | near[rank]; });
    ColumnReader<uint64_t> of_members(members);
    // Half of a label tells clusters apart. It is not 0, since no vertex has the last rank.
    ColumnReader<uint64_t> beside(
        finder.labels_beside(graph.lists, low_halves(members), note_several));
    return stored_column<uint64_t>(phase.pages(), cores.size(), [&](uint64_t rank) {
        const unsigned role = of_cores[rank] != 0                ? 0
                              : of_members[rank] != 0            ? 1
                              : beside[rank] == kSeveralClusters ? 2
                                                                 : 3;
        return join(role, low_half(~of_members[rank]));
    });
}

void write_cluster_rows(const Column<uint64_t>& clusters, Rows& rows, const WorkPhase& phase) {
    phase.monitor().begin("output", clusters.size(), "rows");
    for_each_piece(phase.threads(), clusters.size(), 8 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       ColumnReader<uint64_t> reader(clusters);
                       for (uint64_t rank = first; rank < first + count; ++rank) {
                           const uint64_t entry = reader[rank];
                           rows.writer(thread).add_row(
                               [&](char* to, size_t column) {
                                   return rows.format().number(
                                       to, column == 0 ? rank : low_half(entry));
                               },
                               std::array<uint64_t, 1>{high_half(entry)});
                       }
                       phase.monitor().advance(count);
                   });
}

}  // namespace trilith
