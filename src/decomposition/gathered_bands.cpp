#include "decomposition/gathered_bands.h"

#include "graph/gather.h"

namespace trilith {

void for_each_gathered_band(const OrientedGraph& graph,
                            const std::vector<Column<uint32_t>>& columns, Threads threads,
                            size_t bytes, const TakeGathered& take) {
    std::vector<Gather> gathers;
    for (const auto& column : columns) {
        column.check_range(0, graph.vertices());
        gathers.emplace_back(column, bytes / columns.size());
    }
    // Each band costs a pass over a column that is not resident, so then bands are large.
    const size_t band_bytes = gathers[0].is_resident() ? plan_batch(bytes, threads)
                                                       : bytes / threads / (2 + columns.size());
    for_each_band(graph, threads, band_bytes, [&](unsigned thread, const Lists& lists) {
        const size_t cones = lists.end - lists.first;
        const size_t each = cones + lists.targets.size();
        const Buffer<uint32_t> values(each * columns.size());
        std::vector<Gathered> gathered;
        for (size_t i = 0; i < columns.size(); ++i) {
            const auto of_cones = values.slice(i * each, cones);
            const auto of_targets = values.slice(i * each + cones, lists.targets.size());
            columns[i].read(lists.first, of_cones);
            gathers[i].look_up(lists.targets, of_targets.data());
            gathered.push_back({of_cones, of_targets});
        }
        take(thread, lists, gathered);
    });
}

}  // namespace trilith
