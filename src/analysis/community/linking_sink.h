// Links the edges that share a triangle, and stores no triangle. The chunk's edges are united in
// its counters. A cone's edge notes in its counter one chunk edge that it is joined to, and is
// linked to that when the block ends.
#pragma once

#include "analysis/community/components.h"
#include "triangles/triangle_sink.h"

namespace trilith {

class LinkingSink final : public TriangleSink {
public:
    LinkingSink(Components& components, unsigned threads)
        : components_(components), chunks_(threads) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges,
                .note = Note::kFirstEdge,
                .counters = true,
                .chunk_counters = true};
    }

    void take(unsigned thread, const Fans& fans) override {
        chunks_[thread] = &fans.chunk;
        const Forest forest{fans.chunk.counters.data()};
        uint32_t* noted = fans.block.counters.data();
        fans.for_each([&](const FanView fan) {
            uint32_t root = forest.find(noted[fan.uv] != 0 ? noted[fan.uv] - 1 : fan.vw(0));
            for (size_t i = 0; i < fan.size(); ++i) {
                if (forest.parent_of(fan.vw(i)) != root) root = forest.unite(root, fan.vw(i));
                uint32_t& note = noted[fan.uw(i)];
                if (note != root + 1 && note != 0) root = forest.unite(root, note - 1);
                note = root + 1;
            }
            noted[fan.uv] = root + 1;
        });
    }

    void end_block(unsigned thread, const NotedBlock& block) override {
        const Chunk& chunk = *chunks_[thread];
        const Forest forest{chunk.counters.data()};
        for (const Cone& cone : block.cones) {
            for (uint32_t at = cone.begin; at < cone.end; ++at) {
                if (block.counters[at] == 0) continue;
                const uint32_t root = forest.find(std::exchange(block.counters[at], 0) - 1);
                const uint64_t edge = block.first_edge_of(cone) + (at - cone.begin);
                if (edge - chunk.first_edge < chunk.counters.size()) {
                    forest.unite(root, narrow(edge - chunk.first_edge));
                } else {
                    components_.link(thread, edge, chunk.first_edge + root);
                }
            }
        }
    }

    void end_chunk(const Chunk& chunk) override {
        // A parent comes before its children, so one step finds each root.
        for (uint32_t at = 0; at < chunk.counters.size(); ++at) {
            uint32_t& step = chunk.counters[at];
            if (step == 0) continue;
            step += chunk.counters[at - step];
            components_.link(0, chunk.first_edge + at, chunk.first_edge + at - step);
        }
    }

    bool is_full() const override { return components_.is_full(); }
    void catch_up(const Budget& budget) override {
        if (is_full()) components_.contract(budget);
    }

private:
    // Union and find by all threads at once. Each entry is how far its parent lies before it.
    struct Forest {
        uint32_t* steps;

        uint32_t parent_of(uint32_t at) const {
            return at - std::atomic_ref(steps[at]).load(std::memory_order_relaxed);
        }

        uint32_t find(uint32_t at) const {
            for (uint32_t parent = 0; (parent = parent_of(at)) != at;) {
                const uint32_t above = parent_of(parent);
                if (above != parent)
                    std::atomic_ref(steps[at]).store(at - above, std::memory_order_relaxed);
                at = above;
            }
            return at;
        }

        uint32_t unite(uint32_t a, uint32_t b) const {
            while ((a = find(a)) != (b = find(b))) {
                uint32_t none = 0;
                if (a > b) std::swap(a, b);
                if (std::atomic_ref(steps[b]).compare_exchange_strong(none, b - a,
                                                                      std::memory_order_relaxed))
                    break;
            }
            return a;
        }
    };

    Components& components_;
    std::vector<const Chunk*> chunks_;  // That each thread has met.
};

}  // namespace trilith
