// How one input is to be read. It is decided in one step, from the options and from evidence in a
// sample. Readers follow it, guess nothing, and check it on every row.
#pragma once

#include "io/bytes/codec_memory.h"
#include "io/read/input.h"
#include "io/read/table/binding.h"
#include "io/read/text/fields.h"
#include "storage/pages.h"

namespace trilith {

/// What the rows of an edge list must confirm, since a sample cannot.
struct OpenQuestions {
    /// Nothing but its rows says that this is an edge list, and not adjacency rows or prose.
    bool is_shape_guessed = false;
    /// The last field of most rows is a word.
    bool ends_with_word = false;
    /// Blanks part names, and a number ends most rows. So a word there may be half of a name.
    bool ends_with_number = false;
    /// Many rows of names have all the header's fields, so one that lacks some is damaged.
    bool are_rows_full = false;
    /// The ids of the first two rows, if the first is a header unless its ids come back.
    std::vector<std::array<std::string, 2>> top_ids;
    /// A first row that is read as an edge, and may be the numbers of vertices and edges.
    std::vector<uint64_t> possible_counts;
    bool ids_fit_first_count = false;
    /// The number of edges that a line above the data declares.
    std::optional<uint64_t> declared_edges;
};

/// Where blanks part the fields, a date, its time of day and its zone are several.
struct SplitTime {
    size_t column = 0;
    size_t fields = 1;
    /// Whether they count as one column.
    bool has_one_name = false;

    void join(RowSplitter& row) const {
        if (fields > 1) row.join(column, fields, has_one_name ? 0 : fields - 1);
    }
};

class ParquetTable;

struct Layout : Binding {
    std::string_view format;
    std::string encoding;
    Dialect dialect;
    /// Of the formats that are split into words.
    std::string separators = " \t";
    /// Of METIS, which should list each from both ends.
    bool lists_edges_once = false;

    // Of edge lists.
    SplitTime split_time;
    /// The cells of the last `names`, which come from its folders and not from its rows.
    std::vector<std::string> keys;
    OpenQuestions open;

    std::shared_ptr<const ParquetTable> parquet;

    /// The fields that a row should have.
    size_t row_width() const { return header.empty() ? width : names.size() - keys.size(); }
    std::optional<Cell> key_in(size_t column) const {
        if (column < row_width() || column - row_width() >= keys.size()) return std::nullopt;
        return Cell::of_bytes(CellType::kQuoted, keys[column - row_width()]);
    }
};

struct InputContext : ReadContext {
    CodecMemory* memory = nullptr;
    Pages* pages = nullptr;
};

std::string comment_fault(std::string_view row);
std::string ragged_fault();

/// Decides the layout of an edge list, and leaves the input at its first row of data.
void decide_table_layout(Input& input, const InputContext& context, Layout& layout);

}  // namespace trilith
