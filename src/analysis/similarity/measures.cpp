#include "analysis/similarity/measures.h"

#include <algorithm>
#include <cmath>

#include "runtime/errors.h"

namespace trilith {
namespace {

double jaccard_of(const Overlap& overlap) {
    return overlap.common == 0
               ? 0
               : static_cast<double>(overlap.common) /
                     static_cast<double>(overlap.degree + overlap.other_degree - overlap.common);
}

double structural_of(const Overlap& overlap) {
    return static_cast<double>(overlap.common + (overlap.are_joined ? 2 : 0)) /
           std::sqrt(static_cast<double>((overlap.degree + 1) * (overlap.other_degree + 1)));
}

constexpr auto kMeasures = std::to_array<Measure>({
    {"jaccard", false, jaccard_of},
    {"adamic-adar", true, [](const Overlap& overlap) { return overlap.adamic_adar; }},
    {"structural", false, structural_of},
});

}  // namespace

std::vector<const Measure*> measures_named(std::span<const std::string> names) {
    std::vector<const Measure*> measures;
    for (std::string name : names) {
        std::ranges::replace(name, '_', '-');
        const Measure& measure = find_named(kMeasures, name, "measure of similarity");
        if (std::ranges::count(measures, &measure) > 0)
            throw UsageError(fmt::format("{} has {} twice", option("with"), name));
        measures.push_back(&measure);
    }
    return measures;
}

// No weight is 2 or more, and no sum has more terms than the greatest degree.
NeighbourWeights::NeighbourWeights(uint64_t greatest_degree)
    : unit_(std::ldexp(1, 63 - narrow<int>(std::bit_width(greatest_degree)))) {
    for (size_t degree = 2; degree < usual_.size(); ++degree) usual_[degree] = computed(degree);
}

uint64_t NeighbourWeights::computed(uint64_t degree) const {
    return static_cast<uint64_t>(std::rint(unit_ / std::log(static_cast<double>(degree))));
}

}  // namespace trilith
