// The first rows of an edge list, as one delimiter splits them.
#pragma once

#include "input/fields.h"
#include "input/reader.h"

namespace trilith {

struct Row {
    std::vector<std::string> fields;  ///< A very wide row keeps only its first ones.
    std::string_view text;
    uint64_t line;
    size_t offset;      ///< In the sample.
    bool before_blank;  ///< A blank row follows.

    /// Empty if there is no such column.
    std::string_view operator[](size_t column) const {
        return column < fields.size() ? std::string_view(fields[column]) : "";
    }
    size_t filled() const;
};

using RowSpan = std::span<const Row>;

/// Whether `name` is in the first two columns of any row.
bool is_mentioned(std::string_view name, RowSpan rows);

/// Enough rows for some titles and the rows that settle the kind of ids; no comments or blank rows.
std::vector<Row> sample_rows(std::string_view text, char delimiter, uint64_t first_line);

/// The delimiter that best explains the text.
char detect_delimiter(std::string_view text);

}  // namespace trilith
