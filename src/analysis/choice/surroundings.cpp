// An edge between two other vertices is needed only if they have a chosen neighbour in common. Each
// vertex gets a word with a hashed bit for each of its chosen neighbours, and the edge stays if the
// words meet. Where memory is short vertices share words, which only keeps more edges.
#include "analysis/choice/surroundings.h"

#include "graph/lists.h"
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

// One thread's band of G*, and what is kept of it.
struct alignas(kCacheLine) KeptBand {
    static size_t bytes_per_edge(const EdgeColumns& columns) {
        return 2 * sizeof(uint64_t) + columns.cell_bytes();
    }

    KeptBand(const Budget& budget, size_t size, const EdgeColumns& columns)
        : lists(budget, size, size),
          edges(budget, size),
          arcs(budget, columns.is_directed ? size : 0),
          values(budget, size * columns.values_per_edge()) {}

    void filter(const PreparedGraph& graph, const VertexSet& chosen, const Signatures& signatures) {
        const Lists band = lists.load(graph.lists, from, to);
        const size_t each = graph.columns.values_per_edge();
        if (graph.columns.is_directed)
            graph.columns.arcs.read(from.edge, arcs.first(band.targets.size()));
        graph.columns.values.read(from.edge * each, values.first(band.targets.size() * each));
        count = 0;
        for (Rank cone = band.first; cone < band.end; ++cone) {
            const bool is_chosen = chosen.contains(cone);
            const uint64_t signature = signatures[cone];
            if (!is_chosen && signature == 0) continue;
            for (uint32_t at = band.begin_of(cone); at < band.end_of(cone); ++at) {
                const Rank target = band.targets[at];
                if (!is_chosen && !chosen.contains(target) && (signature & signatures[target]) == 0)
                    continue;
                if (graph.columns.is_directed) arcs[count] = arcs[at];
                for (size_t i = 0; i < each; ++i) values[count * each + i] = values[at * each + i];
                edges[count++] = join(cone, target);
            }
        }
    }

    ListsBuffer lists;
    Buffer<uint64_t> edges;
    Buffer<uint8_t> arcs;
    Buffer<uint64_t> values;
    Position from;
    Position to;
    size_t count = 0;
};

}  // namespace

PreparedGraph surroundings_of(const VertexSet& chosen, const PreparedGraph& graph,
                              const WorkPhase& phase) {
    const OrientedGraph& lists = graph.lists;
    phase.monitor().begin("choose", lists.edges());
    const Signatures signatures(chosen, lists, phase);

    const size_t per_edge = KeptBand::bytes_per_edge(graph.columns);
    const size_t size = std::max(plan_batch(phase.bytes(), phase.threads(), kMiB) / per_edge,
                                 lists.longest_list + 1);
    const Threads threads = phase.threads().at_most(phase.bytes() / (size * per_edge));
    auto bands = one_per_thread<KeptBand>(threads, phase.budget().at_least(size * per_edge), size,
                                          graph.columns);
    BandCutter cutter(lists, lists.ranks(), {size, size});
    OrientedGraphWriter writer(phase.pages(), lists.edges());
    const SortedSink<uint64_t> sink = writer.sink(threads);
    const auto arcs = std::make_shared<Spool>(phase.pages());
    const auto values = std::make_shared<Spool>(phase.pages());
    const auto take = [&](unsigned thread) {
        if (cutter.is_done()) return false;
        bands[thread].from = cutter.position();
        bands[thread].to = cutter.cut();
        return true;
    };
    const auto place = [&](unsigned thread) {
        const KeptBand& band = bands[thread];
        sink.take(thread, band.edges.first(band.count));
        arcs->append(band.arcs.first(graph.columns.is_directed ? band.count : 0));
        values->append(band.values.first(band.count * graph.columns.values_per_edge()));
    };
    run_ordered(
        threads,
        {take, [&](unsigned thread) { bands[thread].filter(graph, chosen, signatures); }, place,
         [&](unsigned thread) {
             sink.follow(thread, bands[thread].edges.first(bands[thread].count));
         }});

    PreparedGraph kept = graph;
    kept.lists = writer.finish(lists.vertices());
    kept.columns.arcs = Column<uint8_t>(arcs);
    kept.columns.values = Column<uint64_t>(values);
    return kept;
}

}  // namespace trilith
