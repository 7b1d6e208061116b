// Each vertex is owned by one peer, by ranges of ids. Every peer tells the owners the degrees that
// its own rows give, and the owners add them up. Only vertices cross between peers here, no rows.
#pragma once

#include "cluster/cluster.h"
#include "prepare/rank_vertices.h"

namespace trilith {

class OwnedVertices {
public:
    /// All peers make one, from the degrees among their rows.
    OwnedVertices(Cluster& cluster, const UnorderedIds& local, const WorkPhase& phase);

    /// Their ordinals rise with their ids, and their degrees are those of the whole graph.
    const UnorderedIds& owned() const { return owned_; }

    /// Tells each peer the `values` of the vertices that it has mentioned. Returns what this one is
    /// told, by its own ordinals; those without a degree have any value. Call it once.
    Column<uint32_t> answer(const Column<uint32_t>& values, const WorkPhase& phase) const;

    /// A message of mentions, where it lies in the spool.
    struct Stored {
        uint64_t offset;
        size_t bytes;
    };
    struct Inbox {
        std::shared_ptr<Spool> spool;
        std::vector<std::vector<Stored>> by_sender;
        size_t message_bytes = 0;
    };

private:
    template <class Key>
    void send_mentions(const UnorderedIds& local, const WorkPhase& phase);

    Cluster& cluster_;
    bool are_names_;
    Column<uint32_t> local_degrees_;
    std::vector<uint64_t> sent_;  // To each owner.
    // A mention begins with a degree, in whose place the owner puts its own ordinal.
    Inbox inbox_;
    UnorderedIds owned_;
};

}  // namespace trilith
