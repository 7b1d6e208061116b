// Writes the triangles of a graph with modules, by the three cases of module_triangles.h.
#include "analysis/modules/module_triangles.h"
#include "analysis/modules/quotient_rows.h"

namespace trilith {
namespace {

void write_from_series_nodes(const PreparedGraph& graph, Shard shard, Threads threads,
                             std::vector<Expander>& expanders) {
    for_each_piece(threads, graph.modules->nodes.kind.size(), kColumnBlock / 4,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       Expander& expander = expanders[thread];
                       const std::function write = [&](const SeriesChild& child) {
                           if (!is_in(shard, child.ticket)) return;
                           expander.write_product({child.before, child.module, child.after});
                           expander.write_edges_with(child.module, child.before);
                           expander.write_edges_with(child.module, child.after);
                       };
                       for (uint64_t node = first; node < first + count; ++node)
                           expander.tree().for_each_series_child(node, write);
                   });
}

}  // namespace

void write_module_triangles(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                            const WorkPhase& phase) {
    constexpr size_t kMostCacheBytes = 16 * kMiB;

    const Threads threads = phase.threads();
    phase.monitor().begin("list");
    const size_t cache_bytes = std::min(phase.bytes() / 32 / threads, kMostCacheBytes);
    const Budget of_expanders =
        phase.budget().set_aside((Expander::kBytes + cache_bytes) * threads);
    std::vector<Expander> expanders;
    for (unsigned thread = 0; thread < threads; ++thread)
        expanders.emplace_back(graph, rows.writer(thread), rows.format(), cache_bytes);
    write_from_series_nodes(graph, shard, threads, expanders);
    const QuotientQuery query{graph, lister, shard, rows, phase};
    if (!write_by_tokens(query)) write_by_names(query, expanders);
}

}  // namespace trilith
