// Tells which files of an archive or a directory are the graph. It sees each name once, in the
// order of a stream, and holds only a few.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/bytes/file_names.h"

namespace trilith {

class MemberChoice {
public:
    /// With `patterns`, those files are wanted that match one, and no others.
    /// `folder` is the name of what holds the paths, if they do not begin with it.
    MemberChoice(std::string container, const std::vector<std::string>& patterns,
                 std::string folder = "")
        : container_(std::move(container)), folder_(std::move(folder)), patterns_(&patterns) {}

    /// Sees the next file, by its path inside the container, and says whether it is to be read.
    bool wants(const std::string& path, bool is_empty = false);
    void see_folder(const std::string& path);

    /// Whether more than one table has been seen that may be the edges.
    bool is_in_doubt() const { return has_rivals_; }
    /// The file of unclear role, if there is no other data.
    std::optional<std::string> only_data() const;
    /// Throws unless the wanted files are one graph. Returns a note, if data was passed over.
    std::optional<std::string> conclude() const;

private:
    bool accompanies_a_matrix(const std::string& path) const;
    bool choose(const std::string& path);

    std::string container_;
    std::string folder_;
    const std::vector<std::string>* patterns_;

    // Of the wanted files.
    std::string first_;
    std::string last_;
    std::string family_;
    bool are_named_as_edges_ = false;
    bool has_unclear_edges_ = false;  // As edges.log is, beside edges.log.1.

    bool has_rivals_ = false;
    std::string unclear_;
    // Folders: the last with a _SUCCESS, and one with a _temporary that lacks it.
    std::optional<std::string> finished_;
    std::optional<std::string> unfinished_;

    // The first few, for messages.
    std::vector<std::string> rival_families_;
    std::vector<std::string> rivals_;
    std::vector<std::string> other_data_;
    std::vector<std::string> unwanted_;
};

/// Whether a file at this path in a directory could be read as a part of the graph.
bool may_be_read(const std::string& path, const std::vector<std::string>& patterns);

}  // namespace trilith
