#include "io/read/layout/sampled_rows.h"

#include <algorithm>
#include <map>

#include "io/read/table/id_kind.h"

namespace trilith {
namespace {

constexpr size_t kMostTitleRows = 50;

size_t hash_of_field(std::string_view field) { return std::hash<std::string_view>()(field); }

template <class Fields>
size_t hash_of_row(const Fields& fields) {
    size_t hash = 0;
    for (size_t column = 0; column < std::min<size_t>(fields.size(), 4); ++column)
        hash += hash_of_field(fields[column]);
    return hash;
}

}  // namespace

size_t Row::filled() const {
    return static_cast<size_t>(
        std::ranges::count_if(fields, [](const auto& field) { return !field.empty(); }));
}

std::vector<Row> sample_rows(std::string_view text, const Dialect& dialect, uint64_t first_line) {
    // Bounds the memory that very wide rows take.
    constexpr size_t kFieldsOfLaterRows = 24;
    constexpr size_t kWideRows = 4;
    size_t room = 256 * kKiB;
    std::vector<Row> rows;
    RowSplitter splitter(dialect);
    const char* start = text.data();
    for (uint64_t line = first_line; !text.empty() && rows.size() < kMostTitleRows + kRowsForIdKind;
         line += splitter.lines()) {
        const char* row = text.data();
        const auto kind = splitter.take_row(text);
        if (kind == RowSplitter::Kind::kBlank && !rows.empty()) rows.back().before_blank = true;
        if (kind == RowSplitter::Kind::kBlank || kind == RowSplitter::Kind::kComment) continue;
        rows.push_back({{},
                        {row, text.data()},
                        line,
                        static_cast<size_t>(row - start),
                        false,
                        splitter.fields().size()});
        for (const std::string_view field : splitter.fields()) {
            if (room == 0 && rows.size() > kWideRows &&
                rows.back().fields.size() == kFieldsOfLaterRows)
                break;
            rows.back().fields.emplace_back(field.substr(0, room > 0 ? kMaxNameBytes : 64));
            room -= std::min(room, sizeof(std::string) + field.size());
        }
        // A quote that is not closed may leave none.
        if (rows.back().fields.empty()) rows.back().fields.emplace_back();
    }
    return rows;
}

size_t usual_width(RowSpan rows) {
    std::map<size_t, size_t> widths;
    size_t usual = 0;
    for (const Row& row : rows) {
        if (const size_t count = ++widths[row.width]; count >= widths[usual]) usual = row.width;
    }
    return usual;
}

Mentions::Mentions(std::string_view text, const Dialect& dialect, uint64_t first_line) {
    for_each_sampled_row(text, dialect, first_line, TableSample::kMostRows,
                         [&](const RowSplitter& row, uint64_t line) {
                             const size_t row_hash = hash_of_row(row.fields());
                             for (const size_t column : {0U, 1U}) {
                                 Last& last = last_[hash_of_field(row.field(column))];
                                 last = {
                                     line, row_hash,
                                     last.row_hash == row_hash ? last.line_of_another : last.line};
                             }
                         });
}

bool Mentions::has_below(std::string_view field, const Row& row) const {
    const auto found = last_.find(hash_of_field(field));
    if (field.empty() || found == last_.end()) return false;
    const Last& last = found->second;
    return (last.row_hash == hash_of_row(row.fields) ? last.line_of_another : last.line) > row.line;
}

}  // namespace trilith
