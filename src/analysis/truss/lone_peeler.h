// Peels one edge at a time, at the cost of its shorter list. Each neighbour there is looked up
// singly, through caches. That serves the edges for which a batch would fetch a hub's long list to
// meet a few entries, as each round of a long cascade would.
#pragma once

#include "analysis/truss/held_lists.h"
#include "analysis/truss/losses.h"
#include "storage/cached_array.h"

namespace trilith {

template <class Index>
class LonePeeler {
public:
    /// `words` is null if the supports are held. It takes `bytes` of the budget.
    LonePeeler(const UndirectedLists& stored, const HeldLists<Index>& held, Spool* words,
               PeelRound& round, const Budget& budget, size_t bytes)
        : held_(held),
          round_(round),
          offsets_(*stored.offsets, budget, held.offsets.size() > 0 ? 0 : bytes / 4),
          entries_(*stored.neighbours, budget, bytes / 2) {
        if (words != nullptr) words_.emplace(*words, budget, bytes / 4);
        for (uint64_t vertex = 0; vertex < stored.vertices; ++vertex) {
            if (extent_of(narrow(vertex)).size() >= kLeastHubList) hubs_end_ = narrow(vertex + 1);
        }
    }

    /// Peels those of a batch that are cheaper alone, and returns the others. The batch is in the
    /// order of its targets.
    std::span<uint128_t> peel_cheaper_ones(std::span<uint128_t> batch) {
        size_t kept = 0;
        size_t first = 0;
        // An edge's share of what any batch costs, in fetched entries.
        const size_t overhead = kEntriesPerBatch / batch.size();
        while (first < batch.size() &&
               (target_of(batch[first]) < hubs_end_ || overhead >= kEntriesPerLookup)) {
            const Rank hub = target_of(batch[first]);
            size_t end = first;
            while (end < batch.size() && target_of(batch[end]) == hub) ++end;
            const auto edges = batch.subspan(first, end - first);
            first = end;
            const uint64_t fetched =
                (hub < held_.end ? 0 : extent_of(hub).size()) + overhead * edges.size();
            if (have_fewer_neighbours(edges, fetched / kEntriesPerLookup)) {
                // Cones that lie close then share their blocks.
                std::ranges::sort(edges);
                for (const uint128_t edge : edges) peel(edge);
            } else {
                for (const uint128_t edge : edges) batch[kept++] = edge;
            }
        }
        if (kept == first) return batch;
        std::copy_backward(batch.data(), batch.data() + kept, batch.data() + first);
        return batch.subspan(first - kept);
    }

    void peel(uint128_t edge) {
        Rank near = cone_of(edge);
        Rank far = target_of(edge);
        if (extent_of(far).size() < extent_of(near).size()) std::swap(near, far);
        set_word(number_of_edge(edge), kPeeled | round_.level);
        lookups_ += extent_of(near).size();
        for (Extent rest = extent_of(near); rest.size() > 0; ++rest.first) {
            const auto [third, first] = entry(rest.first);
            if (word(first) >= kPeeled) continue;
            const std::optional<Index> second = edge_between(far, third);
            if (!second || word(*second) >= kPeeled) continue;
            take_triangle(first, near, third);
            take_triangle(*second, far, third);
        }
    }

    /// Its work so far, in which a block that had to be read counts as many lookups.
    uint64_t lookups() const {
        return lookups_ + kLookupsPerMiss * (offsets_.misses() + entries_.misses() +
                                             (words_ ? words_->misses() : 0));
    }

    /// Afterwards the stored supports may be used by others.
    void flush() {
        if (words_) words_->flush();
    }

private:
    static constexpr size_t kLeastHubList = 256;
    // What takes as long as fetching so many entries of a list.
    static constexpr size_t kEntriesPerLookup = 32;
    static constexpr size_t kEntriesPerBatch = 4096;
    static constexpr size_t kLookupsPerMiss = 48;

    Extent extent_of(Rank vertex) {
        if (held_.offsets.size() > 0)
            return {held_.offsets[vertex], held_.offsets[vertex + size_t{1}]};
        return {offsets_[vertex], offsets_[vertex + uint64_t{1}]};
    }

    std::pair<Rank, Index> entry(uint64_t place) {
        if (place < held_.entries.ranks.size())
            return {held_.entries.ranks[place], held_.entries.edges[place]};
        const Neighbour<Index> stored = entries_[place];
        return {Rank{stored.rank}, Index{stored.edge}};
    }

    bool have_fewer_neighbours(std::span<const uint128_t> edges, uint64_t most) {
        // The cone of an edge that is in a triangle has at least two.
        uint64_t neighbours = 2 * edges.size();
        for (size_t i = 0; i < edges.size() && neighbours <= most; ++i)
            neighbours += less(extent_of(cone_of(edges[i])).size(), 2);
        return neighbours <= most;
    }

    // The later rank has the shorter list, and in a cascade that is soon needed anyway.
    std::optional<Index> edge_between(Rank one, Rank other) {
        if (one >= held_.end && one < other) std::swap(one, other);
        const Extent list = extent_of(one);
        const uint64_t place = first_failing(list.first, list.end,
                                             [&](uint64_t at) { return entry(at).first < other; });
        if (place == list.end || entry(place).first != other) return std::nullopt;
        return entry(place).second;
    }

    uint32_t word(uint64_t edge) { return words_ ? (*words_)[edge] : round_.supports.word(edge); }
    void set_word(uint64_t edge, uint32_t value) {
        words_ ? words_->set(edge, value) : round_.supports.set(edge, value);
    }

    void take_triangle(uint64_t edge, Rank one, Rank other) {
        const uint32_t support = word(edge);
        if (support <= round_.level) return;
        set_word(edge, support - 1);
        if (support - 1 == round_.level) round_.on_due(0, one, other, edge);
    }

    const HeldLists<Index>& held_;
    PeelRound& round_;
    CachedArray<Index> offsets_;
    CachedArray<Neighbour<Index>> entries_;
    std::optional<CachedArray<uint32_t>> words_;
    uint64_t lookups_ = 0;
    Rank hubs_end_ = 0;  // No later rank has a long list.
};

}  // namespace trilith
