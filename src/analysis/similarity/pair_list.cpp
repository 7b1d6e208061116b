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
bool is_header_of_pairs(const Row& row, RowSpan below, const Ids& ids) {
    const bool is_only_row = below.empty();
    if (first_named_column(row.fields) > 0) return true;
    const bool has_ids = ids.are_names ? has_any_vertex(ids, row.fields)
                                       : std::ranges::any_of(row.fields, looks_numeric);
    if (find_endpoint_names(row.fields)) return !is_only_row || !has_ids;
    if (has_ids || std::ranges::all_of(row.fields, is_usually_missing)) return false;
    const std::vector<NamedPair> pairs = find_named_pairs(row.fields);
    const bool has_digits = std::ranges::any_of(row.text, is_digit);
    const bool are_numbers_below = std::ranges::all_of(
        below, [](const Row& pair) { return std::ranges::any_of(pair.fields, looks_numeric); });
    if (std::ranges::all_of(row.fields, is_name_of_column) ||
        std::ranges::any_of(pairs, &NamedPair::has_roles) ||
        (!ids.are_names && !is_only_row &&
         (!has_digits || (are_numbered(row.fields) && are_numbers_below))))
        return true;
    if (is_only_row || (ids.are_names && pairs.empty() && has_digits)) return false;
    throw RowFault{fmt::format(
        "its first row, {}, may be a header or ids that the graph lacks; if it is a header, "
        "change it to source,target, and if not, put that line above it",
        excerpt(row.text.substr(0, row.text.find_first_of("\r\n"))))};
}

// Without a header, the first two columns are the pairs only if no others could be.
void check_unnamed_columns(RowSpan rows, char delimiter, const Ids& ids) {
    const auto is_figure = [](const std::string& field) {
        return field.empty() || looks_numeric(field) || looks_like_date(field);
    };
    const auto has_more_names = [&](const Row& row) {
        return row.width > 2 && (delimiter == kBlanks ||
                                 !std::all_of(row.fields.begin() + 2, row.fields.end(), is_figure));
    };
    if (ids.are_names && std::ranges::any_of(rows, has_more_names))
        throw RowFault{delimiter == kBlanks ? "its blanks may part fields, or be part of names; "
                                              "part the two ids by a tab or a comma"
                                            : "it has rows of more than two names; add a header "
                                              "that calls the pairs source and target"};
}

const Row* find_header_of_pairs(RowSpan rows, char delimiter, const Ids& ids) {
    if (const Row* named = find_near_top(rows, [](const Row& row) {
            return find_endpoint_names(row.fields) &&
                   std::ranges::count(row.fields, "source", lowercase) > 0;
        }))
        return named;
    // Titles are narrower than the table, or wider if blanks part its fields.
    const size_t width = usual_width(rows);
    const Row* first = find_near_top(rows, [&](const Row& row) {
        return row.filled() > 1 && (ids.are_names || row.width == width || looks_numeric(row[0]));
    });
    if (first == nullptr) return nullptr;
    if (is_header_of_pairs(*first, {first + 1, rows.data() + rows.size()}, ids)) return first;
    check_unnamed_columns(rows, delimiter, ids);
    return nullptr;
}

// A graph of numbers may be asked about a word, which it lacks. But a bracket, a date or a fraction
// shows that the columns were misread.
void refuse_unlikely_id(std::string_view text) {
    if (text.find_first_of("([{") == 0 || looks_like_date(text) ||
        (looks_numeric(text) && contains(without_zero_fraction(text), ".")))
        throw RowFault{
            fmt::format("{} is no id; give each pair as two plain ids, or add a header that calls "
                        "their columns source and target",
                        excerpt(text))};
}

std::vector<size_t> columns_of_pairs(std::span<const std::string> names) {
    if (const auto ends = find_endpoint_names(names)) return {(*ends)[0], (*ends)[1]};
    const size_t first = first_named_column(names);
    if (names.size() <= first + 2) return {first, first + 1};
    const std::vector<NamedPair> pairs = find_named_pairs(names);
    if (pairs.size() == 1) return {pairs[0].columns[0], pairs[0].columns[1]};
    throw RowFault{
        fmt::format("any two of {} may be the pairs; name those source and target, or leave only "
                    "them, without a named index",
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
        // A comment with no space after its sign.
        if (!ids.are_names && row[0].type == CellType::kBare &&
            contains("#%", row[0].text().substr(0, 1)) && !looks_numeric(row[1].text()))
            return;
        if (++pairs > kMostPairs)
            throw RowFault{
                "there are more than 2^31 - 1 pairs, which is Trilith's limit; ask for them in "
                "parts"};
        for (const Cell& cell : row) {
            if (cell.type == CellType::kNull)
                throw RowFault{"a pair has two ids, and this row lacks one; repair it"};
            if (!ids.are_names && is_spelt(cell.type) && !all_digits(cell.text()))
                refuse_unlikely_id(cell.text());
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
