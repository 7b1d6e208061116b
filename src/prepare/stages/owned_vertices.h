// Each vertex is owned by one peer, by ranges of ids. Every peer tells the owners the degrees that
// its own rows give, and the owners add them up. Only vertices cross between peers here, no rows.
#pragma once

#include "cluster/cluster.h"
#include "prepare/rank_vertices.h"

namespace trilith {

/// Gives the vertices that this peer owns their ranks, by ordinal. Their ordinals rise with their
/// ids, and their degrees are those of the whole graph.
using RankOwned = std::function<Column<Rank>(UnorderedIds owned)>;

// All peers call one of these, with the degrees among their rows. It returns the ranks of the
// caller's ordinals; one without a degree gets any value.

/// For ordinals that are the ids on all peers. Each sends the stretch of its degrees that it uses.
Column<Rank> rank_through_ranges(Cluster& cluster, const Column<uint32_t>& degrees,
                                 const RankOwned& rank_owned, const WorkPhase& phase);
/// For any ids. Each peer sends those that it has met.
Column<Rank> rank_through_mentions(Cluster& cluster, const UnorderedIds& local,
                                   const RankOwned& rank_owned, const WorkPhase& phase);

}  // namespace trilith
