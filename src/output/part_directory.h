// A result as a directory: a part file for each shard, and a manifest once all are there. Until
// then a journal says which job the parts belong to, so that a second run can finish it.
#pragma once

#include <map>
#include <string>

#include "base/file.h"

namespace trilith {

/// What makes the parts of two runs interchangeable.
struct PartKind {
    uint64_t graph;
    std::string format;
    std::string codec;  ///< Its extension, or "".
    bool sorted;
    std::vector<std::string> types;  ///< Empty for all.
    std::string within;
    std::string touching;  ///< A checksum of the list, or "".
    /// "vertices" or "edges", whose parts are never kept; empty for triangles.
    std::string rows = {};
};

struct PartSize {
    uint64_t rows = 0;
    uint64_t bytes = 0;
};

std::string part_path(const std::string& directory, const PartKind& kind, uint64_t shard);

/// One process keeps it.
class PartDirectory {
public:
    /// Keeps the parts of an earlier run of this job, and removes those of any other. The number
    /// of shards is `shards` if it is `chosen`, and otherwise that of the earlier run.
    PartDirectory(std::string directory, PartKind kind, uint64_t shards, bool chosen);

    uint64_t shards() const { return shards_; }
    /// What to tell the user about an earlier run, or "".
    const std::string& note() const { return note_; }
    /// The parts that are done and recorded.
    const std::map<uint64_t, PartSize>& finished() const { return finished_; }
    uint64_t rows() const;

    void record(uint64_t shard, PartSize size);
    void write_manifest();

private:
    std::string directory_;
    PartKind kind_;
    uint64_t shards_;
    std::string note_;
    std::map<uint64_t, PartSize> finished_;
    File journal_;
};

}  // namespace trilith
