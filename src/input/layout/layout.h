// How one input is to be read. It is decided in one step, from the options and from evidence in a
// sample. Readers follow it and guess nothing.
#pragma once

#include <array>
#include <span>

#include "input/bytes/codec_memory.h"
#include "input/fields.h"
#include "input/input.h"
#include "input/meanings.h"
#include "scratch/pages.h"

namespace trilith {

using Columns = std::array<size_t, 2>;
inline bool has(Columns columns, size_t column) {
    return columns[0] == column || columns[1] == column;
}

/// What the end of the input must confirm, since a sample cannot.
struct OpenQuestions {
    /// Nothing but its rows says that this is an edge list, and not adjacency rows.
    bool may_be_adjacency = false;
    bool comments_may_be_edges = false;
    bool quotes_may_be_stray = false;
    /// Rows of names with more fields than the sample's may be prose.
    bool wider_rows_are_odd = false;
    /// The endpoint columns share no id in the sample, though there are other columns.
    bool ends_may_be_unrelated = false;
    /// A first row that is read as an edge, and may be the numbers of vertices and edges.
    std::vector<uint64_t> possible_counts;
    bool ids_fit_first_count = false;
    /// The number of edges that a line above the data declares.
    std::optional<uint64_t> declared_edges;
};

class ParquetTable;

struct Layout {
    std::string_view format;
    std::string encoding;
    bool is_windows_1252 = false;
    IdKind ids = IdKind::kAuto;

    /// What the ids of each end number, if they are to be named by that.
    std::array<std::string, 2> spaces;
    bool drops_fractions = false;
    /// Not 0 if all ids are codes of that many capitals, as NA and NAN may be.
    size_t code_length = 0;
    Dialect dialect;
    /// Of the formats that are split into words.
    std::string separators = " \t";
    /// Of METIS, which should list each from both ends.
    bool lists_edges_once = false;

    // The rest is for edge lists.
    /// Its own header, or that of an input before. Files that were joined repeat it.
    std::vector<std::string> header;
    bool has_own_header = false;
    /// By column; they may also come from a comment.
    std::vector<std::string> names;
    size_t width = 0;  ///< The fields of most rows.
    Columns columns = {0, 1};
    Meanings meanings;
    bool has_data = false;
    std::shared_ptr<const ParquetTable> parquet;
    OpenQuestions open;

    /// What was worked out and is not plain to see, and what stays in doubt, with its line or 0.
    std::vector<std::string> notes;
    struct Doubt {
        uint64_t line;
        std::string text;
    };
    std::vector<Doubt> doubts;
};

/// What an edge list means for the next, which may be a further part of it.
struct TableBefore {
    std::vector<std::string> header;
    std::vector<std::string> names;
    size_t width = 0;
    Columns columns = {0, 1};
    Declared declared;
    bool has_data = false;

    bool operator==(const TableBefore&) const = default;
};

/// What a layout is decided from, beside the input itself.
struct Precedent {
    const InputOptions& options;
    /// Settled by the options, or by the first input that has rows.
    IdKind ids;
    const TableBefore* before = nullptr;
    CodecMemory* memory = nullptr;
    Pages* pages = nullptr;
};

/// What is said of `count` comments that fit the table, of which `row` is the first.
std::string comment_doubt(std::string_view row, uint64_t count);

std::string odd_row_doubt(std::string_view row);

/// Decides the layout of an edge list, and leaves the input at its first row of data.
void decide_table_layout(Input& input, const Precedent& precedent, Layout& layout);

}  // namespace trilith
