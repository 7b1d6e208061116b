// One thread's random access to a module tree.
#pragma once

#include "graph/prepared_graph.h"
#include "runtime/parallel.h"

namespace trilith {

struct Leaves {
    uint64_t start;
    uint64_t size;

    uint64_t end() const { return start + size; }
};

struct Module : Leaves {
    uint64_t nodes_end;  ///< One past its node, unless it is a leaf.
};

/// A child of a series node. It is joined to all the leaves before and after it.
struct SeriesChild {
    Module module;
    Leaves before;
    Leaves after;
    uint64_t ticket;  ///< Decides the shard of its triangles.
};

class alignas(kCacheLine) TreeReader {
public:
    TreeReader(const PreparedGraph& graph, size_t cache_bytes);

    Module member(Rank rank) {
        auto& [cached, module] = recent_[rank % recent_.size()];
        if (cached != rank || module.size == 0) {
            module = checked({{member_start_[rank], member_size_[rank]}, member_nodes_end_[rank]});
            cached = rank;
        }
        return module;
    }
    uint64_t inner_edges(const Module& module) {
        return module.size > 1 ? inner_edges_[module.nodes_end - 1] : 0;
    }

    /// Does nothing unless the node is a series node.
    void for_each_series_child(uint64_t node, const std::function<void(const SeriesChild&)>& take);

    /// The edges inside a module, as pairs of leaf ranges that are completely joined.
    void for_each_biclique(const Module& module, const std::function<void(Leaves, Leaves)>& take);

private:
    Module checked(const Module& module) const;
    Module module_of(uint64_t node) { return checked({{start_[node], size_[node]}, node + 1}); }
    uint64_t first_inside(uint64_t node);

    const PreparedGraph* graph_;
    std::vector<std::pair<Rank, Module>> recent_{2048};
    ColumnReader<uint8_t> kind_;
    ColumnReader<uint32_t> start_, size_, descendants_, first_rank_, ranks_;
    ColumnReader<uint32_t> member_start_, member_size_, member_nodes_end_, targets_;
    ColumnReader<uint64_t> inner_edges_, offsets_;
};

inline bool is_in(Shard shard, uint64_t ticket) { return ticket % shard.count == shard.index; }

}  // namespace trilith
