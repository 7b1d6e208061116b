// The connected components of a graph whose nodes and links need not fit in memory.
//
// Links wait at the range of their larger node. Ranges are contracted from the last to the first:
// nodes are united in memory, and where a component reaches two earlier nodes, those are linked
// instead. So links never grow in number, and what is left is a forest in which each node points to
// a smaller one. Values then flow through it from the first range to the last.
#pragma once

#include "storage/buckets.h"
#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

class Components {
public:
    /// It takes up to an eighth of the phase. The calls below that get a budget need a third more.
    Components(uint64_t nodes, const WorkPhase& phase);

    /// Each thread passes its own number.
    void link(unsigned thread, uint64_t larger, uint64_t smaller) {
        writers_[thread].add(larger >> range_bits_, Link{narrow(larger & mask()), smaller});
    }

    /// Whether the links take more scratch space than is in proportion to the nodes.
    bool is_full() const { return buckets_.stored_bytes() > full_bytes_; }

    // These need all other threads to be idle.
    void contract(const Budget& budget);
    /// Contracts, and gives each node its root: the least node of its component.
    Column<uint64_t> find_roots(const Budget& budget) {
        contract(budget);
        return spread(counting_from(0, nodes_), budget);
    }
    /// Gives each node its root's entry of `values`. All links must have been contracted.
    template <class T>
    Column<T> spread(const Column<T>& values, const Budget& budget);

private:
    struct [[gnu::packed]] Link {
        uint32_t offset;  // Of a node within its range.
        uint64_t other;
    };

    uint64_t mask() const { return (uint64_t{1} << range_bits_) - 1; }
    /// The entries of a range. Each is how far its node's parent lies before it.
    std::span<uint64_t> load(size_t range, const Buffer<uint64_t>& room) const;
    Buffer<uint64_t> room_for_range(const Budget& budget) const;
    template <class Take>
    void for_each_link(size_t range, Buckets::Readers& reader, Afterwards afterwards,
                       const Take& take);

    WorkPhase phase_;
    uint64_t nodes_;
    unsigned range_bits_;
    uint64_t full_bytes_;
    Buckets buckets_;
    std::vector<Buckets::Writer> writers_;
    Spool forest_;
};

}  // namespace trilith
