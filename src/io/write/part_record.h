// Trilith's record of the parts in a directory: a journal while they are written, and a manifest
// once all are there.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace trilith {

inline constexpr const char* kManifestName = "_manifest.json";
inline constexpr const char* kJournalName = ".trilith-journal";

/// What makes the parts of two runs interchangeable.
struct PartJob {
    std::string version;  ///< Another may cut the shards elsewhere.
    std::string graph;    ///< The checksum of its prepared file.
    std::string command;  ///< list, vertices or edges.
    std::string format;
    std::string codec;  ///< Its extension, or "".
    bool sorted = false;
    uint64_t shards = 0;
    std::vector<std::string> types = {};  ///< Empty for all.
    std::string within = {};
    std::string touching = {};  ///< A checksum of the list, or "".
    std::string since = {};
    std::string having = {};
    /// Empty if they follow from the graph alone.
    std::vector<std::string> columns = {};

    bool operator==(const PartJob&) const = default;

    std::string name_of_part(uint64_t shard) const;
    bool has_part(const std::string& name) const;
};

struct PartSize {
    uint64_t rows = 0;
    uint64_t bytes = 0;
};

struct PartRecord {
    PartJob job;
    std::map<uint64_t, PartSize> parts = {};

    /// Nothing if the directory has none. Throws if a file of its name is something else.
    static std::optional<PartRecord> read(const std::string& directory);

    uint64_t rows() const;
    /// The job on one line, and then a `journal_line` for each part.
    std::string journal() const;
    std::string journal_line(uint64_t shard) const;
    std::string manifest() const;
};

/// Throws a ResourceError for a file that is in the way of the parts.
[[noreturn]] void fail_unrecorded(const std::string& path);

}  // namespace trilith
