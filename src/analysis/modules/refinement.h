// Partition refinement. After a part splits, only the edges of its smaller side are read, so all
// the splits of a whole decomposition read O(m log n) edges.
#pragma once

#include <span>
#include <vector>

#include "runtime/buffer.h"
#include "runtime/monitor.h"

namespace trilith {

/// Sorts keys in pieces that are short enough for a request to stop to be seen between them.
void sort_interruptibly(std::span<uint64_t> keys, const Monitor& monitor);

/// An undirected graph in memory, each edge from both ends.
struct Adjacency {
    std::vector<uint32_t> offsets;
    Buffer<uint32_t> neighbours;

    /// From join(a, b) for each edge. Lists ascend if the edges do, and a > b in each.
    Adjacency(size_t vertices, std::span<const uint64_t> edges, const Monitor& monitor);

    uint32_t size() const { return narrow(offsets.size() - 1); }
    std::span<const uint32_t> of(uint32_t vertex) const {
        return neighbours.slice(offsets[vertex], offsets[vertex + 1] - offsets[vertex]);
    }
};

/// The vertices in a row, of which every part is a range.
class Partition {
public:
    struct Range {
        uint32_t begin;
        uint32_t end;

        uint32_t size() const { return end - begin; }
        bool holds(uint32_t position) const { return position - begin < end - begin; }
    };

    /// Starts as one part.
    Partition(const Adjacency& graph, const Monitor& monitor);

    uint32_t vertex_at(uint32_t position) const { return order_[position]; }
    uint32_t position_of(uint32_t vertex) const { return positions_[vertex]; }
    Range part_of(uint32_t vertex) const { return parts_[part_numbers_[vertex]].range; }

    /// Splits a part into its first vertex and the largest modules that leave that vertex out.
    void split_off_first(Range part);

private:
    struct Part {
        Range range;
        uint32_t marked = 0;
    };
    struct Split {
        Range one;
        Range other;
    };

    void mark(uint32_t vertex);
    void split_marked();
    void compare(Range small, Range large);

    const Adjacency& graph_;
    const Monitor& monitor_;
    std::vector<uint32_t> order_;
    std::vector<uint32_t> positions_;
    std::vector<uint32_t> part_numbers_;
    std::vector<Part> parts_;
    std::vector<uint32_t> touched_;
    std::vector<Split> unsettled_;
    Buffer<uint64_t> crossing_;
};

}  // namespace trilith
