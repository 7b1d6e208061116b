#include "analysis/modules/member_tokens.h"

#include "analysis/modules/tree_reader.h"

namespace trilith {

// One thread's part in making the tokens, a slice of the ranks at a time.
class alignas(kCacheLine) MemberTokens::Maker {
public:
    static constexpr size_t kSliceRanks = 4 * kColumnBlock;

    struct Shared {
        std::span<uint32_t> table;
        std::atomic<uint64_t> used_words = 0;
        std::atomic<bool> any_has_edges = false;

        bool has_overflowed() const { return used_words > table.size(); }
    };

    Maker(const PreparedGraph& graph, Shared& shared, size_t cache_bytes)
        : graph_(&graph),
          shared_(&shared),
          tree_(graph, cache_bytes / 2),
          ids_(graph.ids.numbers, cache_bytes / 2) {}

    void take_slice(uint64_t first) {
        first_ = first;
        count_ = std::min(kSliceRanks, graph_->lists.vertices() - first);
    }
    void make_tokens() {
        for (size_t i = 0; i < count_; ++i) {
            const Module member = tree_.member(narrow(first_ + i));
            tokens_[i] = member.size == 1 ? id_of(member.start) : add_entry(member);
        }
    }
    std::span<const uint32_t> tokens() const { return tokens_.first(count_); }

private:
    uint32_t id_of(uint64_t leaf) {
        const Id id = ids_[leaf];
        if (id > graph_->ids.greatest) fail_damaged(graph_->lists.source, "an id is too large");
        return low_half(id);
    }

    // Once the table has overflowed, the token means nothing.
    uint32_t add_entry(const Module& member) {
        if (shared_->has_overflowed()) return 0;
        uint64_t bicliques = 0;
        tree_.for_each_biclique(member, [&](Leaves /*one*/, Leaves /*other*/) { ++bicliques; });
        const uint64_t words = kHeadWords + member.size + kBicliqueWords * bicliques;
        const uint64_t place = shared_->used_words.fetch_add(words);
        if (place + words > shared_->table.size()) return 0;

        uint32_t* to = &shared_->table[place];
        *to++ = narrow(member.size);
        *to++ = narrow(bicliques);
        for (uint64_t leaf = member.start; leaf < member.end(); ++leaf) *to++ = id_of(leaf);
        tree_.for_each_biclique(member, [&](Leaves one, Leaves other) {
            for (const Leaves side : {one, other}) {
                if (side.start < member.start || side.end() > member.end())
                    fail_damaged(graph_->lists.source, "a module's children");
                *to++ = narrow(side.start - member.start);
                *to++ = narrow(side.size);
            }
        });
        if (bicliques > 0 && !shared_->any_has_edges) shared_->any_has_edges = true;
        return narrow(graph_->ids.greatest + 1 + place);
    }

    const PreparedGraph* graph_;
    Shared* shared_;
    TreeReader tree_;
    ColumnReader<uint64_t> ids_;
    SmallBuffer<uint32_t, kSliceRanks> tokens_;
    uint64_t first_ = 0;
    size_t count_ = 0;
};

std::optional<MemberTokens> MemberTokens::make(const PreparedGraph& graph, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    if (!graph.ids.are_narrow()) return std::nullopt;
    MemberTokens made;
    made.greatest_id_ = low_half(graph.ids.greatest);
    made.table_ = Buffer<uint32_t>::prepaid(
        std::min<size_t>(bytes / 3 / sizeof(uint32_t), UINT32_MAX - made.greatest_id_));

    // Leaves need not lie in the order of the ranks, so a few threads with large caches do best.
    const size_t cache_bytes = bytes / 2;
    const Threads threads = phase.threads().at_most(
        std::max<uint64_t>(cache_bytes / (2 * sizeof(Id) * graph.ids.size() + kMiB), 2));
    Budget of_making = phase.budget().split(made.table_.size() * sizeof(uint32_t) + cache_bytes);
    Maker::Shared shared{made.table_};
    auto makers = one_per_thread<Maker>(threads, graph, shared, cache_bytes / threads);
    ColumnWriter<uint32_t> tokens(phase.pages());
    uint64_t next = 0;
    run_ordered(threads,
                {[&](unsigned thread) {
                     if (next >= graph.lists.vertices() || shared.has_overflowed()) return false;
                     makers[thread].take_slice(std::exchange(next, next + Maker::kSliceRanks));
                     return true;
                 },
                 [&](unsigned thread) { makers[thread].make_tokens(); },
                 [&](unsigned thread) { tokens.append(makers[thread].tokens()); }});
    if (shared.has_overflowed()) return std::nullopt;
    makers.clear();
    of_making = {};
    made.budget_ = phase.budget().split(shared.used_words * sizeof(uint32_t));
    made.any_has_edges_ = shared.any_has_edges;
    made.tokens_ = tokens.finish();
    return made;
}

}  // namespace trilith
