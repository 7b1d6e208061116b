// The refusals of files that say what they are.
#include "io/read/layout/refusals.h"

#include "io/bytes/archive.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

using namespace std::string_view_literals;

struct Signature {
    std::string_view bytes;
    std::string_view refusal;
};

constexpr auto kContainers = std::to_array<Signature>({
    {"PK\x03\x04", "this is a zip archive inside another; unpack it first"},
    {"PK\x05\x06", "this is an empty zip archive; download it again"},

    {"Rar!\x1a\x07", "this is a RAR archive; unpack the edge file from it"},
    {"\x89HDF\r\n", "HDF5 is not read; export the two columns as CSV"},
    {"ARROW1\0"sv, "Arrow and Feather are not read; export the two columns as CSV"},
    {"MATLAB 5.0 MAT-file", "MAT files are not read; save the matrix in Matrix Market form"},
    {"\xff\x06\0\0sNaPpY"sv, "Snappy is not read; decompress it into a pipe"},
    {"\xd0\xcf\x11\xe0", "this is an Excel workbook (xls); save the sheet as CSV"},
    {"7z\xbc\xaf\x27\x1c", "this is a 7z archive; unpack the edge file from it"},
    {"\x04\x22\x4d\x18",
     "lz4 is not read; decompress it into a pipe, as in `lz4 -dc FILE | trilith count`"},
    {"\x93NUMPY",
     "this is a NumPy array; write it with tofile(), which gives the input format bin32 or bin64"},
    {"SQLite format 3\0"sv, "this is an SQLite database; export the two columns as CSV"},
    {"%PDF-", "this is a PDF document, not a graph"},
});

bool is_binary(std::string_view text) {
    size_t controls = 0;
    // Zeros after whole lines are damage, which the rows' own checks place.
    const std::string_view before_zeros = text.substr(0, text.find_last_not_of('\0') + 1);
    for (const char c :
         before_zeros.size() > 8 && before_zeros.ends_with('\n') ? before_zeros : text) {
        if (c == '\0') return true;
        // Hive parts its fields by the first control character.
        controls += c > '\x01' && c < ' ' && !is_blank(c) && !is_line_end(c) ? 1 : 0;
    }
    return controls > 4 && controls > text.size() / 16;
}

// `start` is the text from its first line that is no comment, in lower case.
const char* refusal_of_markup(std::string_view start) {
    if (!start.starts_with('<')) return nullptr;
    if (contains(start, "<graphml"))
        return "GraphML is not read; convert it to an edge list, for example with NetworkX";
    if (contains(start, "<gexf"))
        return "GEXF is not read; convert it to an edge list, for example with NetworkX";
    for (const auto* tag :
         {"<!doctype html", "<html", "<head>", "<body", "<title>", "<meta ", "<script", "<h1>"}) {
        if (contains(start, tag))
            return "this is an HTML page saved in place of the data; download the raw file";
    }
    if (start.starts_with("<?xml") || start.starts_with("<!") || contains(start, "</"))
        return "XML is not read; convert it to an edge list";
    return nullptr;
}

bool is_json(std::string_view start) {
    const size_t next = start.find_first_not_of(" \t\r\n", 1);
    if (next == std::string_view::npos) return start.starts_with('{') || start.starts_with('[');
    if (start[0] == '{') return start[next] == '"' || start[next] == '}' || start[next] == '\'';
    if (start[0] != '[') return false;
    // [1] and [::1] may be names, but [1, 2] is an array.
    const size_t stop = start.find_first_not_of("0123456789 ", next);
    return contains("{[\"]", start.substr(next, 1)) ||
           (stop != std::string_view::npos && stop > next &&
            contains(",\r\n", start.substr(stop, 1)));
}

bool opens_block(std::string_view start, std::string_view keyword, char bracket) {
    for (std::string_view text = start; !text.empty();) {
        const char* line = text.data();
        if (!trimmed(take_line(text)).starts_with(keyword)) continue;
        const auto words = split({line, start.end()}, " \t\r\n");
        for (size_t i = 0; i < std::min<size_t>(words.size(), bracket == '{' ? 3 : 2); ++i) {
            const bool bare = words[i] == std::string_view(&bracket, 1) && words[0] == keyword;
            if (bare || (i == 0 && words[0].substr(keyword.size()).starts_with(bracket)) ||
                (i == 1 && bracket == '{' && words[0] == keyword && words[1].ends_with('{'))) {
                return true;
            }
        }
    }
    return false;
}

const char* refusal_of_text(std::string_view start) {
    if (const char* refusal = refusal_of_markup(start)) return refusal;
    if (start.starts_with("version https://git-lfs"))
        return "this is a Git LFS pointer, not the data; fetch the data with `git lfs pull`";
    for (const auto* keyword : {"*vertices", "*network", "*arcs", "*edges"}) {
        if (start.starts_with(keyword))
            return "Pajek is not read; keep the lines below *Edges or *Arcs as an edge list";
    }
    if (is_json(start))
        return "JSON is not read; make an edge list of it, for example with `jq -r`";
    for (const std::string_view line : first_lines(start, 8)) {
        if (const auto words = split(line); words.size() > 1 &&
                                            words[0].find_first_of(",;|") == words[0].npos &&
                                            (words[1] == "{}" || words[1].starts_with("{'")))
            return "NetworkX's multiline adjacency list is not read; use its write_edgelist";
    }
    if (opens_block(start, "graph", '['))
        return "GML is not read; convert it to an edge list, for example with NetworkX";
    for (const auto* keyword : {"graph", "digraph", "strict"}) {
        if (opens_block(start, keyword, '{'))
            return "Graphviz DOT is not read; convert it to an edge list";
    }
    return nullptr;
}

}  // namespace

void refuse_container(Input& input) {
    const std::string_view head = input.stream.peek(4 * kKiB);
    if (archive_kind_of(head) == ArchiveKind::kTar)
        input.fail("this is a tar archive inside another; unpack it first");
    for (const Signature& signature : kContainers) {
        if (head.starts_with(signature.bytes)) input.fail(signature.refusal);
    }
}

void refuse_foreign(const Input& input, const Sample& sample) {
    if (is_binary(sample.text.substr(0, 4 * kKiB))) {
        const std::string_view start = sample.text.substr(0, 8);
        if (start.size() == 8 && std::ranges::count(start, '\0') == 4 &&
            std::ranges::count_if(start, [](char c) { return c >= ' '; }) >= 2 &&
            (start[0] | start[2] | start[4] | start[6]) *
                    (start[1] | start[3] | start[5] | start[7]) ==
                0)
            input.fail(
                fmt::format("this looks like UTF-16 without a byte-order mark; give {}, or {} for "
                            "raw pairs of ids",
                            option("encoding", fmt::format("UTF-16{}E", start[0] == 0 ? 'B' : 'L')),
                            option("input-format", "bin32")));
        if (sample.name.ends_with(".parquet"))
            input.fail("this does not begin as Parquet does; copy it again");
        input.fail(sample.name.ends_with(".graph")
                       ? "this is binary data; a WebGraph needs its .properties file beside it"
                       : fmt::format("this is binary data; for raw pairs of ids give {} or bin64",
                                     option("input-format", "bin32")));
    }
    std::string_view text = sample.text;
    for (std::string_view rest = text; !rest.empty(); text = rest) {
        const std::string_view line = take_line(rest);
        if (!is_comment(line) && !trimmed(line).empty()) break;
        const auto words = split(line.substr(0, 64), "% \t");
        if (line.starts_with('%') && !words.empty() && words[0] == "bip") {
            input.fail(
                "this KONECT file is bipartite: its two sides share ids, and it has no triangles; "
                "give one side other ids and drop the `% bip` line to read it all the same");
        }
    }
    if (const char* refusal = refusal_of_text(lowercase(trimmed(text.substr(0, 2 * kKiB)))))
        input.fail(refusal);
}

}  // namespace trilith
