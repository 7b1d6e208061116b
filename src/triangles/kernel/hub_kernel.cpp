// The tuned kernel. Nearly all the work on a skewed graph is at pivots of small rank, the hubs.
// Their visits are grouped by pivot, as in AOT, so that N+(v) is marked once for all of a block's
// cones. Other visits, and those where marking or probing would do the longer side's work, are
// intersected directly. For a count, the cones of several blocks are grouped together, since a
// block has few visits to each hub of a small chunk.
#include <algorithm>

#include "runtime/simd.h"
#include "triangles/kernel/count_group.h"
#include "triangles/kernel/hub_groups.h"
#include "triangles/kernel/marked_hub.h"

namespace trilith {
namespace {

// Adds up what would be probed at a hub, only until that is worth marking its list for.
size_t probed_length(std::span<const HubVisit> visits, uint32_t row_lines, Side pivot) {
    size_t length = 0;
    for (const HubVisit visit : visits) {
        if (pivot.size() == 0 || (length > 0 && !is_far_longer(pivot.size(), length))) break;
        // Counting the ranks in a bitmap row would cost a cache miss, so assume one in each line.
        length += static_cast<size_t>(std::max(visit.after_row, 0)) + 1 + row_lines;
    }
    return length;
}

class HubKernel final : public Kernel {
public:
    HubKernel(const KernelSize& size, const Budget& budget)
        : marked_(size, budget),
          groups_(size, budget),

          longest_list_(size.longest_list) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        const KernelWork work{chunk, block, matches};
        // The triangles at a packed cone are counted in 32 bits.
        summed_ =
            simd_enabled() && longest_list_ <= UINT16_MAX ? matches.sums().summed : Summed::kNot;
        if (summed_ == Summed::kByVertex && !row_sums_) row_sums_ = std::make_unique<RowSums>();
        const auto packing = groups_.packing_for(
            work, matches.detail() == Detail::kCount || summed_ == Summed::kByVertex);
        if (!packing) return direct_.run_all(work);
        if (has_kept_cones_ && !can_join_kept_cones(*packing)) finish_chunk(chunk, matches);
        for (uint32_t cone = 0; cone < block.cones.size();) {
            if (!has_kept_cones_) groups_.begin(chunk, *packing);
            cone = groups_.add_from(work, cone, &direct_);
            has_kept_cones_ = packing->outlasts_blocks && cone == block.cones.size();
            if (has_kept_cones_) return direct_.flush(work);
            groups_.form_groups(work);
            run_groups(work, groups_, groups_.words());
            if (summed_ == Summed::kByVertex) give_sums_at_cones(matches.sums());
        }
        if (summed_ == Summed::kByVertex) give_sums_at_closers(matches.sums());
    }

    void finish_chunk(const Lists& chunk, Matches& matches) override {
        if (!std::exchange(has_kept_cones_, false)) return;
        const Block gone;
        groups_.form_groups({chunk, gone, matches});
        run_groups({chunk, gone, matches}, groups_, groups_.words());
    }

    // The last of the block's groups are left waiting. The tasks are ranges of their hubs, and then
    // ranges of cones for the other pivots.
    size_t begin_shared(const Lists& chunk, const Block& block, Matches& matches) override {
        const KernelWork work{chunk, block, matches};
        shared_block_ = block;
        const auto packing = groups_.packing_for(work, true);
        // With no hubs, all visits are left to the tasks of the cones.
        groups_.begin(packing ? chunk : Lists(),
                      {packing.value_or(HubGroups::Packing()).row_lines});
        for (uint32_t cone = 0; packing;) {
            cone = groups_.add_from(work, cone, nullptr);
            groups_.form_groups(work);
            if (cone == block.cones.size()) break;
            run_groups(work, groups_, groups_.words());
            groups_.begin(chunk, groups_.packing());
        }
        return hub_tasks() + divide_up(block.cones.size(), cones_per_task());
    }

    void run_shared(const Lists& chunk, const Kernel& kernel, size_t task,
                    Matches& matches) override {
        const auto& owner = static_cast<const HubKernel&>(kernel);
        const Block& block = owner.shared_block_;
        const KernelWork work{chunk, block, matches};
        if (task < owner.hub_tasks()) {
            const RankRange words = owner.groups_.words();
            const Rank first = narrow(words.first + task * kWordsPerTask);
            return run_groups(work, owner.groups_,
                              {first, std::min(first + kWordsPerTask, words.end)});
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
    static constexpr Rank kWordsPerTask = 2;

    bool can_join_kept_cones(HubGroups::Packing packing) const {
        const auto [fewer, more] = std::minmax({packing.row_lines, groups_.row_lines()});
        return packing.outlasts_blocks && more <= 2 * fewer + 2;
    }

    size_t hub_tasks() const {
        return divide_up(groups_.words().end - groups_.words().first, kWordsPerTask);
    }
    size_t cones_per_task() const {
        constexpr size_t kMostPairs = size_t{1} << 28;
        return std::clamp<size_t>(kMostPairs / (longest_list_ * longest_list_ + 1), 1, 2048);
    }

    void give_sums_at_cones(const TakeSums& sums) {
        groups_.for_each_packed([&](uint32_t /*header_at*/, PackedCone header) {
            if (header.triangles > 0) sums.at_cone(header.cone, header.triangles);
        });
        // The next groups begin with short rows again.
        row_sums_->move_into(marked_.words(), groups_.row_lines() * kCacheLine);
    }

    void give_sums_at_closers(const TakeSums& sums) {
        for (Rank rank = 0; rank < groups_.hubs_end(); ++rank) {
            if (const uint32_t triangles = std::exchange(marked_.words()[mark_of(rank)], 0);
                triangles > 0)
                sums.at_rank(rank, triangles);
        }
    }

    void run_groups(const KernelWork& work, const HubGroups& groups, RankRange words) {
        groups.for_each_group(words, [&](Rank hub, std::span<const HubVisit> visits) {
            const Side list = pivot_side(work.chunk, hub);
            const size_t cones_length = probed_length(visits, groups.row_lines(), list);
            if (cones_length == 0) return;
            const bool has_block = !groups.packing().outlasts_blocks;
            const bool marks_nothing = has_block && is_far_longer(list.size(), cones_length);
            const Side marked =
                marks_nothing ? Side{} : marked_.mark(list, hub, groups.row_lines());
            run_visits(
                work,
                {groups.packed(), groups.row_lines(), hub, marked_.row(), marked_.marks(), visits},
                list, marks_nothing, has_block);
            marked_.unmark(marked, hub);
        });
        direct_.flush(work);
    }

    // AOT's rule, with the costs of this kernel: a list is neither marked nor probed when bisecting
    // it for each entry of a far shorter one would do.
    void run_visits(const KernelWork& work, HubGroup group, Side pivot, bool marks_nothing,
                    bool has_block) {
        const auto is_direct = [&](HubVisit visit) {
            return marks_nothing ||
                   is_far_longer(static_cast<size_t>(std::max(visit.after_row, 0)), pivot.size());
        };
        const bool probes_all =
            !has_block || (!marks_nothing && !is_far_longer(longest_list_, pivot.size()));
        for (std::span<const HubVisit> rest = group.visits; !rest.empty();) {
            group.visits = {rest.begin(),
                            probes_all ? rest.end() : std::ranges::find_if(rest, is_direct)};
            if (group.visits.empty()) {
                direct_.add(work, plain_visit(group.packed, rest[0]));
            } else if (work.matches.detail() == Detail::kCount) {
                work.matches.add_count(count_group(group));
            } else if (summed_ == Summed::kByVertex) {
                const uint64_t triangles = sum_group_by_vertex(group, *row_sums_, marked_.words());
                work.matches.add_count(triangles);
                work.matches.sums().at_rank(group.pivot, triangles);
            } else if (summed_ == Summed::kByEdge) {
                marked_.sum_by_edge(group, pivot, work.matches);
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
    bool has_kept_cones_ = false;
    Block shared_block_;
    Summed summed_ = Summed::kNot;
    std::unique_ptr<RowSums> row_sums_;
};

}  // namespace

const KernelType kHubKernel = {
    .name = "auto",
    .make = make_kernel<HubKernel>,
    .per_block_edge = HubGroups::kBytesPerEdge,
    .per_hub = sizeof(uint8_t) + 2 * sizeof(uint32_t),
    .per_owned_hub = sizeof(uint8_t) + sizeof(uint32_t),
    .per_helped_hub = sizeof(uint8_t),
};

}  // namespace trilith
