// A sample of a graph's distinct edges that keeps its triangles (Pagh and Tsourakakis, 2012). Each
// vertex has one of N colours, and an edge is kept if its ends have the same. That is 1/N of the
// edges and 1/N^2 of the triangles. A colour is the top bits of a hash, and gets more whenever
// the sample is full, so the outcome does not depend on the order of the rows.
#pragma once

#include "runtime/buffer.h"

namespace trilith {

class VertexHash {
public:
    explicit VertexHash(uint64_t seed) : salt_(scramble(~seed)) {}

    /// Only the high half of the result is well mixed.
    uint64_t operator()(uint64_t key) const {
        const uint64_t mixed = (key + salt_) * 0xbf58476d1ce4e5b9U;
        return (mixed ^ mixed >> 32) * 0x94d049bb133111ebU;
    }

private:
    uint64_t salt_;
};

class EdgeSample {
public:
    static constexpr size_t kBytesPerEdge = sizeof(Edge) * 4 / 3 + 1;

    EdgeSample(const Budget& budget, size_t most_edges, VertexHash hash);

    uint64_t colours() const { return uint64_t{1} << colour_bits_; }
    /// The bits of a hash that are its colour.
    uint64_t colour_mask() const { return ~(UINT64_MAX >> colour_bits_); }

    /// The first end of each is not above the second. Loops are kept while there is one colour,
    /// since they may be all that there is of a vertex.
    void add(std::span<const Edge> edges);

    size_t size() const { return size_; }
    /// Moves the edges to the start of its memory, which it gives up.
    Buffer<Edge> finish();

private:
    // A slot holds the first end inverted, so that zeros are no edge.
    static bool is_free(const Edge& slot) { return (slot[0] | slot[1]) == 0; }
    size_t home_of(const Edge& edge) const;
    bool belongs(const Edge& edge) const;
    void insert(const Edge& edge, size_t slot);
    void add_colours();

    VertexHash hash_;
    size_t most_edges_;
    Buffer<Edge> slots_;
    size_t size_ = 0;
    unsigned colour_bits_ = 0;
};

}  // namespace trilith
