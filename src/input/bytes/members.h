// Tells which files of an archive or a directory are the graph, from their names alone.
#pragma once

#include <string>
#include <vector>

namespace trilith {

class MemberChoice {
public:
    /// With `patterns`, those files are wanted that match one, and no others.
    MemberChoice(std::string container, const std::vector<std::string>& patterns)
        : container_(std::move(container)), patterns_(&patterns) {}

    /// Sees the next file, by its path inside the container, and says whether it is to be read.
    bool wants(const std::string& path);
    /// Whether it has seen edge files that are not the parts of one.
    bool has_unlike_files() const { return has_unlike_; }
    /// Throws unless what it has seen is one graph.
    void check() const;

private:
    bool is_passed_over(const std::string& path);

    std::string container_;
    const std::vector<std::string>* patterns_;
    std::string family_;
    std::string main_matrix_;
    bool has_unlike_ = false;
    // The first few, for messages.
    std::vector<std::string> candidates_;
    std::vector<std::string> families_;
    std::vector<std::string> others_;
};

/// Whether the name is that of a file that holds only a header.
bool is_header_file(std::string_view path);

/// The files below `directory` that are the graph: any header file, and the rest in name order.
std::vector<std::string> edge_files_in(const std::string& directory,
                                       const std::vector<std::string>& patterns);

}  // namespace trilith
