// Latapy's compact-forward: merge the two sorted lists of every edge. It needs no memory at all.
#include "triangles/kernel/intersect.h"

namespace trilith {
namespace {

class CompactForward final : public Kernel {
public:
    CompactForward(const KernelSize& /*size*/, const Budget& /*budget*/) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            for_each_visit(block, cone, [&](Visit visit, Rank /*pivot*/) {
                merge_visit(chunk, block, visit, matches);
            });
        }
    }
};

}  // namespace

const KernelType kCompactForward = {"compact-forward", make_kernel<CompactForward>};

}  // namespace trilith
