// Each vertex is owned by one peer, by ranges of ids. Every peer tells the owners the degrees that
// its own rows give, and the owners add them up. Only vertices cross between peers here, no rows.
#pragma once

#include "cluster/cluster.h"
#include "prepare/rank_vertices.h"

namespace trilith {

class OwnedVertices {
public:
    OwnedVertices() = default;
    OwnedVertices(const OwnedVertices&) = delete;
    OwnedVertices& operator=(const OwnedVertices&) = delete;
    virtual ~OwnedVertices() = default;

    /// Their ordinals rise with their ids, and their degrees are those of the whole graph.
    UnorderedIds owned;

    /// Gives out a value for each owned ordinal, once. Returns those of this peer's own ordinals;
    /// one without a degree has any value.
    virtual Column<uint32_t> answer(const Column<uint32_t>& values, const WorkPhase& phase) = 0;
};

// All peers call one of these, with the degrees among their rows.
/// For ordinals that are the ids on all peers. Each sends the stretch of its degrees that it uses.
std::unique_ptr<OwnedVertices> own_by_ranges(Cluster& cluster, const Column<uint32_t>& degrees,
                                             const WorkPhase& phase);
/// For any ids. Each sends those that it has met.
std::unique_ptr<OwnedVertices> own_by_mentions(Cluster& cluster, const UnorderedIds& local,
                                               const WorkPhase& phase);

}  // namespace trilith
