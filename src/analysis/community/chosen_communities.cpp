#include "analysis/community/chosen_communities.h"

#include "analysis/choice/vertex_list.h"
#include "analysis/passes/passes.h"
#include "graph/filter.h"

namespace trilith {

std::shared_ptr<const VertexSet> communities_touching(const VertexSet& vertices,
                                                      const OrientedGraph& lists,
                                                      const Column<uint32_t>& numbers,
                                                      const WorkPhase& phase) {
    const auto wanted =
        make_vertex_set(greatest_of(numbers) + uint64_t{1}, option("touching"), phase);
    ColumnReader<uint32_t> reader(numbers);
    scan_lists(lists, phase.on_at_most(1), [&](unsigned /*thread*/, const Lists& band) {
        band.for_each_edge([&](Rank cone, Rank target, uint64_t edge) {
            if (vertices.contains(cone) || vertices.contains(target)) wanted->add(reader[edge]);
        });
    });
    return wanted;
}

void keep_communities(const VertexSet& wanted, OrientedGraph& lists, Column<uint32_t>& numbers,
                      const WorkPhase& phase) {
    const FilteredGraph kept =
        filter_edges(lists, {{numbers.storage(), sizeof(uint32_t)}}, phase,
                     [&](const Lists& band, std::span<uint8_t> keeps) {
                         ColumnReader<uint32_t> reader(numbers);
                         for (size_t i = 0; i < keeps.size(); ++i)
                             keeps[i] = wanted.contains(reader[band.first_edge + i]) ? 1 : 0;
                     });
    lists = kept.lists;
    numbers = Column<uint32_t>(kept.carried[0]);
}

}  // namespace trilith
