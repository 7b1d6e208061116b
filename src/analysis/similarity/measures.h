// The measures of how alike two vertices are. No figure depends on threads or budget.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "runtime/types.h"

namespace trilith {

/// What is known of two vertices.
struct Overlap {
    uint64_t common;  ///< Neighbours.
    uint64_t degree;
    uint64_t other_degree;
    bool are_joined;
    double adamic_adar = 0;
};

struct Measure {
    std::string_view name;
    /// It needs the degrees of the common neighbours.
    bool weighs_neighbours;
    double (*of)(const Overlap& overlap);
};

/// Throws a UsageError for a name that is unknown or repeated.
std::vector<const Measure*> measures_named(std::span<const std::string> names);

/// 1 / ln(degree) in fixed point, so that the order of adding does not matter.
class NeighbourWeights {
public:
    explicit NeighbourWeights(uint64_t greatest_degree);

    uint64_t operator()(uint64_t degree) const {
        return degree < usual_.size() ? usual_[degree] : computed(degree);
    }
    double real_of(uint64_t sum) const { return static_cast<double>(sum) / unit_; }

private:
    uint64_t computed(uint64_t degree) const;

    double unit_;
    std::array<uint64_t, 2048> usual_{};
};

}  // namespace trilith
