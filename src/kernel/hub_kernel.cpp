// The tuned kernel. Nearly all the work on a skewed graph is at pivots of small rank, the hubs.
// Their visits are grouped by pivot, as in AOT, so that N+(v) is marked once for all of a block's
// cones. Other visits, and those where marking or probing would do the longer side's work, are
// intersected directly.
#include <algorithm>

#include "kernel/count_group.h"
#include "kernel/hub_groups.h"
#include "kernel/marked_hub.h"

namespace trilith {
namespace {

// Adds up what would be probed at a hub, only until that is worth marking its list for.
size_t probed_length(const HubGroups& groups, Rank hub, Side pivot) {
    size_t length = 0;
    for (const HubVisit visit : groups.visits_to(hub)) {
        if (pivot.size() == 0 || (length > 0 && !is_far_longer(pivot.size(), length))) break;
        // A row stands for at least one rank to a line. Their number would take a miss to
        // learn.
        length += static_cast<size_t>(std::max(visit.after_row, 0)) + 1 + groups.row_lines();
    }
    return length;
}

class HubKernel final : public Kernel {
public:
    explicit HubKernel(const KernelSize& size)
        : marked_(size.hubs),
          groups_(size),
          direct_(size.block_edges),
          longest_list_(size.longest_list) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        const KernelWork work{chunk, block, matches};
        if (!groups_.begin(work)) return direct_.run_all(work);
        for (uint32_t cone = 0; cone < block.cones.size();) {
            cone = groups_.group_from(work, cone, &direct_);
            run_groups(work, groups_, groups_.hubs());
        }
    }

    // The last of the block's groups are left waiting. The tasks are ranges of their hubs, and then
    // ranges of cones for the other pivots.
    size_t begin_shared(const Lists& chunk, const Block& block, Matches& matches) override {
        const KernelWork work{chunk, block, matches};
        shared_block_ = block;
        const bool is_grouped = groups_.begin(work);
        for (uint32_t cone = 0; is_grouped && cone < block.cones.size();) {
            run_groups(work, groups_, groups_.hubs());
            cone = groups_.group_from(work, cone, nullptr);
        }
        return hub_tasks() + divide_up(block.cones.size(), cones_per_task());
    }

    void run_shared(const Lists& chunk, const Kernel& kernel, size_t task,
                    Matches& matches) override {
        const auto& owner = static_cast<const HubKernel&>(kernel);
        const Block& block = owner.shared_block_;
        const KernelWork work{chunk, block, matches};
        if (task < owner.hub_tasks()) {
            const RankRange hubs = owner.groups_.hubs();
            const Rank first = narrow(hubs.first + task * kHubsPerTask);
            return run_groups(work, owner.groups_,
                              {first, std::min(first + kHubsPerTask, hubs.end)});
        }
        const size_t first = (task - owner.hub_tasks()) * owner.cones_per_task();
        const size_t end = std::min(first + owner.cones_per_task(), block.cones.size());
        for (uint32_t cone = narrow(first); cone < end; ++cone) {
            uint32_t at = block.cones[cone].end;
            while (at > block.cones[cone].pivots_begin &&
                   block.targets[at - 1] >= owner.groups_.hubs_end())
                --at;
            direct_.add_from(work, cone, at);
        }
        direct_.flush(work);
    }

private:
    static constexpr Rank kHubsPerTask = 128;

    size_t hub_tasks() const {
        return divide_up(groups_.hubs().end - groups_.hubs().first, kHubsPerTask);
    }
    size_t cones_per_task() const {
        constexpr size_t kMostPairs = size_t{1} << 28;
        return std::clamp<size_t>(kMostPairs / (longest_list_ * longest_list_ + 1), 1, 2048);
    }

    void run_groups(const KernelWork& work, const HubGroups& groups, RankRange hubs) {
        for (Rank hub = hubs.first; hub < hubs.end; ++hub) {
            const Side list = pivot_side(work.chunk, hub);
            const size_t cones_length = probed_length(groups, hub, list);
            if (cones_length == 0) continue;
            const bool marks_nothing = is_far_longer(list.size(), cones_length);
            const Side marked =
                marks_nothing ? Side{} : marked_.mark(list, hub, groups.row_lines());
            run_visits(work,
                       {groups.packed(), groups.row_lines(), hub, marked_.row(), marked_.marks(),
                        groups.visits_to(hub)},
                       list, marks_nothing);
            marked_.unmark(marked, hub);
        }
        direct_.flush(work);
    }

    // AOT's rule, with the costs of this kernel: a list is neither marked nor probed when bisecting
    // it for each entry of a far shorter one would do.
    void run_visits(const KernelWork& work, HubGroup group, Side pivot, bool marks_nothing) {
        const auto is_direct = [&](HubVisit visit) {
            return marks_nothing ||
                   is_far_longer(static_cast<size_t>(std::max(visit.after_row, 0)), pivot.size());
        };
        const bool probes_all = !marks_nothing && !is_far_longer(longest_list_, pivot.size());
        for (std::span<const HubVisit> rest = group.visits; !rest.empty();) {
            group.visits = {rest.begin(),
                            probes_all ? rest.end() : std::ranges::find_if(rest, is_direct)};
            if (group.visits.empty()) {
                direct_.add(work, plain_visit(group.packed, rest[0]));
            } else if (work.matches.detail() == Detail::kCount) {
                work.matches.add_count(count_group(group));
            } else {
                marked_.list_group(group, pivot, work.matches);
            }
            rest = rest.subspan(std::max<size_t>(group.visits.size(), 1));
        }
    }

    MarkedHub marked_;
    HubGroups groups_;
    DirectVisits direct_;
    size_t longest_list_;
    Block shared_block_;
};

}  // namespace

const KernelType kHubKernel = {
    .name = "auto",
    .make = make_kernel<HubKernel>,
    .per_block_edge = sizeof(HubVisit) + HubGroups::kPackedBytesPerEdge,
    .per_hub = sizeof(uint8_t) + 2 * sizeof(uint32_t),
    .per_owned_hub = sizeof(uint8_t) + sizeof(uint32_t),
    .per_helped_hub = sizeof(uint8_t),
};

}  // namespace trilith
