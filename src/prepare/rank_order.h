// Gives out ranks by falling degree, ties by ordinal, from nothing but a histogram of the degrees.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "base/parallel.h"

namespace trilith {

/// The rank of an ordinal that no edge mentions.
inline constexpr Rank kNoRank = UINT32_MAX;

class RankOrder {
public:
    explicit RankOrder(Threads threads) : threads_(threads) {}

    /// First it must see every degree.
    void count(std::span<uint32_t> degrees) { walk(degrees, false); }
    /// Then it tells how many of them are not zero.
    uint64_t close();
    /// Then it replaces them by ranks, given in the order of their ordinals.
    void replace(std::span<uint32_t> degrees) { walk(degrees, true); }

private:
    void walk(std::span<uint32_t> degrees, bool replaces);
    uint32_t& next_of(uint32_t degree) {
        return degree < small_.size() ? small_[degree] : large_[degree];
    }

    Threads threads_;
    // For each degree, how many have it; and after `close`, the next rank for it.
    std::vector<uint32_t> small_ = std::vector<uint32_t>(16384);
    // These are few, since k different degrees add up to at least k^2 / 2.
    std::map<uint32_t, uint32_t, std::greater<>> large_;
};

}  // namespace trilith
