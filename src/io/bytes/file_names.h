// What the path of a file in a directory or an archive says about its content.
#pragma once

#include <string>
#include <string_view>

namespace trilith {

enum class FileRole {
    kNoData,     ///< A README, a licence, a checksum, a picture.
    kSideTable,  ///< Data about the graph, such as nodes.csv.
    kUnclear,    ///< Usually one of those two, but it could be the edges.
    kCandidate,  ///< Nothing speaks against edges.
    kEdges,      ///< Named as edges, or as a part of a table.
};

std::string_view base_name(std::string_view path);
/// The rest of the path, with its last slash.
std::string_view folder_of(std::string_view path);
/// In lower case, and without the extension of a codec.
std::string plain_name(std::string_view path);

FileRole role_of(std::string_view path);
/// For a plain name.
bool is_named_as_edges(std::string_view name);
/// Whether a part of the path begins with a dot, or belongs to the job that wrote the data.
bool is_hidden(std::string_view path);
/// Whether it holds only the header of the other files.
bool is_header_file(std::string_view path);
/// The path without what numbers it. The parts of one table have the same.
std::string family_of(std::string_view path);

bool is_named_as_table(std::string_view path);
/// For a name whose kind of file is never empty: that kind, such as "Parquet file". Else empty.
std::string_view promised_content(std::string_view path);

}  // namespace trilith
