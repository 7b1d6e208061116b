// A 32-bit token for each member of the quotient graphs, from which its leaves follow with no read.
// The token of a single leaf is its id. A larger one is the place of an entry in a table.
#pragma once

#include "graph/prepared_graph.h"
#include "storage/work_phase.h"

namespace trilith {

class MemberTokens {
public:
    /// Empty unless the ids are narrow and the table fits a third of the phase's memory.
    static std::optional<MemberTokens> make(const PreparedGraph& graph, const WorkPhase& phase);

    /// By rank.
    const Column<uint32_t>& tokens() const { return tokens_; }

    bool any_has_edges() const { return any_has_edges_; }

    bool is_leaf(uint32_t token) const { return token <= greatest_id_; }
    /// The ids of a single leaf lie in `token` itself.
    std::span<const uint32_t> ids_of(const uint32_t& token) const {
        if (is_leaf(token)) return {&token, 1};
        const uint32_t* entry = entry_of(token);
        return {entry + kHeadWords, entry[0]};
    }
    bool has_edges(uint32_t token) const { return !is_leaf(token) && entry_of(token)[1] > 0; }
    /// Calls `take(ids, other_ids)` for the edges inside a member that is no leaf.
    template <class Take>
    void for_each_biclique(uint32_t token, const Take& take) const {
        const auto ids = ids_of(token);
        const uint32_t* next = ids.data() + ids.size();
        for (uint32_t left = entry_of(token)[1]; left > 0; --left, next += kBicliqueWords)
            take(ids.subspan(next[0], next[1]), ids.subspan(next[2], next[3]));
    }

private:
    // An entry is the numbers of its leaves and of its bicliques, then the ids of the leaves, and
    // then the start and the size of both sides of each biclique.
    static constexpr size_t kHeadWords = 2;
    static constexpr size_t kBicliqueWords = 4;
    class Maker;

    const uint32_t* entry_of(uint32_t token) const { return &table_[token - greatest_id_ - 1]; }

    uint32_t greatest_id_ = 0;
    Buffer<uint32_t> table_;
    Budget budget_;  // For as much of the table as is filled.
    bool any_has_edges_ = false;
    Column<uint32_t> tokens_;
};

}  // namespace trilith
