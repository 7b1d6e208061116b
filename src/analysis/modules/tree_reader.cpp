#include "analysis/modules/tree_reader.h"

namespace trilith {

TreeReader::TreeReader(const PreparedGraph& graph, size_t cache_bytes)
    : graph_(&graph),
      kind_(graph.modules->nodes.kind, cache_bytes / 32),
      start_(graph.modules->nodes.start, cache_bytes / 16),
      size_(graph.modules->nodes.size, cache_bytes / 16),
      descendants_(graph.modules->nodes.descendants, cache_bytes / 16),
      first_rank_(graph.modules->nodes.first_rank),
      ranks_(graph.modules->nodes.ranks),
      member_start_(graph.modules->members.start, cache_bytes / 5),
      member_size_(graph.modules->members.size, cache_bytes / 5),
      member_nodes_end_(graph.modules->members.nodes_end, cache_bytes / 5),
      targets_(graph.lists.targets),
      inner_edges_(graph.modules->nodes.inner_edges, cache_bytes / 8),
      offsets_(graph.lists.offsets) {}

Module TreeReader::checked(const Module& module) const {
    if (module.size == 0 || module.end() > graph_->totals.vertices)
        fail_damaged(graph_->lists.source, "a module's leaves");
    return module;
}

uint64_t TreeReader::first_inside(uint64_t node) {
    if (descendants_[node] > node) fail_damaged(graph_->lists.source, "a module's descendants");
    return node - descendants_[node];
}

void TreeReader::for_each_series_child(uint64_t node,
                                       const std::function<void(const SeriesChild&)>& take) {
    if (ModuleKind{kind_[node]} != ModuleKind::kSeries) return;
    const Module whole = module_of(node);
    const uint64_t first = first_inside(node);
    // From the last child back. It is the latest node left if that ends there, and otherwise a
    // leaf.
    uint64_t nodes_end = node;
    uint64_t ticket = node;
    for (uint64_t end = whole.end(); end > whole.start;) {
        Module child{{end - 1, 1}, 0};
        if (nodes_end > first && module_of(nodes_end - 1).end() == end) {
            child = module_of(nodes_end - 1);
            nodes_end = first_inside(nodes_end - 1);
            if (child.start < whole.start)
                fail_damaged(graph_->lists.source, "a module's children");
        }
        take({child, {whole.start, child.start - whole.start}, {end, whole.end() - end}, ticket++});
        end = child.start;
    }
}

void TreeReader::for_each_biclique(const Module& module,
                                   const std::function<void(Leaves, Leaves)>& take) {
    if (inner_edges(module) == 0) return;
    for (uint64_t node = first_inside(module.nodes_end - 1); node < module.nodes_end; ++node) {
        for_each_series_child(node, [&](const SeriesChild& child) {
            if (child.before.size > 0) take(child.module, child.before);
        });
        if (ModuleKind{kind_[node]} != ModuleKind::kPrime) continue;
        for (uint64_t rank = first_rank_[node], end = rank + ranks_[node]; rank < end; ++rank) {
            const Module cone = member(narrow(rank));
            for (uint64_t at = offsets_[rank], last = offsets_[rank + 1]; at < last; ++at)
                take(cone, member(targets_[at]));
        }
    }
}

}  // namespace trilith
