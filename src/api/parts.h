// Writes a graph's rows as the parts of a directory, for the library and both programs.
#pragma once

#include "cluster/cluster.h"
#include "io/write/part_directory.h"
#include "trilith/graph.h"

namespace trilith {

inline constexpr uint64_t kUsualShards = 16;

/// Throws a UsageError unless every shard can read the list.
std::string checksum_of_list(const VertexList& list);

/// Throws a UsageError for a selection that would leave some of the rows out.
void check_for_parts(const Selection& selection);

class PartWriter {
public:
    /// Throws for any fault of the question that shows without answering it.
    PartWriter(Graph& graph, Question question, const std::string& directory,
               const PartOptions& options);
    PartWriter(const PartWriter&) = delete;
    PartWriter& operator=(const PartWriter&) = delete;
    ~PartWriter();

    /// Its shards are those of the options, or else `kUsualShards`.
    const PartJob& job() const { return job_; }
    /// All peers call it with the ascending shards that are to be written. If it is true, they have
    /// read the graph for those together, and each must write its equal share of them, in order.
    bool deal_ahead(const PartPlan& plan, const std::vector<uint64_t>& shards,
                    Cluster& cluster) const;
    /// Writes the rows of a shard, unless their part is there.
    PartSize write(const PartPlan& plan, uint64_t shard) const;
    /// Writes all that `parts` lacks, and returns the rows of the whole. The caller commits.
    uint64_t fill(PartDirectory& parts) const;

private:
    Graph& graph_;
    Question question_;
    std::string directory_;
    PartOptions options_;
    PartJob job_;
};

}  // namespace trilith
