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

// The numbered parts of one file have the same family.
std::string family_of(std::string_view path) {
    std::string family;
    for (std::string_view part : split(path, "/")) {
        const bool is_last = part.end() == path.end();
        // Spark puts ids of its own into the names of its parts, and values into those of folders.
        if (is_last && (part.starts_with("part-") || part.starts_with("part_")))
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
bool MemberChoice::is_passed_over(const std::string& path) {
    const std::string lower = lowercase(path);
    const std::string_view name = without_codec_extension(base_name(lower));
    if (is_hidden(path) || is_about_the_data(name)) return true;
    const auto parts = split(lower, "/");
    if (parts.size() < 2) return false;
    const std::string folder(parts[parts.size() - 2]);
    if (name == folder + ".mtx") main_matrix_ = folder;
    if (!name.starts_with(folder + '_')) return false;
    const std::string_view rest = name.substr(folder.size() + 1);
    return main_matrix_ == folder ||
           is_among(rest, "coord.mtx b.mtx x.mtx nodename.txt nodevalue.mtx nodeid.mtx");
}

bool MemberChoice::wants(const std::string& path) {
    const auto matches = [&](const std::string& pattern) {
        const std::string_view name = !contains(pattern, "/") ? base_name(path)
                                      : pattern.starts_with("./") || !path.starts_with("./")
                                          ? std::string_view(path)
                                          : std::string_view(path).substr(2);
        return fnmatch(pattern.c_str(), name.data(), FNM_PERIOD) == 0;
    };
    if (patterns_->empty() ? is_passed_over(path) : std::ranges::none_of(*patterns_, matches)) {
        remember(others_, path);
        return false;
    }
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
                                       const std::vector<std::string>& patterns) {
    namespace fs = std::filesystem;
    std::vector<std::string> names;
    std::error_code error;
    for (fs::recursive_directory_iterator
             entry(directory, fs::directory_options::follow_directory_symlink, error),
         end;
         !error && entry != end; entry.increment(error)) {
        const std::string name = entry->path().lexically_relative(directory);
        // A file that cannot be examined stays, so that opening it says why.
        std::error_code unknown;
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

    MemberChoice choice(printable(directory), patterns);
    std::vector<std::string> paths;
    for (const std::string& name : names) {
        if (choice.wants(name)) paths.push_back(fs::path(directory) / name);
    }
    choice.check();
    return paths;
}

}  // namespace trilith
