// AOT (Yu, Qin, Zhang, Zhang and Lin): for each edge, mark the longer list and probe the shorter.
// When the cone's is longer, that happens as the cone streams past. The other edges wait and are
// grouped by pivot, so that a pivot's list is marked once for all the block's cones. The paper,
// which can read any list at any time, marks it once in all.
#include "runtime/simd.h"
#include "triangles/kernel/intersect.h"

namespace trilith {
namespace {

class Aot final : public Kernel {
public:
    /// Room for every visit of a block, so that each pivot is marked once for it.
    Aot(const KernelSize& size, const Budget& budget)
        : marks_(budget, size.longest_list),
          waiting_(budget, size.block_edges),
          by_pivot_(budget, size.block_edges) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            bool marked = false;
            for_each_visit(block, cone, [&](Visit visit, Rank pivot) {
                const Side pivot_list = pivot_side(chunk, pivot);
                if (pivot_list.size() < cone_side(block, visit).size()) {
                    const Cone& at = block.cones[cone];
                    if (!std::exchange(marked, true))
                        marks_.mark({block.targets.data(), at.begin, at.end});
                    probe_pivot(marks_, pivot_list, visit, matches);
                    return;
                }
                waiting_[count_] = visit;
                by_pivot_[count_] = join(pivot, count_);
                ++count_;
            });
        }
        probe_waiting(chunk, block, matches);
    }

private:
    void probe_waiting(const Lists& chunk, const Block& block, Matches& matches) {
        const auto keys = by_pivot_.first(std::exchange(count_, 0));
        sort_keys(keys);
        for (size_t i = 0; i < keys.size(); ++i) {
            const Rank pivot = high_half(keys[i]);
            if (i == 0 || pivot != high_half(keys[i - 1])) marks_.mark(pivot_side(chunk, pivot));
            const Visit visit = waiting_[low_half(keys[i])];
            matches.close_fan(visit, marks_.probe(cone_side(block, visit), matches.next_in_block(),
                                                  matches.next_in_chunk()));
        }
    }

    Marks marks_;
    Buffer<Visit> waiting_;
    Buffer<uint64_t> by_pivot_;
    size_t count_ = 0;
};

}  // namespace

const KernelType kAot = {.name = "aot",
                         .make = make_kernel<Aot>,
                         .per_block_edge = sizeof(Visit) + sizeof(uint64_t),
                         .per_list_entry = Marks::kBytesPerEntry};

}  // namespace trilith
