// Gives out ranks by falling weight, ties by ordinal, from nothing but a histogram of the weights.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "base/types.h"

namespace trilith {

/// The rank of an ordinal that no edge mentions.
inline constexpr Rank kNoRank = UINT32_MAX;

class RankOrder {
public:
    /// First see every weight,
    void count(std::span<const uint32_t> weights) {
        for (const uint32_t weight : weights) ++slot(weight);
    }

    /// then learn how many are not zero,
    uint64_t close() {
        uint32_t ranks = 0;
        for (auto& [weight, slot] : heavy_) ranks += std::exchange(slot, ranks);
        for (size_t weight = light_.size() - 1; weight > 0; --weight) {
            ranks += std::exchange(light_[weight], ranks);
        }
        return ranks;
    }

    /// then have them replaced by ranks, in the order of their ordinals.
    void replace(std::span<uint32_t> weights) {
        for (uint32_t& weight : weights) {
            const Rank rank = slot(weight)++;
            weight = weight == 0 ? kNoRank : rank;
        }
    }

private:
    uint32_t& slot(uint32_t weight) {
        return weight < light_.size() ? light_[weight] : heavy_[weight];
    }

    std::vector<uint32_t> light_ = std::vector<uint32_t>(16384);
    // Few, since k different weights add up to at least k^2 / 2.
    std::map<uint32_t, uint32_t, std::greater<>> heavy_;
};

}  // namespace trilith
