#include "analysis/columns/vertex_table.h"

#include "analysis/choice/listed_ids.h"
#include "io/read/side_table.h"
#include "io/read/table/column_names.h"

namespace trilith {

std::optional<VertexTable> read_vertex_table(const InputOptions& options, WantedColumns& wanted,
                                             const WorkPhase& phase) {
    if (options.vertex_table.empty() && options.vertex_rows == nullptr) return std::nullopt;
    phase.monitor().begin("read", 0, "B");
    IdListWriter ids({.are_names = true}, phase.pages());
    RecordCollector records(phase.pages());
    RecordBatch batch;
    const MissingWords missing(options.missing);

    const auto find_header = [&](RowSpan rows, char /*delimiter*/) {
        const auto is_wanted = [&](const std::string& name) {
            return wanted.may_be_of_vertices(name);
        };
        const Row* header = find_near_top(rows, [&](const Row& row) {
            // Only narrower rows, which are titles, can stand above it.
            return row.filled() > 1 && std::ranges::any_of(row.fields, is_wanted) &&
                   std::all_of(rows.data(), &row,
                               [&](const Row& above) { return above.filled() < row.filled(); });
        });
        return header != nullptr ? header : find_near_top(rows, [&](const Row& row) {
            return row.filled() >= std::min<size_t>(usual_width(rows), 2);
        });
    };
    const auto choose = [&](std::span<const std::string> names) {
        std::vector<size_t> columns = wanted.find_among_vertices(names);
        if (columns.empty())
            throw RowFault{
                fmt::format("neither {} nor a condition names a column of this vertex table; its "
                            "header has {}{}",
                            option("keep"), names.empty() ? "none" : listed(names),
                            wanted.hint_among_vertices())};
        const auto id = options.vertex_id.empty() ? first_named_column(names)
                                                  : find_column(names, options.vertex_id);
        if (!id || *id >= names.size())
            throw RowFault{fmt::format(
                "no column is named {} among {}; correct {}{}", excerpt(options.vertex_id),
                listed(names), option("vertex-id"), did_you_mean(options.vertex_id, names))};
        columns.insert(columns.begin(), *id);
        return columns;
    };
    const auto take = [&](std::span<const Cell> row, std::span<const ColumnStyle> styles) {
        if (row[0].type == CellType::kNull)
            throw RowFault{
                fmt::format("the row has no id; repair it, or check {}", option("vertex-id"))};
        ids.add(row[0]);
        batch.begin();
        for (size_t i = 1; i < row.size(); ++i) batch.add(row[i], styles[i], missing);
        batch.end();
        if (!batch.is_full()) return;
        records.add(batch);
        batch.clear();
    };
    const SideTableUse use{.find_header = find_header, .choose = choose, .take = take};
    options.vertex_rows != nullptr ? read_side_table(*options.vertex_rows, use, phase)
                                   : read_side_table(options.vertex_table, options, use, phase);
    records.add(batch);
    return VertexTable{ids.finish(), records.finish()};
}

}  // namespace trilith
