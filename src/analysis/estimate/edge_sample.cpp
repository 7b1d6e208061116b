#include "analysis/estimate/edge_sample.h"

#include <algorithm>

namespace trilith {

EdgeSample::EdgeSample(const Budget& budget, size_t most_edges, VertexHash hash)
    : hash_(hash), most_edges_(most_edges), slots_(budget, most_edges / 3 * 4 + 8) {}

size_t EdgeSample::home_of(const Edge& edge) const {
    return static_cast<size_t>(uint128_t{hash_(hash_(edge[0]) + edge[1])} * slots_.size() >> 64);
}

bool EdgeSample::belongs(const Edge& edge) const {
    if (edge[0] == edge[1]) return colour_bits_ == 0;
    return ((hash_(edge[0]) ^ hash_(edge[1])) & colour_mask()) == 0;
}

void EdgeSample::insert(const Edge& edge, size_t slot) {
    const Edge stored = {~edge[0], edge[1]};
    for (; !is_free(slots_[slot]); slot = slot + 1 == slots_.size() ? 0 : slot + 1) {
        if (slots_[slot][0] == stored[0] && slots_[slot][1] == stored[1]) return;
    }
    slots_[slot] = stored;
    ++size_;
}

void EdgeSample::add(std::span<const Edge> edges) {
    constexpr size_t kAtOnce = 32;
    std::array<size_t, kAtOnce> homes;
    for (size_t first = 0; first < edges.size(); first += kAtOnce) {
        const auto some = edges.subspan(first, std::min(kAtOnce, edges.size() - first));
        for (size_t i = 0; i < some.size(); ++i) prefetch(&slots_[homes[i] = home_of(some[i])]);
        for (size_t i = 0; i < some.size(); ++i) {
            if (belongs(some[i])) insert(some[i], homes[i]);
            while (size_ > most_edges_) add_colours();
        }
    }
}

// From a free slot on, each edge is taken out and put back, which moves it no further from home.
void EdgeSample::add_colours() {
    // With a few colours the error is small anyway.
    colour_bits_ += colour_bits_ < 4 ? 2 : 1;
    const auto start = narrow<size_t>(std::ranges::find_if(slots_, is_free) - slots_.begin());
    const auto sift = [&](std::span<Edge> some) {
        for (Edge& slot : some) {
            if (is_free(slot)) continue;
            const Edge edge = {~slot[0], slot[1]};
            slot = {};
            --size_;
            if (belongs(edge)) insert(edge, home_of(edge));
        }
    };
    sift(slots_.slice(start, slots_.size() - start));
    sift(slots_.first(start));
}

Buffer<Edge> EdgeSample::finish() {
    size_t kept = 0;
    for (const Edge slot : slots_) {
        if (!is_free(slot)) slots_[kept++] = {~slot[0], slot[1]};
    }
    return std::move(slots_);
}

}  // namespace trilith
