#include "analysis/modules/tree_writer.h"

namespace trilith {

TreeWriter::TreeWriter(Pages& pages)
    : open_{{ModuleKind::kNone, 0, 0}},
      kind_(pages),
      start_(pages),
      size_(pages),
      descendants_(pages),
      first_rank_(pages),
      ranks_(pages),
      inner_edges_(pages),
      member_start_(pages),
      member_size_(pages),
      member_nodes_end_(pages),
      member_has_edges_(pages) {}

void TreeWriter::open(ModuleKind kind) {
    if (kind == ModuleKind::kNone || (kind == open_.back().kind && kind != ModuleKind::kPrime)) {
        ++open_.back().skipped;
    } else {
        open_.push_back({kind, leaves_, narrow(kind_.size())});
    }
}

void TreeWriter::add_leaf() { add_child(leaves_++, 0); }

void TreeWriter::close() {
    if (open_.back().skipped > 0) {
        --open_.back().skipped;
        return;
    }
    ++(open_.back().kind == ModuleKind::kSeries ? counts_.series_modules
                                                : counts_.parallel_modules);
    write_node(0, 0);
}

void TreeWriter::close_prime(uint32_t first_rank, uint32_t ranks, uint64_t edges_between_children) {
    ++counts_.prime_modules;
    open_.back().edges += edges_between_children;
    write_node(first_rank, ranks);
}

void TreeWriter::write_node(uint32_t first_rank, uint32_t ranks) {
    const Open node = open_.back();
    open_.pop_back();
    descendants_.push(narrow(kind_.size()) - node.first_node);
    kind_.push(static_cast<uint8_t>(node.kind));
    start_.push(node.start);
    size_.push(leaves_ - node.start);
    inner_edges_.push(node.edges);
    first_rank_.push(first_rank);
    ranks_.push(ranks);
    add_child(node.start, node.edges);
}

void TreeWriter::add_child(uint32_t start, uint64_t edges) {
    last_ = {start, leaves_ - start, narrow(kind_.size()), edges > 0};
    Open& parent = open_.back();
    parent.edges += edges;
    if (parent.kind == ModuleKind::kSeries)
        parent.edges += uint64_t{start - parent.start} * last_.size;
}

void TreeWriter::add_member(const Member& member) {
    member_start_.push(member.start);
    member_size_.push(member.size);
    member_nodes_end_.push(member.nodes_end);
    member_has_edges_.push(member.has_edges ? 1 : 0);
}

ModuleTree TreeWriter::finish() {
    return {{kind_.finish(), start_.finish(), size_.finish(), descendants_.finish(),
             inner_edges_.finish(), first_rank_.finish(), ranks_.finish()},
            {member_start_.finish(), member_size_.finish(), member_nodes_end_.finish(),
             member_has_edges_.finish()}};
}

}  // namespace trilith
