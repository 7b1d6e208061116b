// G*: every edge once, pointing from the larger rank to the smaller.
//
//         u  (cone)
//        / \         u > v > w
//       v - w        (v, w) is the pivot edge
#pragma once

#include <atomic>
#include <functional>

#include "graph/vertex_set.h"
#include "storage/column.h"
#include "storage/sort/sorted_sink.h"

namespace trilith {

struct RankRange {
    Rank first = 0;
    Rank end = 0;
};

/// A place between two out-lists of G*: the next vertex, and its first edge.
struct Position {
    uint64_t vertex = 0;
    uint64_t edge = 0;
    bool operator==(const Position&) const = default;
};

struct GraphShape {
    uint64_t vertices;
    uint64_t edges;
    size_t longest_list;
};

struct OrientedGraph {
    /// The out-list of rank u is targets[offsets[u], offsets[u + 1]), ascending.
    Column<uint64_t> offsets;
    Column<Rank> targets;
    size_t longest_list = 0;
    /// The name of the file that the lists come from, if any. Such lists are checked before a
    /// kernel relies on them.
    std::string source;
    /// Set if only some triangles are wanted.
    struct Choice;
    std::shared_ptr<const Choice> choice = nullptr;

    uint64_t vertices() const { return offsets.size() - 1; }
    uint64_t edges() const { return targets.size(); }
    RankRange ranks() const { return {0, narrow(vertices())}; }
    GraphShape shape() const { return {vertices(), edges(), longest_list}; }
    /// The subgraph of the ranks before `end`.
    OrientedGraph before(Rank end) const {
        return {offsets.first(end + uint64_t{1}), targets.first(offsets.at(end)), longest_list,
                source, choice};
    }
};

struct OrientedGraph::Choice {
    /// What the lists were filtered from. Shards follow from it.
    OrientedGraph whole;
    /// A triangle is wanted if it has one of these.
    std::shared_ptr<const VertexSet> touching;
};

class OrientedGraphWriter {
public:
    /// It will be given no more than `most_edges`. The lists before `first_list` are left out.
    OrientedGraphWriter(Pages& pages, uint64_t most_edges, Rank first_list = 0)
        : offset_bytes_(most_edges > UINT32_MAX ? sizeof(uint64_t) : sizeof(uint32_t)),
          offsets_(std::make_shared<Spool>(pages)),
          targets_(std::make_shared<Spool>(pages)),
          first_list_(first_list),
          lists_(first_list) {}

    /// Takes edges as join(cone, target), ascending.
    SortedSink<uint64_t> sink(unsigned threads);
    OrientedGraph finish(uint64_t vertices);

private:
    Position place(std::span<const uint64_t> edges);
    void write(std::span<const uint64_t> edges, Position from);

    size_t offset_bytes_;
    std::shared_ptr<Spool> offsets_;
    std::shared_ptr<Spool> targets_;
    uint64_t first_list_;
    uint64_t lists_;          // The first that has not been begun.
    size_t open_length_ = 0;  // The edges that the last of them has so far.
    std::atomic<size_t> longest_list_ = 0;
};

}  // namespace trilith
