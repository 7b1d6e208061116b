// How files are read. The defaults work out everything from a file's content.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace trilith {

enum class IdKind { kAuto, kNumber, kText };

class HostTable;
struct Question;

struct InputOptions {
    /// auto, edges, adjlist, mtx, metis, dimacs, ligra, sif, ntriples, webgraph, parquet, bin32 or
    /// bin64.
    std::string format = "auto";
    /// A space stands for any run of spaces and tabs.
    std::optional<char> delimiter;
    std::optional<bool> header;
    /// Empty, or the two endpoint columns, by name or by number from 1.
    std::vector<std::string> columns;
    IdKind ids = IdKind::kAuto;
    /// Empty for UTF-8 or what a byte-order mark says, or any name that iconv knows.
    std::string encoding;
    /// Drops the stored zeros of a matrix.
    bool skip_zeros = false;
    /// The characters that begin a comment row; empty for none. By default # and %, unless the rows
    /// that begin with one are plainly edges.
    std::optional<std::string> comment;
    /// 0 turns quoting off. By default ", unless it is plainly not used for quoting.
    std::optional<char> quote;
    /// Drops the rows of an edge list that have a missing or unreadable endpoint, with a note.
    bool skip_bad_rows = false;
    /// Shell patterns for the files of an archive or a directory that are edges.
    std::vector<std::string> members;
    /// A row is an arc from its first endpoint to its second.
    bool directed = false;
    /// Empty, or the column whose number is kept for each edge or arc, by name or by number from 1.
    std::string value = {};
    /// The value of an edge or arc that is given several times: same, sum, min, max or count.
    std::string repeats = "same";
    /// Empty, to follow what headers declare; {"same"}; or what each endpoint column numbers, which
    /// makes its ids the text SPACE:id.
    std::vector<std::string> id_spaces = {};
    /// Empty, or the column that makes each row an event at that time.
    std::string time = {};
    /// Empty, or what numeric times count: s, ms, us or ns.
    std::string time_unit = {};
    /// Empty, or the form of the dates, as for strptime.
    std::string time_format = {};
    /// Only the rows for which all of these hold are kept. Each is as in "amount >= 100".
    std::vector<std::string> where = {};
    /// Empty, or a directory in which preparing keeps its finished work, until
    /// `Graph::clear_checkpoint`. Reading the same inputs with the same options goes on from there.
    std::string checkpoint = {};
    /// The unquoted cells that stand for no value. By default the usual ones, such as NA and NULL.
    std::optional<std::vector<std::string>> missing = std::nullopt;
    /// The decimal mark, '.' or ','. By default the cells must show it.
    std::optional<char> decimal_mark = std::nullopt;
    /// Takes the stored zeros of a matrix as edges.
    bool keep_zeros = false;
    /// Columns of the edge table or the vertex table that rows are to have. Where both have the
    /// name, write edge.NAME or vertex.NAME.
    std::vector<std::string> keep = {};
    /// Empty, or a table with a row for each vertex. Its ids are in `vertex_id`, or else first.
    std::string vertex_table = {};
    std::string vertex_id = {};
    /// The Python module's way to give that table from memory.
    HostTable* vertex_rows = nullptr;
    /// Null, or the only question that will be asked. Reading then takes the columns that its
    /// conditions name, and leaves out the rows that are too early for it.
    std::shared_ptr<const Question> question = nullptr;
};

/// `directed`, `value`, `repeats` and `time_unit`, for edges that the host hands over.
struct EdgeOptions {
    bool directed = false;
    bool values = false;
    std::string repeats = "same";

    std::string time_unit = {};
};

/// What became of the rows of an input.
struct RowCounts {
    std::uint64_t edges = 0;
    std::uint64_t comments = 0;
    std::uint64_t blank = 0;
    /// Titles and headers, also where they are repeated further down.
    std::uint64_t above_data = 0;
    std::uint64_t bad = 0;
    /// Rows that the format gives another meaning: a lone vertex, a weight, a literal.
    std::uint64_t other = 0;
    /// Rows for which a condition does not hold.
    std::uint64_t filtered = 0;
};

struct EndpointColumn {
    std::uint64_t number = 0;  ///< From 1.
    std::string name;          ///< Empty if no header names it.
};

struct StoredColumn {
    std::string name;
    std::uint64_t values = 0;
    std::uint64_t bytes = 0;
};

/// What a prepared graph holds.
struct PreparedReport {
    unsigned version = 0;  ///< Of its format.
    std::uint64_t bytes = 0;
    std::uint64_t vertices = 0;
    std::uint64_t edges = 0;
    std::uint64_t events = 0;
    bool directed = false;
    bool values = false;
    bool times = false;
    bool modules = false;
    /// Those that are not empty.
    std::vector<StoredColumn> columns = {};
    /// The names of its kept columns.
    std::vector<std::string> kept = {};
};

/// How one file, or one member of an archive, is read. A text that does not apply is empty.
struct InputReport {
    std::string path;
    std::string member;
    std::string codec;
    /// An input format, or "prepared".
    std::string format;
    std::string encoding;
    std::optional<char> delimiter;
    /// The lines above the first edge, the header among them.
    std::uint64_t lines_skipped = 0;
    std::vector<std::string> header;
    /// The two endpoint columns of an edge list.
    std::vector<EndpointColumn> columns;
    IdKind ids = IdKind::kAuto;
    /// What was worked out from the data.
    std::vector<std::string> notes;
    /// From `Graph::inspect`: why reading would fail.
    std::vector<std::string> doubts;
    std::vector<std::array<std::string, 2>> first_edges;
    /// The command-line arguments that spell this reading out.
    std::vector<std::string> flags;
    /// Empty if only a sample was read.
    std::optional<RowCounts> rows;
    /// From `Graph::inspect`, for a prepared graph that is sound.
    std::optional<PreparedReport> prepared = std::nullopt;
};

}  // namespace trilith
