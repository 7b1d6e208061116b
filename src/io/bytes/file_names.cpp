#include "io/bytes/file_names.h"

#include <fnmatch.h>

#include <algorithm>

#include "io/bytes/decompress.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr std::string_view kWordMarks = "._- ";

std::string_view last_extension(std::string_view name) {
    const size_t dot = name.rfind('.');
    return dot == name.npos ? "" : name.substr(dot + 1);
}

bool has_word_among(std::string_view name, std::string_view choices) {
    return std::ranges::any_of(split(name, kWordMarks),
                               [&](auto word) { return is_among(word, choices); });
}

// As Spark, Hadoop and Dask; Hive; and Athena and Trino name them.
bool is_part_of_a_job(const std::string& name) {
    constexpr std::array kShapes = {"part[-_.][0-9]*", "part-[mr]-[0-9]*",
                                    "0[0-9][0-9][0-9][0-9][0-9]_[0-9]*",
                                    "2[0-9]??????_??????_?????_?????[-_]*"};
    return !contains(name, " ") && std::ranges::any_of(kShapes, [&](const char* shape) {
        return fnmatch(shape, name.c_str(), 0) == 0;
    });
}

// Numbers, hashes and the groups of a UUID become #. A version such as v2 numbers no part.
std::string without_numbers(std::string_view name) {
    std::string shape;
    while (!name.empty()) {
        const auto word = name.substr(0, std::max<size_t>(name.find_first_of(kWordMarks), 1));
        name.remove_prefix(word.size());
        if (word.size() >= (shape.ends_with("#-") ? 4 : 8) &&
            word.find_first_not_of("0123456789abcdef") == word.npos) {
            shape += '#';
            continue;
        }
        const bool is_version = word[0] == 'v' && all_digits(word.substr(1));
        for (const char c : word) {
            if (!is_digit(c) || is_version) {
                shape += c;
            } else if (!shape.ends_with('#')) {
                shape += '#';
            }
        }
    }
    return shape;
}

// `split` counts in letters: xaa, xab, or a prefix before those two.
std::string without_counting_letters(const std::string& name) {
    for (const size_t end : {name.size(), std::min(name.rfind('.'), name.size())}) {
        if (end < 3 || name[end - 1] < 'a' || name[end - 1] > 'z') continue;
        if ((end == 3 && name[0] == 'x') ||
            (contains("._-", name.substr(end - 3, 1)) && contains("abc", name.substr(end - 2, 1))))
            return name.substr(0, end - 2).append(1, '#').append(name, end);
    }
    return name;
}

}  // namespace

std::string_view base_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string_view folder_of(std::string_view path) { return path.substr(0, path.rfind('/') + 1); }

std::string plain_name(std::string_view path) {
    return std::string(without_codec_extension(lowercase(base_name(path))));
}

bool is_named_as_edges(std::string_view name) {
    return has_word_among(name,
                          "edges edge edgelist links arcs pairs rels relations relationships") &&
           !has_word_among(name, "labels attributes");
}

FileRole role_of(std::string_view path) {
    constexpr std::string_view kPapers =
        "md rst html htm pdf doc docx tex bib cff yaml yml toml properties crc md5 sha1 sha256 asc "
        "sig png jpg jpeg gif svg py r m sh ipynb offsets obl ef";
    constexpr std::string_view kSideTables =
        "v nodes node_labels node_attrs link_labels link_attrs graph_idx graph_labels types";
    const std::string name = plain_name(path);
    const std::string_view stem = std::string_view(name).substr(0, name.find('.'));
    const std::string_view extension = last_extension(name);
    const bool is_table = is_named_as_table(name);
    const bool is_metadata = is_among(stem, "meta metadata manifest");

    if (is_hidden(path) || is_among(extension, kPapers)) return FileRole::kNoData;
    if (!is_table &&
        (is_metadata || contains(stem, "readme") || stem.starts_with("license-") ||
         is_among(stem,
                  "read_me license licence licenses copying copyright notice changelog makefile "
                  "md5sum md5sums sha1sums sha256sums checksum checksums") ||
         (extension == "json" && has_word_among(stem, "schema info config manifest metadata"))))
        return FileRole::kNoData;
    if (is_metadata || is_among(extension, kSideTables) ||
        is_among(stem, "node nodes nodelist vertex vertices"))
        return FileRole::kSideTable;

    // Spark passes over what begins with an underscore, but a person may name a table so.
    const bool is_set_aside = std::ranges::any_of(
        split(path, "/"), [](auto part) { return part[0] == '_' && !contains(part, "="); });
    // KONECT's ent and rel files describe the graph in its out file.
    if (!is_table && (is_set_aside || is_among(stem, "citation changes authors ent rel")))
        return extension.empty() ? FileRole::kNoData : FileRole::kUnclear;
    if (is_set_aside) return FileRole::kUnclear;
    if (is_part_of_a_job(name)) return FileRole::kEdges;

    const bool names_edges = is_named_as_edges(name);
    if (is_among(extension, "json xml log") ||
        (has_word_among(name, "labels attributes indicator") &&
         has_word_among(name, "graph node edge")) ||
        (!names_edges && has_word_among(name, "nodes vertices nodelist")))
        return FileRole::kUnclear;
    // The TU data sets call their adjacency matrix A.
    return names_edges || stem == "out" || name.ends_with("_a.txt") ||
                   is_among(extension, "e el mtx gr graph")
               ? FileRole::kEdges
               : FileRole::kCandidate;
}

bool is_hidden(std::string_view path) {
    constexpr std::string_view kOfJobs =
        "_SUCCESS _temporary _logs _metadata _common_metadata _spark_metadata _manifest.json "
        "_impala_insert_staging __MACOSX";
    return std::ranges::any_of(split(path, "/"), [&](std::string_view part) {
        return part[0] == '_' ? is_among(part, kOfJobs) || part.starts_with("_started_") ||
                                    part.starts_with("_committed_")
                              : part[0] == '.' && part != "." && part != "..";
    });
}

bool is_header_file(std::string_view path) {
    const std::string name = lowercase(base_name(path));
    return contains(name, "header") && has_word_among(name, "header headers");
}

std::string family_of(std::string_view path) {
    std::string family;
    for (const std::string_view folder : split(folder_of(path), "/"))
        family += without_numbers(lowercase(folder.substr(0, folder.find('=')))) + '/';
    const std::string name = plain_name(path);
    return family + (is_part_of_a_job(name) ? "part#." + without_numbers(last_extension(name))
                                            : without_counting_letters(without_numbers(name)));
}

bool is_named_as_table(std::string_view path) {
    return is_among(last_extension(plain_name(path)), "csv tsv tab dat el edges mtx parquet");
}

std::string_view promised_content(std::string_view path) {
    const std::string name = lowercase(base_name(path));
    const std::string_view extension = last_extension(name);
    if (is_among(extension, "gz gzip bgz zst zstd bz2 xz lzma lz4 snappy br deflate"))
        return "compressed file";
    if (is_among(extension, "zip tar tgz tbz2 txz 7z")) return "archive";
    if (is_among(extension, "parquet parq pq")) return "Parquet file";
    return extension == "tri" ? "prepared graph" : "";
}

}  // namespace trilith
