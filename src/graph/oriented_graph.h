// G*: every edge once, pointing from the larger rank to the smaller.
//
//         u  (cone)
//        / \         u > v > w
//       v - w        (v, w) is the pivot edge
#pragma once

#include <atomic>
#include <functional>

#include "base/plan.h"
#include "scratch/column.h"

namespace trilith {

struct OrientedGraph {
    /// The out-list of rank u is targets[offsets[u], offsets[u + 1]), ascending.
    Column<uint64_t> offsets;
    Column<Rank> targets;
    size_t longest_list = 0;
    /// Set for lists from a file, which are checked before a kernel relies on them.
    std::string source;

    uint64_t vertices() const { return offsets.size() - 1; }
    uint64_t edges() const { return targets.size(); }
    GraphShape shape() const { return {vertices(), edges(), longest_list}; }
};

class OrientedGraphWriter {
public:
    explicit OrientedGraphWriter(Pages& pages)
        : offsets_(std::make_shared<Spool>(pages)), targets_(std::make_shared<Spool>(pages)) {}

    /// Edges come as join(cone, target), ascending. This only gives them their place; the work that
    /// it returns writes them, and may run on any thread.
    [[nodiscard]] std::function<void()> add(std::span<const uint64_t> edges);
    OrientedGraph finish(uint64_t vertices);

private:
    void write(std::span<const uint64_t> edges, uint64_t first_edge, uint64_t first_list);
    void note_list(size_t length);

    std::shared_ptr<Spool> offsets_;
    std::shared_ptr<Spool> targets_;
    uint64_t lists_ = 0;      // That have begun.
    size_t open_length_ = 0;  // Of the last of them, so far.
    std::atomic<size_t> longest_list_ = 0;
};

/// A place in G*: an edge, and a vertex whose list does not end before it.
struct Position {
    uint64_t vertex = 0;
    uint64_t edge = 0;
    bool operator==(const Position&) const = default;
};

/// The first index in [low, high) for which `holds` is false, or `high`.
template <class Predicate>
uint64_t first_failing(uint64_t low, uint64_t high, const Predicate& holds) {
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (holds(middle)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

}  // namespace trilith
