// The first rows of an edge list, as one dialect splits them.
#pragma once

#include <span>
#include <unordered_map>

#include "io/read/input.h"
#include "io/read/text/fields.h"

namespace trilith {

struct Row {
    std::vector<std::string> fields;  ///< A very wide row keeps only its first ones.
    std::string_view text;
    uint64_t line;
    size_t offset;      ///< In the sample.
    bool before_blank;  ///< A blank row follows.
    size_t width;       ///< Of all its fields.

    /// Empty if there is no such column.
    std::string_view operator[](size_t column) const {
        return column < fields.size() ? std::string_view(fields[column]) : "";
    }
    size_t filled() const;
};

using RowSpan = std::span<const Row>;

/// Enough rows for some titles and the rows that settle the kind of ids; no comments or blank rows.
std::vector<Row> sample_rows(std::string_view text, const Dialect& dialect, uint64_t first_line);

/// The number of fields that most rows have.
size_t usual_width(RowSpan rows);

/// Calls `take(splitter, line)` for the first rows of data.
template <class Take>
void for_each_sampled_row(std::string_view text, const Dialect& dialect, uint64_t line, size_t most,
                          const Take& take) {
    RowSplitter splitter(dialect);
    for (; !text.empty() && most > 0; line += splitter.lines()) {
        if (splitter.take_row(text) != RowSplitter::Kind::kData) continue;
        take(splitter, line);
        --most;
    }
}

/// Where each field of the first two columns last stands in a large sample.
class Mentions {
public:
    Mentions(std::string_view text, const Dialect& dialect, uint64_t first_line);

    /// Whether it stands below `row`, in a row that is no copy of it in any order.
    bool has_below(std::string_view field, const Row& row) const;

private:
    struct Last {
        uint64_t line = 0;
        size_t row_hash = 0;
        uint64_t line_of_another = 0;  // The last in a row that differs from the very last.
    };
    std::unordered_map<size_t, Last> last_;
};

}  // namespace trilith
