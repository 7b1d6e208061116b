#include "analysis/similarity/pair_list.h"

#include "analysis/choice/listed_ids.h"
#include "io/read/side_table.h"
#include "io/read/table/column_names.h"

namespace trilith {
namespace {

bool has_any_vertex(const Ids& ids, std::span<const std::string> names) {
    IdReader reader(ids);
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        if (std::ranges::count(names, reader.name(rank)) > 0) return true;
    }
    return false;
}

bool is_name_of_column(const std::string& field) {
    return field.size() <= 1 || is_usual_column_name(field);
}

// Ids that the graph lacks are allowed, so that alone does not make a row the header.
bool heads_pairs_of_names(const Row& row, bool is_only_row, const Ids& ids) {
    if (find_endpoint_names(row.fields)) return !is_only_row || !has_any_vertex(ids, row.fields);
    if (has_any_vertex(ids, row.fields)) return false;
    const std::vector<NamedPair> pairs = find_named_pairs(row.fields);
    if (std::ranges::all_of(row.fields, is_name_of_column) ||
        std::ranges::any_of(pairs, &NamedPair::has_roles))
        return true;
    if (is_only_row || (pairs.empty() && std::ranges::any_of(row.text, is_digit))) return false;
    throw RowFault{
        fmt::format("its first row, {}, may be a header or ids that the graph lacks; begin it with "
                    "the header source,target",
                    excerpt(row.text.substr(0, row.text.find_first_of("\r\n"))))};
}

const Row* find_header_of_pairs(RowSpan rows, char delimiter, const Ids& ids) {
    const auto has_number = [](const Row& row) {
        return std::ranges::any_of(row.fields, looks_numeric);
    };
    if (const Row* named = find_near_top(rows, [](const Row& row) {
            return find_endpoint_names(row.fields) &&
                   std::ranges::count(row.fields, "source", lowercase) > 0;
        }))
        return named;
    const Row* first = find_near_top(rows, [](const Row& row) { return row.filled() > 1; });
    if (first == nullptr) return nullptr;
    if (!ids.are_names) {
        const auto data = std::ranges::find_if(rows, has_number);
        if (data != rows.end()) return data != rows.begin() ? &data[-1] : nullptr;
        return std::ranges::all_of(first->fields, is_name_of_column) ? first : nullptr;
    }
    if (heads_pairs_of_names(*first, first == &rows.back(), ids)) return first;
    if (delimiter == kBlanks &&
        std::ranges::any_of(rows, [](const Row& row) { return row.width > 2; }))
        throw RowFault{
            "its blanks may part fields, or be part of names; part the two ids by a tab or a "
            "comma"};
    return nullptr;
}

std::vector<size_t> columns_of_pairs(std::span<const std::string> names) {
    if (const auto ends = find_endpoint_names(names)) return {(*ends)[0], (*ends)[1]};
    const size_t first = first_named_column(names);
    if (names.size() <= first + 2) return {first, first + 1};
    const std::vector<NamedPair> pairs = find_named_pairs(names);
    if (pairs.size() == 1) return {pairs[0].columns[0], pairs[0].columns[1]};
    throw RowFault{fmt::format(
        "any two of {} may be the pairs; name those source and target, or leave only them",
        listed(names))};
}

}  // namespace

std::shared_ptr<const StoredPairs> read_pairs(const PairList& list, HostTable* table,
                                              const Ids& ids, const WorkPhase& phase) {
    constexpr uint64_t kMostPairs = INT32_MAX;
    phase.monitor().begin("read", 0, "B");
    IdListWriter listed(ids, phase.pages());
    uint64_t pairs = 0;
    const auto take = [&](std::span<const Cell> row, std::span<const ColumnStyle> /*styles*/) {
        if (++pairs > kMostPairs)
            throw RowFault{
                "there are more than 2^31 - 1 pairs, which is Trilith's limit; ask for them in "
                "parts"};
        for (const Cell& cell : row) {
            if (cell.type == CellType::kNull)
                throw RowFault{"a pair has two ids, and this row lacks one; repair it"};
            listed.add(cell);
        }
    };
    try {
        for (const auto& [one, other] : list.ids)
            take(std::array{Cell::of_bytes(CellType::kText, one),
                            Cell::of_bytes(CellType::kText, other)},
                 {});
    } catch (const RowFault& fault) {
        throw InputError(fmt::format("pair {}: {}", pairs, fault.message));
    }
    const SideTableUse use{
        .find_header = [&](RowSpan rows,
                           char delimiter) { return find_header_of_pairs(rows, delimiter, ids); },
        .choose = columns_of_pairs,
        .take = take};
    if (!list.file.empty()) read_side_table(list.file, {}, use, phase);
    if (table != nullptr) read_side_table(*table, use, phase);
    return std::make_shared<const StoredPairs>(StoredPairs{listed.finish()});
}

}  // namespace trilith
