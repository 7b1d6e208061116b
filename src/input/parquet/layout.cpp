#include "input/parquet/layout.h"

#include "base/text.h"
#include "input/id_syntax.h"
#include "input/layout/column_names.h"
#include "input/open_input.h"

namespace trilith {
namespace {

using parquet::Logical;

void append_quoted(std::string& text, std::string_view field) {
    text += '"';
    for (const char c : field)
        text.append(c == '"' ? 2 : 1, static_cast<uint8_t>(c) < ' ' ? '?' : c);
    text += '"';
}

// The others are left empty in the sample, and so are never read.
std::vector<size_t> columns_to_sample(std::span<const std::string> names,
                                      const InputOptions& options) {
    constexpr size_t kMostCandidates = 40;
    std::vector<std::string> named = options.columns;
    named.insert(named.end(), {options.value, options.time, options.directed ? "type" : ""});
    for (const std::string& condition : options.where)
        named.push_back(Condition(condition).column());
    std::vector<size_t> columns;
    for (size_t column = 0; column < names.size(); ++column) {
        if ((options.columns.empty() && column < kMostCandidates) ||
            std::ranges::any_of(named, [&](const std::string& name) {
                return !name.empty() && find_column(names, name) == column;
            }))
            columns.push_back(column);
    }
    return columns;
}

std::string sample_of_table(const ParquetTable& table, std::span<const std::string> names,
                            const InputOptions& options) {
    constexpr size_t kLongestCell = 80;
    constexpr size_t kSampledBytes = 512 * kKiB;
    std::vector<size_t> sampled = columns_to_sample(names, options);
    std::erase_if(sampled, [&](size_t column) {
        return table.columns()[column].logical == Logical::kNested;
    });
    const uint64_t most =
        kSampledBytes / (names.size() + kLongestCell / 2 * sampled.size() + 128) + 1;
    std::vector<std::string> rows(std::min(table.footer().rows(), most));
    std::string text;
    std::string room;
    for (size_t column = 0; column < names.size(); ++column) {
        append_quoted(text.append(column > 0 ? "," : ""), names[column]);
        for (std::string& row : rows) row.append(column > 0 ? 1 : 0, ',');
        uint64_t place = table.footer().first_row_group();
        for (size_t row = 0; row < rows.size() && std::ranges::count(sampled, column) > 0;) {
            ParquetTable::Scan scan(table, place, {column}, rows.size() - row);
            if (!scan.fits()) break;
            while (const size_t count = scan.next()) {
                for (size_t i = 0; i < count; ++i) {
                    const std::string_view cell = scan.text(column, i, room);
                    // The end of a long id tells more than its start.
                    std::string_view end = cell.substr(less(cell.size(), kLongestCell));
                    while (!end.empty() && (end[0] & 0xc0) == 0x80) end.remove_prefix(1);
                    append_quoted(rows[row++], is_utf8(end) ? end : "binary");
                }
            }
            place = scan.group().next;
        }
    }
    for (const std::string& row : rows) text.append("\n").append(row);
    return text + '\n';
}

// Most files say so in their statistics.
bool has_negative(const ParquetTable& table, size_t column) {
    uint64_t place = table.footer().first_row_group();
    for (uint64_t group = 0; group < table.footer().row_groups(); ++group) {
        ParquetTable::Scan scan(table, place, {column});
        place = scan.group().next;
        if (const auto bounds = scan.bounds_of(column);
            bounds && table.columns()[column].is_integer()) {
            if ((*bounds)[0].starts_with('-')) return true;
            continue;
        }
        std::string room;
        while (const size_t count = scan.next()) {
            for (size_t row = 0; row < count; ++row) {
                const auto cell = scan.cell(column, row);
                if (cell && (cell->column.is_integer() ? cell->word > INT64_MAX
                                                       : cell->text(room).starts_with('-')))
                    return true;
            }
        }
    }
    return false;
}

// Reals and decimals count as whole numbers, since tables with nulls are often saved so.
bool needs_text(const ParquetTable& table, size_t column) {
    if (table.is_key(column)) {
        std::string room;
        const std::string_view key =
            ParquetTable::Scan(table, table.footer().first_row_group(), {}).text(column, 0, room);
        return !key.empty() && !parse_id(key);
    }
    const Logical logical = table.columns()[column].logical;
    if (logical == Logical::kUnsigned) return false;
    return (logical != Logical::kSigned && logical != Logical::kReal &&
            logical != Logical::kDecimal) ||
           has_negative(table, column);
}

}  // namespace

std::vector<size_t> columns_in_use(const Layout& layout) {
    const Meanings& meanings = layout.meanings;
    std::vector<size_t> columns(layout.columns.begin(), layout.columns.end());
    for (const auto& column : {meanings.value_column, meanings.time_column, meanings.type_column}) {
        if (column) columns.push_back(*column);
    }
    for (const auto& condition : meanings.conditions) columns.push_back(condition.first);
    std::ranges::sort(columns);
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    return columns;
}

void decide_parquet_layout(const Input& input, const ParquetTable& table,
                           const Precedent& precedent, Layout& layout) {
    std::vector<std::string> names;
    for (const auto& column : table.columns()) names.push_back(column.name);
    if (names.size() < 2) input.fail("the table has only one column, and an edge has two ends");
    InputOptions options = precedent.options;
    options.format = "edges";
    options.delimiter = ',';
    options.header = true;
    options.comment = "";
    options.quote = '"';
    options.ids = IdKind::kText;
    const std::string sample = sample_of_table(table, names, options);
    Input text{stream_of(sample, input.stream.name()), input.path};
    decide_table_layout(text, {options, IdKind::kText, precedent.before}, layout);
    // Those with a line are about how text is spelt.
    std::erase_if(layout.doubts, [](const Layout::Doubt& doubt) { return doubt.line > 0; });
    layout.ids = precedent.ids;
    layout.has_data = table.footer().rows() > 0;
    if (!layout.has_data) return;

    for (const size_t column : columns_in_use(layout)) {
        if (column >= names.size())
            input.fail(
                fmt::format("the table has no column {}, only {}", column + 1, names.size()));
        if (table.columns()[column].logical == Logical::kNested)
            input.fail(
                fmt::format("the column {} is nested; choose a flat one, or write the table again "
                            "with this one unnested",
                            excerpt(names[column])));
    }
    if (precedent.options.ids != IdKind::kAuto) return;
    layout.drops_fractions = std::ranges::any_of(layout.columns, [&](size_t column) {
        return table.columns()[column].logical == Logical::kDecimal;
    });
    if (layout.ids == IdKind::kText) return;
    const bool is_text =
        needs_text(table, layout.columns[0]) || needs_text(table, layout.columns[1]);
    if (is_text && layout.ids == IdKind::kNumber)
        throw IdsDiffer(input.located(
            0, "its ids are text or negative, unlike those of the inputs before; give --ids text"));
    layout.ids = is_text ? IdKind::kText : IdKind::kNumber;
}

}  // namespace trilith
