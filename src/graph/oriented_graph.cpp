#include "graph/oriented_graph.h"

namespace trilith {

void OrientedGraphWriter::open_lists_to(uint64_t cone, uint64_t edge) {
    longest_list_ = std::max(longest_list_, edge - list_start_);
    list_start_ = edge;
    while (offsets_.size() <= cone) offsets_.push(edge);
}

void OrientedGraphWriter::add(std::span<const uint64_t> edges) {
    // Two passes over a few edges at a time, so that the end of a list costs no mispredicted
    // branch.
    constexpr size_t kStep = 1024;
    std::array<Rank, kStep> targets;
    std::array<uint32_t, kStep> starts;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const auto some = edges.subspan(first, std::min(kStep, edges.size() - first));
        size_t lists = 0;
        uint64_t previous = offsets_.size() - 1;
        for (uint32_t i = 0; i < some.size(); ++i) {
            targets[i] = low_half(some[i]);
            starts[lists] = i;
            lists += static_cast<size_t>(high_half(some[i]) != previous);
            previous = high_half(some[i]);
        }
        for (const uint32_t start : std::span(starts).first(lists)) {
            open_lists_to(high_half(some[start]), targets_.size() + start);
        }
        targets_.append(std::span(targets).first(some.size()));
    }
}

OrientedGraph OrientedGraphWriter::finish(uint64_t vertices) {
    open_lists_to(vertices, targets_.size());
    return {offsets_.finish(), targets_.finish(), longest_list_, {}};
}

}  // namespace trilith
