#include "input/bytes/members.h"

#include <fnmatch.h>

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/errors.h"
#include "base/text.h"
#include "input/bytes/decompress.h"

namespace trilith {
namespace {

constexpr size_t kMostNamesShown = 12;

std::string_view base_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

bool is_hidden(std::string_view path) {
    return std::ranges::any_of(split(path, "/"), [](std::string_view part) {
        return (part[0] == '.' && part != "." && part != "..") || part[0] == '_';
    });
}

bool is_about_the_data(std::string_view name) {
    // KONECT's meta, ent and rel files describe the graph in its out file.
    constexpr std::string_view kStems =
        "readme read_me license licence licenses copying copyright notice citation changelog "
        "changes "
        "authors manifest meta metadata ent rel md5sum md5sums sha1sums sha256sums checksum "
        "checksums makefile";
    constexpr std::string_view kExtensions =
        "md rst html htm pdf doc docx tex bib json yaml yml toml xml properties crc md5 sha1 "
        "sha256 "
        "asc sig png jpg jpeg gif svg py r m sh ipynb log offsets obl ef nodes node_labels "
        "node_attrs link_labels link_attrs graph_idx graph_labels types";
    const auto words = split(name, ".");
    if (words.empty()) return true;
    const std::string_view stem = words[0];
    return contains(stem, "readme") || is_among(stem, kStems) || stem.starts_with("license-") ||
           (words.size() > 1 && is_among(words.back(), kExtensions));
}

// Some words for papers also name tables, of citations or of relations.
bool may_be_data_all_the_same(std::string_view name) {
    const auto words = split(name, ".");
    return words.size() > 1 &&
           ((is_among(words[0], "citation changes authors meta metadata ent rel manifest") &&
             is_among(words.back(), "txt csv tsv tab dat el edges")) ||
            words.back() == "log");
}

bool may_hold_data(const std::string& path) {
    const std::string lower = lowercase(path);
    const std::string_view name = without_codec_extension(base_name(lower));
    return !is_hidden(path) && (!is_about_the_data(name) || may_be_data_all_the_same(name));
}

// A table about the vertices or the edges, as Gephi's, LDBC's and the TU data sets have.
bool is_side_table(std::string_view name) {
    const auto words = split(name, "._- ");
    const auto has = [&](std::string_view choices) {
        return std::ranges::any_of(words, [&](auto word) { return is_among(word, choices); });
    };
    const bool describes = has("labels attributes indicator") && has("graph node edge");
    const bool has_vertices =
        has("nodes vertices nodelist") || name.ends_with(".v") ||
        (!words.empty() && is_among(words[0], "node vertex") && words.size() <= 2);
    return describes || (has_vertices && !has("edges edge edgelist links pairs"));
}

bool has_random_id(std::string_view name) {
    return std::ranges::any_of(split(name, "._ghijklmnopqrstuvwxyz"),
                               [](auto run) { return run.size() >= 24; });
}

// The numbered parts of one file have the same family.
std::string family_of(std::string_view path) {
    std::string family;
    for (std::string_view part : split(path, "/")) {
        const bool is_last = part.end() == path.end();
        // Spark puts ids of its own into the names of its parts, and values into those of folders.
        if (is_last && (part.starts_with("part-") || part.starts_with("part_") ||
                        (part.ends_with(".parquet") && has_random_id(part))))
            return family + "part";
        if (!is_last) part = part.substr(0, part.find('='));
        std::string name;
        for (const char c : part) {
            if (!is_digit(c) || !name.ends_with('#')) name += is_digit(c) ? '#' : c;
        }
        // `split` counts in letters: xaa, xab, or a prefix before those two.
        const size_t stem = std::min(name.rfind('.'), name.size());
        for (const size_t end : {name.size(), stem}) {
            const bool counted =
                end >= 3 && name[end - 1] >= 'a' && name[end - 1] <= 'z' &&
                ((end == 3 && name[0] == 'x') || (contains("._-", name.substr(end - 3, 1)) &&
                                                  contains("abc", name.substr(end - 2, 1))));
            if (is_last && counted)
                return fmt::format("{}{}#{}", family, name.substr(0, end - 2), name.substr(end));
        }
        family += name + '/';
    }
    return family;
}

void remember(std::vector<std::string>& names, const std::string& name) {
    if (names.size() < kMostNamesShown) {
        names.push_back(excerpt(name));
    } else if (names.size() == kMostNamesShown) {
        names.emplace_back("...");
    }
}

}  // namespace

bool is_header_file(std::string_view path) {
    const std::string name = lowercase(base_name(path));
    const auto words = split(name, "._- ");
    return std::ranges::any_of(words,
                               [](auto word) { return word == "header" || word == "headers"; });
}

// SuiteSparse puts NAME/NAME_coord.mtx and the like beside NAME/NAME.mtx.
MemberChoice::Likely MemberChoice::likely_content(const std::string& path) {
    const std::string lower = lowercase(folder_ + '/' + path);
    const std::string_view name = without_codec_extension(base_name(lower));
    if (!may_hold_data(path)) return Likely::kNoData;
    if (is_about_the_data(name) || is_side_table(name)) return Likely::kOtherData;
    const auto parts = split(lower, "/");
    const std::string folder(parts.size() < 2 ? "" : parts[parts.size() - 2]);
    const auto follows = [&](const std::string& stem) {
        return !stem.empty() && name.starts_with(stem + '_');
    };
    const bool has_known_end =
        is_among(name.substr(name.rfind('_') + 1),
                 "coord.mtx b.mtx x.mtx nodename.txt nodevalue.mtx nodeid.mtx");
    if ((follows(folder) && (main_matrix_ == folder || has_known_end)) ||
        (follows(main_matrix_) && has_known_end))
        return Likely::kOtherData;
    if (name.ends_with(".mtx")) main_matrix_ = name.substr(0, name.rfind('.'));
    return Likely::kEdges;
}

bool MemberChoice::matches_a_pattern(const std::string& path) const {
    return std::ranges::any_of(*patterns_, [&](const std::string& pattern) {
        // macOS keeps a file's attributes in another whose name begins so.
        if (base_name(path).starts_with("._") && !base_name(pattern).starts_with('.')) return false;
        const std::string_view name = !contains(pattern, "/") ? base_name(path)
                                      : pattern.starts_with("./") || !path.starts_with("./")
                                          ? std::string_view(path)
                                          : std::string_view(path).substr(2);
        return fnmatch(pattern.c_str(), name.data(), FNM_PERIOD) == 0;
    });
}

void MemberChoice::see(const std::string& path) {
    for (const std::string_view part : split(path, "/")) {
        has_temporary_ |= part == "_temporary";
        has_success_ |= part == "_SUCCESS";
    }
}

void MemberChoice::see_link(const std::string& path, Monitor& monitor) {
    const bool is_wanted =
        patterns_->empty() ? likely_content(path) == Likely::kEdges : matches_a_pattern(path);
    if (!is_wanted || std::exchange(has_link_, true)) return;
    monitor.warn(
        fmt::format("{}: {} is a link, and links are not read; pack what it leads to, as `tar -h "
                    "--hard-dereference` does",
                    container_, excerpt(path)));
}

void MemberChoice::refuse_if_seen_before(const std::string& path) {
    constexpr size_t kMostUnsorted = 1024;
    const size_t hash = std::hash<std::string_view>()(
        std::string_view(path).substr(path.starts_with("./") ? 2 : 0));
    const auto unsorted = wanted_.end() - narrow<std::ptrdiff_t>(wanted_.size() % kMostUnsorted);
    if (std::binary_search(wanted_.begin(), unsorted, hash) ||
        std::find(unsorted, wanted_.end(), hash) != wanted_.end()) {
        throw InputError(
            fmt::format("{}: {} is there twice, as `tar -r` leaves a file that it replaces; unpack "
                        "the archive, which keeps the last",
                        container_, excerpt(path)));
    }
    wanted_.push_back(hash);
    if (wanted_.size() % kMostUnsorted != 0) return;
    std::sort(wanted_.end() - kMostUnsorted, wanted_.end());
    std::inplace_merge(wanted_.begin(), wanted_.end() - kMostUnsorted, wanted_.end());
}

void MemberChoice::tell(Monitor& monitor) const {
    if (has_temporary_ && !has_success_)
        monitor.warn(
            fmt::format("{}: it has _temporary and no _SUCCESS, so the job that writes it is "
                        "unfinished, and parts may be missing",
                        container_));
    if (!other_data_.empty())
        monitor.note(fmt::format("{}: {} was read, and not {} (--member overrides)", container_,
                                 candidates_.at(0), fmt::join(other_data_, ", ")));
}

bool MemberChoice::wants(const std::string& path) {
    see(path);
    const Likely likely = patterns_->empty()        ? likely_content(path)
                          : matches_a_pattern(path) ? Likely::kEdges
                                                    : Likely::kNoData;
    if (likely != Likely::kEdges) {
        remember(others_, path);
        if (likely == Likely::kOtherData) remember(other_data_, path);
        return false;
    }
    refuse_if_seen_before(path);

    const std::string family = family_of(without_codec_extension(lowercase(path)));
    if (candidates_.empty() || std::ranges::find(families_, family) == families_.end()) {
        if (families_.size() <= kMostNamesShown) families_.push_back(family);
        remember(candidates_, path);
    }
    if (!patterns_->empty() || is_header_file(path)) return true;
    if (family_.empty()) family_ = family;
    has_unlike_ |= family != family_;
    return !has_unlike_;
}

void MemberChoice::check() const {
    if (has_unlike_) {
        throw InputError(
            fmt::format("{}: several files may be the edges: {}; choose with --member PATTERN",
                        container_, fmt::join(candidates_, ", ")));
    }
    if (!candidates_.empty()) return;
    if (others_.empty())
        throw InputError(fmt::format("{}: this directory or archive holds no data", container_));
    throw InputError(fmt::format("{}: none of its files ({}) {}; choose with --member PATTERN",
                                 container_, fmt::join(others_, ", "),
                                 patterns_->empty() ? "looks like edges" : "matches"));
}

std::vector<std::string> edge_files_in(const std::string& directory,
                                       const std::vector<std::string>& patterns, Monitor& monitor) {
    namespace fs = std::filesystem;
    std::error_code unknown;
    MemberChoice choice(printable(directory), patterns,
                        fs::weakly_canonical(fs::path(directory) / ".", unknown).filename());
    std::vector<std::string> names;
    std::error_code error;
    for (fs::recursive_directory_iterator
             entry(directory, fs::directory_options::follow_directory_symlink, error),
         end;
         !error && entry != end; entry.increment(error)) {
        const std::string name = entry->path().lexically_relative(directory);
        choice.see(name);
        // A file that cannot be examined stays, so that opening it says why.
        if (!entry->is_directory(unknown)) {
            if (entry->file_size(unknown) != 0) names.push_back(name);
        } else if (patterns.empty() && is_hidden(name)) {
            entry.disable_recursion_pending();
        }
    }
    if (error) fail_system("list", directory, error.value());
    std::ranges::sort(names, {}, [](const std::string& name) {
        return std::pair(!is_header_file(name), std::string_view(name));
    });

    std::vector<std::string> paths;
    for (const std::string& name : names) {
        if (choice.wants(name)) paths.push_back(fs::path(directory) / name);
    }
    // A table is the graph if there is nothing else, whatever its name.
    if (paths.empty() && patterns.empty() && std::ranges::count_if(names, may_hold_data) == 1)
        return {fs::path(directory) / *std::ranges::find_if(names, may_hold_data)};
    choice.check();
    choice.tell(monitor);
    return paths;
}

}  // namespace trilith
