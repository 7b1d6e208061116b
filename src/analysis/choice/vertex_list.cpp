#include "analysis/choice/vertex_list.h"

#include "analysis/choice/listed_ids.h"
#include "io/read/side_table.h"
#include "io/read/table/column_names.h"

namespace trilith {
namespace {

const Row* find_header_of_list(RowSpan rows, char delimiter, bool are_names) {
    const Row* header = find_near_top(rows, [&](const Row& row) {
        return find_column(row.fields, "id") ||
               (&row == rows.data() && first_named_column(row.fields) > 0);
    });
    if (header != nullptr || rows.empty()) return header;
    if (rows.size() == 1 && rows[0].width > 1)
        throw RowFault{
            "its one line has several fields; put each id on a line of its own, or add a header "
            "with a column `id`"};
    if (are_names && delimiter == ',' && contains(rows[0].text, ", ") && rows[0].text[0] != '"')
        throw RowFault{
            "its commas may part fields, or be part of names; put names in quotes, or add a header "
            "with a column `id`"};
    return nullptr;
}

Ids ids_of_list(const VertexList& list, const Ids& like, const WorkPhase& phase) {
    IdListWriter listed(like, phase.pages());
    const auto add = [&](const Cell& cell) {
        if (cell.type != CellType::kNull) listed.add(cell);
    };
    try {
        for (const std::string& id : list.ids) add(Cell::of_bytes(CellType::kText, id));
    } catch (const RowFault& fault) {
        throw InputError(fmt::format("{}: ", option("touching")) + fault.message);
    }
    if (list.file.empty()) return listed.finish();
    read_side_table(
        list.file, {},
        {.blanks_part = !like.are_names,
         .is_strict = false,
         .find_header =
             [&](RowSpan rows, char delimiter) {
                 return find_header_of_list(rows, delimiter, like.are_names);
             },
         .choose =
             [](std::span<const std::string> names) {
                 return std::vector{find_column(names, "id").value_or(first_named_column(names))};
             },
         .take = [&](std::span<const Cell> row, auto /*styles*/) { add(row[0]); }},
        phase);
    return listed.finish();
}

}  // namespace

std::shared_ptr<VertexSet> make_vertex_set(uint64_t size, std::string_view purpose,
                                           const WorkPhase& phase) {
    if (const size_t bytes = VertexSet::bytes_for(size); bytes > phase.bytes() / 2)
        phase.monitor().fail_budget(fmt::format("{} in a graph of this size", purpose), 2 * bytes);
    return std::make_shared<VertexSet>(phase.budget(), size);
}

std::shared_ptr<const VertexSet> find_vertices(const VertexList& list, const Ids& ids,
                                               const WorkPhase& phase) {
    phase.monitor().begin("choose", 0, "B");
    const Ids listed = ids_of_list(list, ids, phase);
    const Column<uint32_t> ranks = find_ranks(listed, ids, phase);
    note_lacking(listed, ranks, option("touching"), phase.monitor());
    const auto found = make_vertex_set(ids.size(), option("touching"), phase);
    ColumnReader<uint32_t> reader(ranks);
    for (uint64_t index = 0; index < ranks.size(); ++index) {
        if (reader[index] != 0) found->add(reader[index] - 1);
    }
    return found;
}

}  // namespace trilith
