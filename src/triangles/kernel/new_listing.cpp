// Latapy's new-listing: a cone above a degree threshold marks its list once, and each of its
// pivots' lists is probed. Below the threshold, lists are merged.
//
// The paper's threshold is on the degree and grows as sqrt(m), to bound a time that orientation
// already bounds here. So this one is fixed, and on the out-list.
#include "triangles/kernel/intersect.h"

namespace trilith {
namespace {

class NewListing final : public Kernel {
public:
    NewListing(const KernelSize& size, const Budget& budget) : marks_(budget, size.longest_list) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        constexpr uint32_t kThreshold = 8;
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            const Side list{block.targets.data(), block.cones[cone].begin, block.cones[cone].end};
            const bool marked = list.size() > kThreshold;
            if (marked) marks_.mark(list);
            for_each_visit(block, cone, [&](Visit visit, Rank pivot) {
                if (marked) {
                    probe_pivot(marks_, pivot_side(chunk, pivot), visit, matches);
                } else {
                    merge_visit(chunk, block, visit, matches);
                }
            });
        }
    }

private:
    Marks marks_;
};

}  // namespace

const KernelType kNewListing = {.name = "new-listing",
                                .make = make_kernel<NewListing>,
                                .per_list_entry = Marks::kBytesPerEntry};

}  // namespace trilith
