// How files are read. The defaults work out everything from a file's content.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace trilith {

enum class IdKind { kAuto, kNumber, kText };

struct InputOptions {
    /// auto, edges, adjlist, mtx, metis, dimacs, webgraph, bin32 or bin64.
    std::string format = "auto";
    /// A space stands for any run of spaces and tabs.
    std::optional<char> delimiter;
    std::optional<bool> header;
    /// Empty, or the two endpoint columns, by name or by number from 1.
    std::vector<std::string> columns;
    IdKind ids = IdKind::kAuto;
    /// Empty, or any name that iconv knows.
    std::string encoding;
    /// Drops the stored zeros of a Matrix Market file.
    bool skip_zeros = false;
};

}  // namespace trilith
