// What `Graph::write_parts` and `trilith-mpi` have in common.
#pragma once

#include "output/part_directory.h"
#include "trilith/graph.h"

namespace trilith {

inline constexpr uint64_t kUsualShards = 16;

/// Without the slashes at its end, so that its name can choose a format.
std::string directory_name(std::string directory);

/// Throws a UsageError unless every shard can read the list.
std::string checksum_of_list(const VertexList& list);

/// Writes the triangles of a shard, unless their part is there.
PartSize write_part(Graph& graph, const std::string& directory, const PartKind& kind,
                    const Selection& selection);

}  // namespace trilith
