// Tells which files of an archive or a directory are the graph, from their names alone.
#pragma once

#include <string>
#include <vector>

#include "base/monitor.h"

namespace trilith {

class MemberChoice {
public:
    /// With `patterns`, those files are wanted that match one, and no others.
    /// `folder` is the name of what holds the paths, if they do not begin with it.
    MemberChoice(std::string container, const std::vector<std::string>& patterns,
                 std::string folder = "")
        : container_(std::move(container)), folder_(std::move(folder)), patterns_(&patterns) {}

    /// Sees the next file, by its path inside the container, and says whether it is to be read.
    bool wants(const std::string& path);
    /// The same for a folder or an empty file, and for a link, which cannot be followed.
    void see(const std::string& path);
    void see_link(const std::string& path, Monitor& monitor);
    /// Whether it has seen edge files that are not the parts of one.
    bool has_unlike_files() const { return has_unlike_; }
    /// Throws unless what it has seen is one graph.
    void check() const;
    /// Names what was passed over and could hold edges, and warns if the graph may be unfinished.
    void tell(Monitor& monitor) const;

private:
    /// By its name, a file is edges, or data of another kind, or no data.
    enum class Likely { kEdges, kOtherData, kNoData };

    Likely likely_content(const std::string& path);
    bool matches_a_pattern(const std::string& path) const;
    void refuse_if_seen_before(const std::string& path);

    std::string container_;
    std::string folder_;
    const std::vector<std::string>* patterns_;
    std::string family_;
    std::string main_matrix_;
    bool has_unlike_ = false;
    bool has_temporary_ = false;
    bool has_success_ = false;
    bool has_link_ = false;
    std::vector<size_t> wanted_;  // Hashes of paths, in order but for the last few.
    // The first few, for messages.
    std::vector<std::string> candidates_;
    std::vector<std::string> families_;
    std::vector<std::string> others_;
    std::vector<std::string> other_data_;
};

/// Whether the name is that of a file that holds only a header.
bool is_header_file(std::string_view path);

/// The files below `directory` that are the graph: any header file, and the rest in name order.
std::vector<std::string> edge_files_in(const std::string& directory,
                                       const std::vector<std::string>& patterns, Monitor& monitor);

}  // namespace trilith
