#include "decomposition/refinement.h"

#include <numeric>

#include "base/simd.h"

namespace trilith {

Adjacency::Adjacency(size_t vertices, std::span<const uint64_t> edges)
    : offsets(vertices + 2), neighbours(2 * edges.size()) {
    for (const uint64_t edge : edges) {
        ++offsets[high_half(edge) + 2];
        ++offsets[low_half(edge) + 2];
    }
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    for (const uint64_t edge : edges) {
        neighbours[offsets[high_half(edge) + 1]++] = low_half(edge);
        neighbours[offsets[low_half(edge) + 1]++] = high_half(edge);
    }
    offsets.pop_back();
}

Partition::Partition(const Adjacency& graph)
    : graph_(graph),
      order_(graph.size()),
      part_numbers_(graph.size()),
      parts_{{{0, graph.size()}}},
      crossing_(graph.neighbours.size() / 2) {
    std::iota(order_.begin(), order_.end(), 0);
    positions_ = order_;
}

void Partition::split_off_first(Range part) {
    mark(order_[part.begin]);
    split_marked();
    while (!unsettled_.empty()) {
        auto [small, large] = unsettled_.back();
        unsettled_.pop_back();
        if (small.size() > large.size()) std::swap(small, large);
        compare(small, large);
    }
}

// Moves the vertex to the front of its part.
void Partition::mark(uint32_t vertex) {
    Part& part = parts_[part_numbers_[vertex]];
    if (part.range.size() == 1) return;
    if (part.marked == 0) touched_.push_back(part_numbers_[vertex]);
    const uint32_t displaced = order_[part.range.begin + part.marked++];
    std::swap(order_[positions_[vertex]], order_[positions_[displaced]]);
    std::swap(positions_[vertex], positions_[displaced]);
}

void Partition::split_marked() {
    for (const uint32_t number : touched_) {
        Part& part = parts_[number];
        const Range marked{part.range.begin, part.range.begin + std::exchange(part.marked, 0)};
        if (marked.end == part.range.end) continue;
        part.range.begin = marked.end;
        unsettled_.push_back({marked, part.range});
        for (uint32_t at = marked.begin; at < marked.end; ++at)
            part_numbers_[order_[at]] = low_half(parts_.size());
        parts_.push_back({marked});
    }
    touched_.clear();
}

// Lets each vertex on either side split the parts on the other.
void Partition::compare(Range small, Range large) {
    size_t count = 0;
    for (uint32_t at = small.begin; at < small.end; ++at) {
        for (const uint32_t neighbour : graph_.of(order_[at])) {
            if (!large.holds(positions_[neighbour])) continue;
            mark(neighbour);
            if (part_of(order_[at]).size() > 1) crossing_[count++] = join(neighbour, order_[at]);
        }
        split_marked();
    }
    const auto crossing = crossing_.first(count);
    sort_keys(crossing);
    for (size_t i = 0; i < count; ++i) {
        mark(low_half(crossing[i]));
        if (i + 1 == count || high_half(crossing[i + 1]) != high_half(crossing[i])) split_marked();
    }
}

}  // namespace trilith
