#include "analysis/modules/refinement.h"

#include <algorithm>
#include <numeric>

#include "runtime/simd.h"

namespace trilith {

void sort_interruptibly(std::span<uint64_t> keys, const Monitor& monitor) {
    constexpr size_t kMostAtOnce = 16 * kMiB;
    monitor.check_stop();
    if (keys.size() <= kMostAtOnce || !monitor.can_be_stopped()) return sort_keys(keys);
    const auto middle = keys.begin() + std::ssize(keys) / 2;
    std::nth_element(keys.begin(), middle, keys.end(), [&](uint64_t a, uint64_t b) {
        monitor.check_stop();
        return a < b;
    });
    sort_interruptibly({keys.begin(), middle}, monitor);
    sort_interruptibly({middle, keys.end()}, monitor);
}

Adjacency::Adjacency(size_t vertices, std::span<const uint64_t> edges, const Monitor& monitor)
    : offsets(vertices + 2), neighbours(Buffer<uint32_t>::prepaid(2 * edges.size())) {
    for (const uint64_t edge : edges) {
        monitor.check_stop();
        ++offsets[high_half(edge) + 2];
        ++offsets[low_half(edge) + 2];
    }
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    for (const uint64_t edge : edges) {
        monitor.check_stop();
        neighbours[offsets[high_half(edge) + 1]++] = low_half(edge);
        neighbours[offsets[low_half(edge) + 1]++] = high_half(edge);
    }
    offsets.pop_back();
}

Partition::Partition(const Adjacency& graph, const Monitor& monitor)
    : graph_(graph),
      monitor_(monitor),
      order_(graph.size()),
      part_numbers_(graph.size()),
      parts_{{{0, graph.size()}}},
      crossing_(Buffer<uint64_t>::prepaid(graph.neighbours.size() / 2)) {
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
    monitor_.check_stop();
    for (const uint32_t number : touched_) {
        Part& part = parts_[number];
        const Range marked{part.range.begin, part.range.begin + std::exchange(part.marked, 0)};
        if (marked.end == part.range.end) continue;
        part.range.begin = marked.end;
        unsettled_.push_back({marked, part.range});
        for (uint32_t at = marked.begin; at < marked.end; ++at)
            part_numbers_[order_[at]] = narrow(parts_.size());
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
    sort_interruptibly(crossing, monitor_);
    for (size_t i = 0; i < count; ++i) {
        mark(low_half(crossing[i]));
        if (i + 1 == count || high_half(crossing[i + 1]) != high_half(crossing[i])) split_marked();
    }
}

}  // namespace trilith
