#include "analysis/modules/gathered_bands.h"

#include "graph/gather.h"

namespace trilith {

void for_each_gathered_band(const OrientedGraph& graph,
                            const std::vector<Column<uint32_t>>& columns, const WorkPhase& phase,
                            const TakeGathered& take) {
    const size_t bytes = phase.bytes();
    std::vector<Gather> gathers;
    for (const auto& column : columns) {
        column.check_range(0, graph.vertices());
        gathers.emplace_back(column, phase.budget(), bytes / columns.size());
    }
    // Each band costs a pass over a column that is not resident, so then bands are large.
    const bool is_resident = std::ranges::all_of(gathers, &Gather::is_resident);
    // Beside each word of a band there is one of each column, and perhaps a key of two.
    const size_t copies = 1 + columns.size() + (is_resident ? 0 : 2);
    const size_t list_bytes = graph.longest_list * sizeof(Rank);
    const Threads threads = phase.threads().at_most(phase.bytes() / copies / (2 * list_bytes + 1));
    const size_t share = phase.bytes() / copies / threads;
    const size_t band_bytes = is_resident ? std::min(plan_batch(bytes, threads), share) : share;
    const Budget budget = phase.budget().at_least(2 * copies * list_bytes);
    for_each_band(graph, threads, budget, band_bytes, [&](unsigned thread, const Lists& lists) {
        const size_t cones = lists.end - lists.first;
        const size_t each = cones + lists.targets.size();
        const Buffer<uint32_t> values(budget, each * columns.size());
        std::vector<Gathered> gathered;
        for (size_t i = 0; i < columns.size(); ++i) {
            const auto of_cones = values.slice(i * each, cones);
            const auto of_targets = values.slice(i * each + cones, lists.targets.size());
            columns[i].read(lists.first, of_cones);
            gathers[i].look_up(lists.targets, of_targets.data(), budget);
            gathered.push_back({of_cones, of_targets});
        }
        take(thread, lists, gathered);
    });
}

}  // namespace trilith
