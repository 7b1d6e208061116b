// DODG: for each pair w < v of a cone's out-neighbours, look for the closing edge (v, w). The
// chunk's sorted lists are searched by bisection, so only pairs whose v is a pivot are tested.
#include "triangles/kernel/intersect.h"

namespace trilith {
namespace {

class Dodg final : public Kernel {
public:
    Dodg(const KernelSize& /*size*/, const Budget& /*budget*/) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            for_each_visit(block, cone, [&](Visit visit, Rank pivot) {
                matches.close_fan(
                    visit, bisect_for_each(cone_side(block, visit), pivot_side(chunk, pivot),
                                           matches.next_in_block(), matches.next_in_chunk()));
            });
        }
    }
};

}  // namespace

const KernelType kDodg = {"dodg", make_kernel<Dodg>};

}  // namespace trilith
