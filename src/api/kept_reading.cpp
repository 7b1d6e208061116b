#include "api/kept_reading.h"

#include "analysis/choice/listed_ids.h"
#include "analysis/columns/arrange_records.h"
#include "api/state.h"
#include "io/read/options.h"

namespace trilith {
namespace {

void settle_types(KeptCells& kept, bool of_vertices, std::span<const CellTally> tallies) {
    for (KeptColumn& column : kept.columns) {
        if (column.is_of_vertices == of_vertices)
            settle_type(column,
                        column.place < tallies.size() ? tallies[column.place] : CellTally());
    }
}

// Empty if there is nothing to remember.
std::string name_to_remember(const std::string& given, std::span<const std::string> names,
                             std::string_view usual) {
    const auto column = given.empty() ? std::nullopt : find_column(names, given);
    const std::string name = column && *column < names.size()  ? names[*column]
                             : label_of_column(given) == given ? given
                                                               : "";
    return lowercase(name) == usual || name.size() > kMaxNameBytes || !is_utf8(name) ? "" : name;
}

}  // namespace

KeptReading::KeptReading(const InputOptions& options, Workspace& workspace)
    : workspace_(workspace),
      wanted_(options),
      vertices_(read_vertex_table(options, wanted_, workspace.begin_phase())),
      of_edges_(options) {
    of_edges_.keep = wanted_.of_edges();
    if (!wanted_.any()) return;
    workspace.monitor().check_inputs_by([this](const InputReport& input) {
        if (input.format == "prepared") return;
        wanted_.check_against_edges(input.header);
    });
}

void KeptReading::add_to(HeldGraph& held, std::span<const std::string> names,
                         const ReadRecords& records) {
    KeptCells& kept = held.graph.kept;
    kept.value_name = name_to_remember(of_edges_.value, names, "value");
    kept.time_name = name_to_remember(of_edges_.time, names, "time");
    kept.columns = wanted_.columns(names);
    if (!of_edges_.keep.empty()) {
        settle_types(kept, false, records.tallies);
        if (!held.graph.events) held.with_ids(workspace_);
        give_edges_records(held.graph, records.records, fold_named(of_edges_.repeats),
                           workspace_.begin_phase());
    }
    add_vertex_table(held);
}

void KeptReading::add_to_prepared(HeldGraph& held) {
    if (!vertices_) return;
    std::vector<KeptColumn>& columns = held.graph.kept.columns;
    std::erase_if(columns, [](const KeptColumn& column) { return column.is_of_vertices; });
    std::ranges::copy_if(wanted_.columns({}), std::back_inserter(columns),
                         &KeptColumn::is_of_vertices);
    held.graph.fingerprint.reset();
    add_vertex_table(held);
}

void KeptReading::add_vertex_table(HeldGraph& held) {
    if (!vertices_) return;
    const VertexTable table = std::exchange(vertices_, std::nullopt).value();
    settle_types(held.graph.kept, true, table.rows.tallies);
    const Ids& ids = held.with_ids(workspace_).ids;
    const uint64_t found =
        give_vertices_records(held.graph, table.ids, table.rows.records, workspace_.begin_phase());
    if (found == 0 && ids.size() > 0 && table.ids.size() > 0)
        throw InputError(
            fmt::format("no row of the vertex table is that of a vertex: it has ids such as {}, "
                        "and the graph such as {}; give {}",
                        shown_id(table.ids, 0), shown_id(ids, 0), option("vertex-id", "COLUMN")));
    if (found < ids.size())
        workspace_.monitor().note(fmt::format(
            "the vertex table has rows for only {} of the {} vertices; the others have empty cells",
            found, ids.size()));
}

}  // namespace trilith
