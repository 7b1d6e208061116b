// Narrows a graph to a Selection, and goes through the triangles that are left.
#include <numeric>

#include "analysis/choice/surroundings.h"
#include "analysis/choice/vertex_list.h"
#include "analysis/columns/ranked_triangles.h"
#include "analysis/timed/timed_answers.h"
#include "api/state.h"
#include "io/read/spelling/duration.h"

namespace trilith {

Graph::State::Chosen Graph::State::choose(const Selection& selection, Wanted wanted,
                                          bool for_cells) {
    const bool keeps_modules = wanted < Wanted::kVertexRows && !selection.touching && !for_cells;
    HeldGraph& whole = selection.within && wanted != Wanted::kEdgeRows ? held
                       : keeps_modules                                 ? listed()
                                                                       : plain();
    if (wanted != Wanted::kCount || selection.touching || for_cells) whole.with_ids(workspace);
    Chosen chosen{for_cells ? whole.graph.with_record_numbers() : whole.graph, types_of(selection)};
    if (selection.within)
        chosen.window = Duration(*selection.within).ticks_of(whole.graph.events.value());
    if (selection.since)
        chosen.first_event = first_event_since(*selection.since, whole.graph.events.value());
    if (!selection.touching) return chosen;
    chosen.touching = find_vertices(*selection.touching, chosen.graph.ids, workspace.begin_phase());
    if (selection.within) return chosen;
    chosen.graph = surroundings_of(*chosen.touching, chosen.graph, workspace.begin_phase());
    if (wanted != Wanted::kVertexRows)
        chosen.graph.lists.choice = std::make_shared<OrientedGraph::Choice>(
            OrientedGraph::Choice{whole.graph.lists, chosen.touching});
    return chosen;
}

Portion Graph::State::portion_of(const Selection& selection, const Chosen& chosen) {
    if (cluster->is_alone()) return {selection.shard};
    if (chosen.window) return {cluster->own_shard(), cluster};
    return lister.portion_among(*cluster, chosen.graph.lists, chosen.graph.columns,
                                workspace.begin_phase());
}

void Graph::State::list_into(RowCompleter& completer, const Chosen& chosen, const Portion& portion,
                             const WorkPhase& phase) {
    if (chosen.window)
        return list_timed(chosen.timed(portion.shard), phase,
                          std::bind_front(&RowCompleter::add, &completer));
    list_ranked_triangles(chosen.graph, chosen.types, portion, lister, completer, phase);
}

std::vector<uint64_t> Graph::State::credit_chosen(const Selection& selection, const Chosen& chosen,
                                                  const Portion& portion, const WorkPhase& phase,
                                                  const Credit& credit) {
    struct alignas(kCacheLine) Counts {
        std::array<uint64_t, kTimedTypeNames.size()> by_type{};
    };
    std::vector<Counts> counts(phase.threads());
    if (chosen.window && !selection.having) {
        counts[0].by_type = count_timed(chosen.timed(portion.shard), phase, credit);
    } else {
        const RowLayout layout = layout_of_triangles(selection);
        RowCompleter completer(
            layout, chosen.graph, phase, nullptr,
            [&](unsigned thread, const RankedRow& row, auto /*cells*/) {
                ++counts[thread].by_type[layout.table().is_directed ? row.figures[0] : 0];
                if (credit) credit(thread, {row.ranks[0], row.ranks[1], row.ranks[2]}, 1);
            });
        list_into(completer, chosen, portion, phase);
        completer.finish();
    }
    std::vector<uint64_t> all(chosen.window ? kTimedTypeNames.size() : kTriadNames.size());
    for (const Counts& some : counts)
        std::transform(all.begin(), all.end(), some.by_type.begin(), all.begin(), std::plus());
    portion.cluster->add_up_checked(all);
    triangles = std::accumulate(all.begin(), all.end(), uint64_t{0});
    return all;
}

}  // namespace trilith
