// Writes a ModuleTree from a depth-first walk.
#pragma once

#include "graph/prepared_graph.h"

namespace trilith {

/// A child of a prime node.
struct Member {
    uint32_t start = 0;
    uint32_t size = 0;
    uint32_t nodes_end = 0;
    bool has_edges = false;
};

class TreeWriter {
public:
    explicit TreeWriter(Pages& pages);

    /// A node of kind kNone, or of its parent's kind if that is not prime, is skipped: its children
    /// go to that parent.
    void open(ModuleKind kind);
    void add_leaf();
    void close();
    /// Its children are the quotient ranks [first_rank, first_rank + ranks).
    void close_prime(uint32_t first_rank, uint32_t ranks, uint64_t edges_between_children);

    /// The leaf or node that was finished last.
    const Member& last() const { return last_; }
    /// The edges inside the children of the innermost open node.
    uint64_t edges_so_far() const { return open_.back().edges; }

    void add_member(const Member& member);

    /// The members' `neighbours` hold 1 where the real figure is wanted.
    ModuleTree finish();
    const Compression& counts() const { return counts_; }

private:
    struct Open {
        ModuleKind kind;
        uint32_t start;
        uint32_t first_node;
        uint64_t edges = 0;
        // How many skipped nodes have been opened inside it and not yet closed.
        uint32_t skipped = 0;
    };
    void add_child(uint32_t start, uint64_t edges);
    void write_node(uint32_t first_rank, uint32_t ranks);

    std::vector<Open> open_;
    uint32_t leaves_ = 0;
    Member last_;
    Compression counts_;
    ColumnWriter<uint8_t> kind_;
    ColumnWriter<uint32_t> start_, size_, descendants_, first_rank_, ranks_;
    ColumnWriter<uint64_t> inner_edges_;
    ColumnWriter<uint32_t> member_start_, member_size_, member_nodes_end_, member_has_edges_;
};

}  // namespace trilith
