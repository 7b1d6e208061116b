// An edge between two other vertices is needed only if they have a chosen neighbour in common. Each
// vertex gets a word with a hashed bit for each of its chosen neighbours, and the edge stays if the
// words meet. Where memory is short vertices share words, which only keeps more edges.
#include "analysis/choice/surroundings.h"

#include "graph/filter.h"
#include "runtime/plan.h"

namespace trilith {
namespace {

class Signatures {
public:
    Signatures(const VertexSet& chosen, const OrientedGraph& graph, const WorkPhase& phase)
        : words_(phase.budget(),
                 std::bit_floor(
                     std::min(phase.bytes() / 2 / sizeof(uint64_t), 2 * graph.vertices()) | 1)) {
        const auto sign = [&](Rank vertex, Rank neighbour) {
            const std::atomic_ref word(words_[vertex & (words_.size() - 1)]);
            const uint64_t bit = uint64_t{1} << scramble(neighbour) % 64;
            if ((word.load(std::memory_order_relaxed) & bit) == 0)
                word.fetch_or(bit, std::memory_order_relaxed);
        };
        for_each_band(graph, phase.threads(), phase.budget(),
                      plan_batch(phase.bytes(), phase.threads(), kMiB),
                      [&](unsigned /*thread*/, const Lists& lists) {
                          for (Rank cone = lists.first; cone < lists.end; ++cone) {
                              const bool is_chosen = chosen.contains(cone);
                              for (const Rank target : lists.of(cone)) {
                                  if (is_chosen) sign(target, cone);
                                  if (chosen.contains(target)) sign(cone, target);
                              }
                          }
                          phase.monitor().advance(lists.targets.size());
                      });
    }

    uint64_t operator[](Rank vertex) const { return words_[vertex & (words_.size() - 1)]; }

private:
    Buffer<uint64_t> words_;
};

}  // namespace

PreparedGraph surroundings_of(const VertexSet& chosen, const PreparedGraph& graph,
                              const WorkPhase& phase) {
    phase.monitor().begin("choose", graph.lists.edges());
    const Signatures signatures(chosen, graph.lists, phase);
    const auto judge = [&](const Lists& band, std::span<uint8_t> keeps) {
        std::ranges::fill(keeps, 0);
        for (Rank cone = band.first; cone < band.end; ++cone) {
            const bool is_chosen = chosen.contains(cone);
            const uint64_t signature = signatures[cone];
            if (!is_chosen && signature == 0) continue;
            for (uint32_t at = band.begin_of(cone); at < band.end_of(cone); ++at) {
                const Rank target = band.targets[at];
                keeps[at] = static_cast<uint8_t>(is_chosen || chosen.contains(target) ||
                                                 (signature & signatures[target]) != 0);
            }
        }
    };
    const EdgeColumns& columns = graph.columns;
    const FilteredGraph filtered =
        filter_edges(graph.lists,
                     {{columns.arcs.storage(), columns.is_directed ? 1U : 0U},
                      {columns.values.storage(), columns.value_bytes()}},
                     phase, judge);
    PreparedGraph kept = graph;
    kept.lists = filtered.lists;
    kept.columns.arcs = Column<uint8_t>(filtered.carried[0]);
    kept.columns.values = Column<uint64_t>(filtered.carried[1]);
    return kept;
}

}  // namespace trilith
