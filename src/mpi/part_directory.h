// The output of `trilith-mpi list`: a part file for each shard, and a manifest once all are there.
// Until then a journal says which job the parts belong to, so that a second run can finish it.
#pragma once

#include <map>
#include <string>

#include <nlohmann/json.hpp>

#include "base/file.h"
#include "graph/triads.h"
#include "mpi/share_out.h"

namespace trilith::mpi {

/// What makes the parts of two runs interchangeable.
struct PartKind {
    uint64_t graph;
    std::string format;
    std::string codec;  ///< Its extension, or "".
    bool sorted;
    std::vector<std::string> types;  ///< Empty for all.
    std::string within;
    std::string touching;  ///< A checksum of the list, or "".
};

std::string part_path(const std::string& directory, const PartKind& kind, uint64_t shard);

/// Rank 0 keeps it.
class PartDirectory {
public:
    /// Keeps the parts of an earlier run of this job, and removes those of any other. The number
    /// of shards is `shards` if it is `chosen`, and otherwise that of the earlier run.
    PartDirectory(std::string directory, PartKind kind, uint64_t shards, bool chosen);

    uint64_t shards() const { return shards_; }
    bool replaced_other_job() const { return replaced_; }
    /// The parts that are done and recorded.
    const std::map<uint64_t, ShardResult>& finished() const { return finished_; }

    void record(uint64_t shard, ShardResult result);
    void write_manifest();

private:
    using Json = nlohmann::ordered_json;
    Json identity() const;
    Json entry(uint64_t shard) const;
    Json read_earlier_run() const;
    void keep_parts_of(const Json& earlier);
    void remove_parts() const;

    std::string directory_;
    PartKind kind_;
    uint64_t shards_;
    bool replaced_ = false;
    std::map<uint64_t, ShardResult> finished_;
    File journal_;
};

}  // namespace trilith::mpi
