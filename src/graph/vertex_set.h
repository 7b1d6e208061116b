// Some of a graph's vertices, as a bit for each rank.
#pragma once

#include "runtime/buffer.h"

namespace trilith {

class VertexSet {
public:
    static size_t bytes_for(uint64_t vertices) {
        return divide_up(vertices, 64) * sizeof(uint64_t);
    }

    VertexSet(const Budget& budget, uint64_t vertices) : words_(budget, divide_up(vertices, 64)) {}

    bool contains(uint64_t rank) const { return (words_[rank / 64] >> rank % 64 & 1) != 0; }
    /// Threads may do this at once for ranks that share no word.
    void add(uint64_t rank) { words_[rank / 64] |= uint64_t{1} << rank % 64; }

private:
    Buffer<uint64_t> words_;
};

}  // namespace trilith
