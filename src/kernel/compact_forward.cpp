// Latapy's compact-forward: merge the two sorted lists of every edge. It needs no memory at all.
#include "kernel/intersect.h"

namespace trilith {
namespace {

class CompactForward final : public Kernel {
    void run(const Chunk& chunk, const Block& block, Matches& matches) override {
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            for_each_visit(block, cone, [&](Visit visit, Rank /*pivot*/) {
                merge_visit(chunk, block, visit, matches);
            });
        }
    }
};

}  // namespace

std::unique_ptr<Kernel> make_compact_forward(const ListPlan& /*plan*/, size_t /*longest_list*/) {
    return std::make_unique<CompactForward>();
}

}  // namespace trilith
