// DODG: for each pair w < v of a cone's out-neighbours, look for the closing edge (v, w). The
// chunk's sorted lists are searched by bisection.
#include "kernel/intersect.h"

namespace trilith {
namespace {

void test_pairs(Side cone, Side pivot, Visit visit, Matches& matches) {
    const Rank* end = pivot.targets + pivot.end;
    const Rank* closing = pivot.targets + pivot.begin;
    uint32_t found = 0;
    for (uint32_t i = cone.begin; i < cone.end; ++i) {
        closing = std::lower_bound(closing, end, cone.targets[i]);
        if (closing == end) break;
        matches.next_in_block()[found] = i;
        matches.next_in_chunk()[found] = static_cast<uint32_t>(closing - pivot.targets);
        found += static_cast<uint32_t>(*closing == cone.targets[i]);
    }
    matches.close_fan(visit, found);
}

class Dodg final : public Kernel {
    void run(const Chunk& chunk, const Block& block, Matches& matches) override {
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            for_each_visit(block, cone, [&](Visit visit, Rank pivot) {
                test_pairs(cone_side(block, visit), pivot_side(chunk, pivot), visit, matches);
            });
        }
    }
};

}  // namespace

std::unique_ptr<Kernel> make_dodg(const ListPlan& /*plan*/, size_t /*longest_list*/) {
    return std::make_unique<Dodg>();
}

}  // namespace trilith
