// G* partitioned for the `grid` strategy. Ranks are cut into columns, and a stripe holds the edges
// that point into one column. Each band of cones has one piece in each stripe.
//
// A piece is a run of 32-bit words. The low 24 bits are a target, counted from the column's first
// rank, and the top 8 say how many cones further on its cone is. 255 there marks a word that is
// no edge, and skips as many cones as its low bits say.
#pragma once

#include "listing/chunk_loop.h"
#include "listing/edge_counts.h"

namespace trilith {

inline constexpr uint32_t kTargetBits = 24;
inline constexpr uint32_t kWidestColumn = 1U << kTargetBits;
inline constexpr uint32_t kSkipWord = 255;

/// Words [first, first + size) of the partition.
struct Piece {
    uint64_t first;
    uint64_t size;
};

class Stripes {
public:
    /// Column j is the ranks [columns[j], columns[j + 1]). Edges that point past the last column
    /// are left out, and so are cones before `first_cone`.
    Stripes(ChunkLoop& loop, std::vector<Rank> columns, Rank first_cone);

    const std::vector<Rank>& columns() const { return columns_; }
    const std::vector<Position>& bands() const { return bands_; }
    uint64_t words() const { return words_.size() / sizeof(uint32_t); }

    Piece piece(size_t band, size_t column) const;
    void read(Piece piece, uint32_t* words) const;
    void read_ahead(Piece piece) const;

    /// Turns counters of the words into counters of G*'s edges.
    Column<uint32_t> in_graph_order(const Column<uint32_t>& counts);

private:
    class Encoder;

    ChunkLoop& loop_;
    std::vector<Rank> columns_;
    std::vector<Position> bands_;
    Spool words_;
    Spool starts_;  // For each band, where each of its pieces starts and the last one ends.
};

/// Calls `take(cone, position, target)` for each edge of a piece, with cones and targets counted
/// from the first of their band and column.
template <class Take>
void for_each_edge(std::span<const uint32_t> words, const Take& take) {
    uint32_t cone = UINT32_MAX;
    for (uint32_t i = 0; i < words.size(); ++i) {
        const uint32_t gap = words[i] >> kTargetBits;
        const uint32_t low = words[i] & (kWidestColumn - 1);
        if (gap == kSkipWord) [[unlikely]] {
            cone += low;
        } else {
            cone += gap;
            take(cone, i, low);
        }
    }
}

}  // namespace trilith
