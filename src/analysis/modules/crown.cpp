#include "analysis/modules/crown.h"

#include "analysis/modules/decompose.h"
#include "analysis/modules/refinement.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

class FlatCrown final : public Crown {
public:
    FlatCrown(const OrientedGraph& rest, uint64_t all_edges) : all_edges_(all_edges) {
        quotients_ = rest;
        turns_ = low_halves(counting_from(0, rest.vertices()));
    }

    void advance(TreeWriter& tree) override {
        if (quotients_.vertices() == 0) return;
        if (done_ == 0) {
            tree.open(ModuleKind::kPrime);
        } else {
            tree.add_member(tree.last());
        }
        if (done_++ == quotients_.vertices())
            tree.close_prime(0, narrow(quotients_.vertices()), all_edges_ - tree.edges_so_far());
    }

private:
    uint64_t all_edges_;
    uint64_t done_ = 0;
};

class DecomposedCrown final : public Crown {
public:
    DecomposedCrown(const OrientedGraph& rest, Pages& pages)
        : tree_(decompose(rest, pages.monitor())) {
        rank_members();
        const auto edges = tree_.prime_edges.first(tree_.prime_edge_count);
        for (uint64_t& edge : edges) {
            const Rank a = rank_of_[high_half(edge)];
            const Rank b = rank_of_[low_half(edge)];
            edge = std::max(join(a, b), join(b, a));
        }
        sort_interruptibly(edges, pages.monitor());
        OrientedGraphWriter quotients(pages, edges.size());
        const SortedSink<uint64_t> sink = quotients.sink(1);
        sink.take(0, edges);
        sink.follow(0, edges);
        quotients_ = quotients.finish(members_.size());
        tree_.prime_edges = {};

        std::vector<uint32_t> turns(rest.vertices());
        uint32_t turn = 0;
        while (const auto vertex = walk([](uint32_t /*node*/) {}, [](uint32_t /*node*/) {}))
            turns[*vertex] = turn++;
        ColumnWriter<uint32_t> writer(pages);
        writer.append(turns);
        turns_ = writer.finish();
        offsets_.emplace(quotients_.offsets);
        targets_.emplace(quotients_.targets);
    }

    void advance(TreeWriter& tree) override {
        const auto open = [&](uint32_t node) { tree.open(tree_.nodes[node].kind); };
        const auto close = [&](uint32_t node) {
            if (tree_.nodes[node].kind == ModuleKind::kPrime) {
                close_prime(node, tree);
            } else {
                tree.close();
            }
            if (rank_of_[node] != kNoNode) members_[rank_of_[node]] = tree.last();
        };
        if (walk(open, close)) return;
        for (const Member& member : members_) tree.add_member(member);
    }

private:
    static constexpr uint32_t kNoNode = Decomposition::kNoNode;

    // Each prime node's children get a range of ranks, by falling degree.
    void rank_members() {
        auto& nodes = tree_.nodes;
        std::vector<uint32_t> degrees(nodes.size());
        for (const uint64_t edge : tree_.prime_edges.first(tree_.prime_edge_count)) {
            ++degrees[high_half(edge)];
            ++degrees[low_half(edge)];
        }
        rank_of_.assign(nodes.size(), kNoNode);
        Rank next = 0;
        for (auto& node : nodes) {
            if (node.kind != ModuleKind::kPrime) continue;
            std::vector<uint64_t> children;
            for (uint32_t child = node.first_child; child != kNoNode;
                 child = nodes[child].next_sibling) {
                children.push_back(join(~degrees[child], child));
            }
            sort_keys(children);
            for (const uint64_t child : children) rank_of_[low_half(child)] = next++;
            relink(node, children);
        }
        members_.resize(next);
    }

    // With leaves in the order of ranks, reading the members' ids is a scan.
    void relink(Decomposition::Node& node, std::span<const uint64_t> children) {
        uint32_t* link = &node.first_child;
        for (const uint64_t child : children) {
            *link = low_half(child);
            link = &tree_.nodes[*link].next_sibling;
        }
        *link = kNoNode;
    }

    void close_prime(uint32_t node, TreeWriter& tree) {
        const Rank first = rank_of_[tree_.nodes[node].first_child];
        Rank rank = first;
        uint64_t edges = 0;
        for (uint32_t child = tree_.nodes[node].first_child; child != kNoNode;
             child = tree_.nodes[child].next_sibling, ++rank) {
            for (uint64_t at = (*offsets_)[rank], end = (*offsets_)[rank + 1]; at < end; ++at) {
                edges += uint64_t{members_[rank].size} * members_[(*targets_)[at]].size;
            }
        }
        tree.close_prime(first, rank - first, edges);
    }

    // Goes on depth-first, and stops inside the next vertex. After the end it starts again.
    template <class Open, class Close>
    std::optional<uint32_t> walk(const Open& open, const Close& close) {
        uint32_t next = path_.empty() ? 0 : kNoNode;
        while (next == kNoNode) {
            close(path_.back());
            next = tree_.nodes[path_.back()].next_sibling;
            path_.pop_back();
            if (path_.empty()) return std::nullopt;
        }
        for (; next != kNoNode; next = tree_.nodes[next].first_child) {
            path_.push_back(next);
            open(next);
        }
        return tree_.nodes[path_.back()].vertex;
    }

    Decomposition tree_;
    std::vector<Rank> rank_of_;
    std::vector<Member> members_;
    std::vector<uint32_t> path_;
    std::optional<ColumnReader<uint64_t>> offsets_;
    std::optional<ColumnReader<Rank>> targets_;
};

}  // namespace

std::unique_ptr<Crown> make_flat_crown(const OrientedGraph& rest, uint64_t all_edges) {
    return std::make_unique<FlatCrown>(rest, all_edges);
}

std::unique_ptr<Crown> make_decomposed_crown(const OrientedGraph& rest, Pages& pages) {
    return std::make_unique<DecomposedCrown>(rest, pages);
}

}  // namespace trilith
