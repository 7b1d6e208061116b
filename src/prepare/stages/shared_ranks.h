// Ranks the vertices of all peers as one process would: by falling degree, and then by id. The
// owners' ranges of ids rise, so each needs to know only how many of every degree come before its
// own.
#pragma once

#include "prepare/arc_keys.h"
#include "prepare/stages/owned_vertices.h"

namespace trilith {

class SharedRanks {
public:
    /// All peers make one, and make the same calls.
    SharedRanks(Cluster& cluster, const UnorderedIds& local, const WorkPhase& phase);

    /// Of the whole graph.
    const RankOrder& order() const { return order_; }
    /// The ranks of this peer's ordinals. It is given only once.
    Column<Rank> take_ranks() { return std::exchange(ranks_, {}); }

    /// This peer's part of the columns of ids.
    Ids part_of_ids(const WorkPhase& phase) const;
    QuotedId quote_id_of(Rank rank) const;

private:
    /// The owned vertices of one degree.
    struct Run {
        Rank first;
        uint32_t vertices;
    };
    RankOrder place_runs();

    Cluster& cluster_;
    UnorderedIds owned_;
    RankOrder order_;
    std::vector<Run> runs_;  // One for each degree of the whole graph.
    Column<Rank> ranks_;
};

}  // namespace trilith
