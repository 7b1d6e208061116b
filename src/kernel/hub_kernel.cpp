// The tuned kernel. Nearly all the work on a skewed graph is at pivots of small rank, the hubs.
// Their visits are grouped by pivot, as in AOT; N+(v) is marked once in an array of bytes, which
// stays small because it holds only ranks below v; and the cones' lists are probed. The lists of
// other pivots are short, and are compared with vector instructions.
#include "kernel/intersect.h"
#include "kernel/vector_ops.h"

namespace trilith {
namespace {

class HubKernel final : public Kernel {
public:
    explicit HubKernel(const ListPlan& plan)
        : marks_(plan.hubs),
          marked_at_(plan.hubs),
          group_ends_(plan.hubs),
          grouped_(plan.visits),
          direct_(std::min<size_t>(plan.visits, 2048)) {}

    void run(const Chunk& chunk, const Block& block, Matches& matches) override {
        const Rank hubs_end = hubs_worth_grouping(chunk, block);
        uint32_t first_cone = 0;
        size_t grouped = 0;
        size_t direct = 0;
        for (uint32_t cone = 0; cone < block.cones.size(); ++cone) {
            const Cone at = block.cones[cone];
            if (grouped + (at.pivots_end - at.pivots_begin) > grouped_.size()) {
                run_groups(chunk, block, std::exchange(first_cone, cone), cone, hubs_end, matches);
                grouped = 0;
            }
            uint32_t i = at.pivots_begin;
            for (; i < at.pivots_end && block.targets[i] < hubs_end; ++i)
                ++group_ends_[block.targets[i]];
            grouped += i - at.pivots_begin;
            for (; i < at.pivots_end; ++i) {
                direct_[direct++] = {cone, i};
                if (direct < direct_.size()) continue;
                intersect_visits(chunk, block, direct_.first(std::exchange(direct, 0)), matches);
            }
        }
        intersect_visits(chunk, block, direct_.first(direct), matches);
        if (grouped > 0) {
            run_groups(chunk, block, first_cone, low_half(block.cones.size()), hubs_end, matches);
        }
    }

private:
    // Grouping sweeps a counter for every hub in the chunk, which a light block does not repay.
    Rank hubs_worth_grouping(const Chunk& chunk, const Block& block) const {
        const Rank end = std::min(chunk.end, low_half(marks_.size()));
        if (end <= chunk.first) return 0;
        uint64_t work = 0;
        for (const Cone& cone : block.cones) {
            const uint64_t pairs =
                uint64_t{cone.pivots_end - cone.pivots_begin} * (cone.end - cone.begin);
            work += block.targets[cone.pivots_begin] < end ? pairs : 0;
            if (work >= uint64_t{8} * (end - chunk.first)) return end;
        }
        return 0;
    }

    // `group_ends_` comes holding the size of each pivot's group, and is left zero.
    void run_groups(const Chunk& chunk, const Block& block, uint32_t first_cone, uint32_t end_cone,
                    Rank hubs_end, Matches& matches) {
        uint32_t total = 0;
        for (Rank pivot = chunk.first; pivot < hubs_end; ++pivot) {
            total += std::exchange(group_ends_[pivot], total);
        }
        for (uint32_t cone = first_cone; cone < end_cone; ++cone) {
            const Cone at = block.cones[cone];
            for (uint32_t i = at.pivots_begin; i < at.pivots_end && block.targets[i] < hubs_end;
                 ++i) {
                grouped_[group_ends_[block.targets[i]]++] = {cone, i};
            }
        }
        uint32_t begin = 0;
        for (Rank pivot = chunk.first; pivot < hubs_end; ++pivot) {
            const uint32_t end = std::exchange(group_ends_[pivot], 0);
            if (end == begin) continue;
            const Side list = pivot_side(chunk, pivot);
            // The chunk is read in order, but with gaps that hide this from the processor.
            for (size_t at = list.begin; at < list.end; at += 16)
                __builtin_prefetch(list.targets + at + 1024);
            set_marks(list, 1);
            if (matches.detail() == Detail::kCount) {
                matches.add_count(count_group(block, begin, end, total));
            } else {
                list_group(block, list, begin, end, total, matches);
            }
            set_marks(list, 0);
            begin = end;
        }
    }

    void set_marks(Side list, uint8_t mark) const {
        uint8_t* marks = marks_.data();
#pragma GCC unroll 4
        for (size_t i = list.begin; i < list.end; ++i) marks[list.targets[i]] = mark;
    }

    // Where the list of a later visit begins. Lists are too short for the processor to learn to
    // fetch them, and those of one group are of like length, so each is fetched while an earlier
    // one is probed.
    uint32_t coming_list(const Block& block, uint32_t visit, uint32_t total) const {
        constexpr uint32_t kAhead = 4;
        __builtin_prefetch(&block.cones[grouped_[std::min(visit + 3 * kAhead, total - 1)].cone]);
        return block.cones[grouped_[std::min(visit + kAhead, total - 1)].cone].begin;
    }

    // Calls `probe(first, count)` for the list's positions, a cache line at a time.
    template <class Probe>
    static void in_lines(Side list, const Rank* coming, const Probe& probe) {
        constexpr size_t kLine = kCacheLine / sizeof(Rank);
        __builtin_prefetch(coming);
        __builtin_prefetch(coming + kLine);
        size_t at = list.begin;
        for (coming += 2 * kLine; at + kLine <= list.end; at += kLine, coming += kLine) {
            __builtin_prefetch(coming);
            probe(at, kLine);
        }
        probe(at, list.end - at);
    }

    uint64_t count_group(const Block& block, uint32_t begin, uint32_t end, uint32_t total) const {
        const uint8_t* marks = marks_.data();
        const Rank* targets = block.targets.data();
        uint64_t count = 0;
        for (uint32_t visit = begin; visit < end; ++visit) {
            const Rank* coming = targets + coming_list(block, visit, total);
            in_lines(cone_side(block, grouped_[visit]), coming, [&](size_t first, size_t size) {
                // Summed in a byte, each probe is one instruction beside its load.
                uint8_t found = 0;
                for (size_t i = 0; i < size; ++i) found += marks[targets[first + i]];
                count += found;
            });
        }
        return count;
    }

    void list_group(const Block& block, Side pivot, uint32_t begin, uint32_t end, uint32_t total,
                    Matches& matches) const {
        const uint8_t* marks = marks_.data();
        const Rank* targets = block.targets.data();
        // The consumer is about to touch the counters beside the list, if there are any.
        const uint32_t* beside = block.counts.empty() ? targets : block.counts.data();
        uint32_t* marked_at = marked_at_.data();
        const bool locates_pivot_edges = matches.detail() == Detail::kAllEdges;
        if (locates_pivot_edges) {
            for (uint32_t i = pivot.begin; i < pivot.end; ++i) marked_at[pivot.targets[i]] = i;
        }
        for (uint32_t visit = begin; visit < end; ++visit) {
            uint32_t* in_block = matches.next_in_block();
            size_t found = 0;
            const Rank* coming = targets + coming_list(block, visit, total);
            in_lines(cone_side(block, grouped_[visit]), coming, [&](size_t first, size_t size) {
                __builtin_prefetch(beside + first);
                for (size_t i = 0; i < size; ++i) {
                    const uint8_t mark = marks[targets[first + i]];
                    in_block[found] = low_half(first + i);
                    found += mark;
                }
            });
            if (locates_pivot_edges) {
                uint32_t* in_chunk = matches.next_in_chunk();
                for (size_t i = 0; i < found; ++i) in_chunk[i] = marked_at[targets[in_block[i]]];
            }
            matches.close_fan(grouped_[visit], low_half(found));
        }
    }

    Buffer<uint8_t> marks_;
    Buffer<uint32_t> marked_at_;  // A marked rank's position in the chunk.
    Buffer<uint32_t> group_ends_;
    Buffer<Visit> grouped_;
    Buffer<Visit> direct_;
};

}  // namespace

std::unique_ptr<Kernel> make_hub_kernel(const ListPlan& plan, size_t /*longest_list*/) {
    return std::make_unique<HubKernel>(plan);
}

}  // namespace trilith
