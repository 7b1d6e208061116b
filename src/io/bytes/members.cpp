#include "io/bytes/members.h"

#include <fnmatch.h>

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/bytes/decompress.h"
#include "io/bytes/lake_tables.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr size_t kMostNamesShown = 12;

void remember(std::vector<std::string>& names, const std::string& name) {
    if (names.size() <= kMostNamesShown)
        names.push_back(names.size() < kMostNamesShown ? excerpt(name) : "...");
}

bool matches_a_pattern(const std::string& path, const std::vector<std::string>& patterns) {
    return std::ranges::any_of(patterns, [&](const std::string& pattern) {
        if (is_hidden(path) && !is_hidden(pattern)) return false;
        const std::string_view name = !contains(pattern, "/") ? base_name(path)
                                      : pattern.starts_with("./") || !path.starts_with("./")
                                          ? std::string_view(path)
                                          : std::string_view(path).substr(2);
        return fnmatch(pattern.c_str(), name.data(), 0) == 0;
    });
}

}  // namespace

bool may_be_read(const std::string& path, const std::vector<std::string>& patterns) {
    if (path.ends_with(".properties")) return true;  // Beside a WebGraph file.
    return patterns.empty() ? role_of(path) != FileRole::kNoData
                            : matches_a_pattern(path, patterns);
}

// SuiteSparse puts NAME/NAME_coord.mtx and the like beside NAME/NAME.mtx.
bool MemberChoice::accompanies_a_matrix(const std::string& path) const {
    const std::string name = plain_name(path);
    const std::string whole = lowercase(folder_ + '/' + path);
    const std::string folder(base_name(std::string_view(whole).substr(0, whole.rfind('/'))));
    const std::string matrix = plain_name(first_);
    const bool has_known_end =
        is_among(name.substr(name.rfind('_') + 1),
                 "coord.mtx b.mtx x.mtx nodename.txt nodevalue.mtx nodeid.mtx");
    return (name.starts_with(folder + '_') && (has_known_end || matrix == folder + ".mtx")) ||
           (has_known_end && matrix == name.substr(0, name.rfind('_')) + ".mtx");
}

void MemberChoice::see_folder(const std::string& path) {
    refuse_lake_log(container_, path);
    for (const std::string_view part : split(path, "/")) {
        if (part != "_SUCCESS" && part != "_temporary") continue;
        std::string folder(path.data(), part.data());
        if (part == "_SUCCESS") {
            if (unfinished_ == folder) unfinished_.reset();
            finished_ = std::move(folder);
        } else if (finished_ != folder && !unfinished_) {
            unfinished_ = std::move(folder);
        }
        return;
    }
}

bool MemberChoice::wants(const std::string& path, bool is_empty) {
    see_folder(path);
    // An empty file is only a marker, unless its name says that it should have held data.
    if (is_empty && !is_named_as_table(path) && promised_content(path).empty() &&
        role_of(path) != FileRole::kEdges)
        return false;
    const bool is_wanted =
        patterns_->empty() ? !is_hidden(path) && choose(path) : matches_a_pattern(path, *patterns_);
    if (!is_wanted) {
        remember(unwanted_, path);
    } else if (first_.empty()) {
        first_ = path;
    }
    return is_wanted;
}

bool MemberChoice::choose(const std::string& path) {
    std::string family = family_of(path);
    // A file beside its compressed copy would be read twice.
    const bool is_copy =
        path != last_ && without_codec_extension(path) == without_codec_extension(last_);
    if (family == family_ && !is_copy) {
        last_ = path;
        return !has_rivals_;
    }
    FileRole role = role_of(path);
    if (role == FileRole::kNoData) return false;
    if (accompanies_a_matrix(path)) role = FileRole::kSideTable;
    if (role == FileRole::kUnclear && unclear_.empty()) unclear_ = path;
    has_unclear_edges_ |= role == FileRole::kUnclear && is_named_as_edges(plain_name(path));
    if (role == FileRole::kUnclear || role == FileRole::kSideTable) {
        remember(other_data_, path);
        return false;
    }
    if (is_header_file(path)) return true;
    if (family_.empty()) {
        first_ = last_ = path;
        family_ = std::move(family);
        are_named_as_edges_ = role == FileRole::kEdges;
        return true;
    }
    has_rivals_ = true;
    if (rivals_.size() <= kMostNamesShown && std::ranges::count(rival_families_, family) == 0) {
        rival_families_.push_back(std::move(family));
        remember(rivals_, path);
    }
    return false;
}

std::optional<std::string> MemberChoice::only_data() const {
    if (!first_.empty() || unclear_.empty() || other_data_.size() > 1 || unfinished_)
        return std::nullopt;
    return unclear_;
}

std::optional<std::string> MemberChoice::conclude() const {
    const auto fail = [&](const std::string& cause) {
        throw InputError(fmt::format("{}: {}", container_, cause));
    };
    if (unfinished_ && patterns_->empty())
        fail(fmt::format(
            "it has {}_temporary and no _SUCCESS, so the job that writes it is unfinished, and "
            "parts may be missing; wait for it, or read what is there with {}",
            printable(*unfinished_), option("member", "PATTERN")));
    if (first_.empty() && unwanted_.empty()) fail("this directory or archive holds no data");
    if (first_.empty())
        fail(fmt::format("none of its files ({}) {}; choose with {}", fmt::join(unwanted_, ", "),
                         patterns_->empty() ? "looks like edges" : "matches",
                         option("member", "PATTERN")));
    if (has_rivals_ || (!unclear_.empty() && (!are_named_as_edges_ || has_unclear_edges_)))
        fail(
            fmt::format("several files may be the edges: {}, {}, each with any that are numbered "
                        "like it; choose with {}",
                        excerpt(first_), fmt::join(has_rivals_ ? rivals_ : other_data_, ", "),
                        option("member", "PATTERN")));
    if (other_data_.empty()) return std::nullopt;
    return fmt::format("{}: {} was read, and not {} ({} overrides)", container_, excerpt(first_),
                       fmt::join(other_data_, ", "), option("member"));
}

}  // namespace trilith
