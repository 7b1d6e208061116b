// The tuned kernel. Nearly all the work on a skewed graph is at pivots of small rank, the hubs.
// Their visits are grouped by pivot, as in AOT, so that N+(v) is marked once for all of a block's
// cones. Other visits, and those where marking or probing would do the longer side's work, are
// intersected directly.
#include "base/simd.h"
#include "kernel/hub_lists.h"
#include "kernel/vector_ops.h"

namespace trilith {
namespace {

// Most ranks take less, which leaves room for rows, headers and padding.
constexpr size_t kPackedBytesPerEdge = sizeof(Rank);
// Counters and groups are fetched this many targets ahead, or twice as many.
constexpr size_t kAhead = 12;
constexpr size_t kLongestRowBytes = kMostRowLines * kCacheLine;

class HubKernel final : public Kernel {
public:
    explicit HubKernel(const KernelSize& size)
        : hubs_(narrow(size.hubs)),
          longest_list_(size.longest_list),
          marks_(hubs_ == 0 ? 0 : mark_of(std::max(hubs_, kShortRanks))),
          marked_at_(hubs_),
          group_ends_(hubs_),
          grouped_(hubs_ == 0 ? 0 : size.block_edges),
          packed_(hubs_ == 0 ? 0 : size.block_edges * kPackedBytesPerEdge + 2 * kLongestRowBytes),
          direct_(std::min(size.block_edges + 1, kMostDirectVisits)) {}

    void run(const Lists& chunk, const Block& block, Matches& matches) override {
        const Work work{chunk, block, matches};
        const bool has_grouped = group_block(work, [&](uint32_t cone, uint32_t pivot_at) {
            visit_directly_from(work, cone, pivot_at);
        });
        if (!has_grouped) visit_all_directly(work);
        run_own_groups(work);
    }

    // The tasks are ranges of hubs, and then ranges of cones for their other pivots.
    size_t begin_shared(const Lists& chunk, const Block& block, Matches& matches) override {
        group_block({chunk, block, matches}, [](uint32_t /*cone*/, uint32_t /*pivot_at*/) {});
        return hub_tasks() + divide_up(block.cones.size(), cones_per_task());
    }

    void run_shared(const Lists& chunk, const Kernel& kernel, size_t task,
                    Matches& matches) override {
        const auto& owner = static_cast<const HubKernel&>(kernel);
        const Block& block = owner.block_;
        const Work work{chunk, block, matches};
        if (task < owner.hub_tasks()) {
            const Rank first = narrow(owner.grouped_hubs_.first + task * kHubsPerTask);
            run_groups(work, owner,
                       {first, std::min(first + kHubsPerTask, owner.grouped_hubs_.end)});
        } else {
            const size_t first = (task - owner.hub_tasks()) * owner.cones_per_task();
            const size_t end = std::min(first + owner.cones_per_task(), block.cones.size());
            for (uint32_t cone = narrow(first); cone < end; ++cone) {
                uint32_t at = block.cones[cone].end;
                while (at > block.cones[cone].pivots_begin &&
                       block.targets[at - 1] >= owner.hubs_end_)
                    --at;
                visit_directly_from(work, cone, at);
            }
        }
        flush_direct(work);
    }

private:
    static constexpr Rank kHubsPerTask = 128;

    struct Work {
        const Lists& chunk;
        const Block& block;
        Matches& matches;
    };

    size_t hub_tasks() const {
        return divide_up(grouped_hubs_.end - grouped_hubs_.first, kHubsPerTask);
    }
    size_t cones_per_task() const {
        constexpr size_t kMostPairs = size_t{1} << 28;
        return std::clamp<size_t>(kMostPairs / (longest_list_ * longest_list_ + 1), 1, 2048);
    }

    // Leaves the last of the block's groups waiting. `leave(cone, pivot_at)` is told where the
    // visits of each cone that are not grouped begin. It is false if grouping would not pay.
    template <class Leave>
    bool group_block(const Work& work, const Leave& leave) {
        const Block& block = work.block;
        forget_groups();
        block_ = block;
        hubs_end_ = hubs_worth_grouping(work.chunk, block);
        if (hubs_end_ == 0) return false;
        // Bits tell how many triangles there are, but not where their edges lie.
        const bool uses_rows = work.matches.detail() == Detail::kCount && simd_enabled();
        row_lines_ = uses_rows ? lines_worth_a_row(block) : 0;
        for (uint32_t cone = 0; cone < block.cones.size();) {
            run_own_groups(work);
            cone = pack_cones(block, cone, leave);
            group_visits(work);
        }
        return true;
    }

    void run_groups(const Work& work, const HubKernel& owner, RankRange hubs) {
        for (Rank hub = hubs.first; hub < hubs.end; ++hub) {
            const Side list = pivot_side(work.chunk, hub);
            const size_t cones_length = owner.probed_length(hub, list);
            if (cones_length == 0) continue;
            const bool marks_nothing = is_far_longer(list.size(), cones_length);
            const Side marked = marks_nothing ? Side{} : mark(list, hub, owner.row_lines_);
            run_visits(work,
                       {owner.packed_.data(), owner.row_lines_, hub, row_.data(), marks_.data(),
                        owner.visits_to(hub)},
                       list, marks_nothing);
            set_marks(marked, hub, 0);
        }
    }

    // Grouping sweeps a counter for every hub in the chunk, which a light block does not repay.
    Rank hubs_worth_grouping(const Lists& chunk, const Block& block) const {
        constexpr uint64_t kPairsPerHub = 8;
        const Rank end = std::min(chunk.end, hubs_);
        if (end <= chunk.first) return 0;
        uint64_t work = 0;
        for (const Cone& cone : block.cones) {
            const uint64_t pairs = uint64_t{cone.end - cone.pivots_begin} * (cone.end - cone.begin);
            work += block.targets[cone.pivots_begin] < end ? pairs : 0;
            if (work >= kPairsPerHub * (end - chunk.first)) return end;
        }
        return 0;
    }

    // The cones of a block are of like degree, so one length of row suits them all. The best one
    // saves the most probes, less what its lines cost.
    static uint32_t lines_worth_a_row(const Block& block) {
        constexpr int64_t kProbesPerLine = 10;
        constexpr size_t kSampledCones = 256;
        std::array<int64_t, kMostRowLines> ranks_in_line{};
        int64_t sampled = 0;
        for (size_t i = 0; i < block.cones.size(); i += block.cones.size() / kSampledCones + 1) {
            const Cone& cone = block.cones[i];
            ++sampled;
            for (const Rank rank : block.targets.subspan(cone.begin, cone.end - cone.begin)) {
                if (rank >= kMostRowLines * kRanksPerLine) break;
                ++ranks_in_line[rank / kRanksPerLine];
            }
        }
        uint32_t best = 0;
        int64_t best_saving = 0;
        int64_t saving = 0;
        for (uint32_t line = 0; line < kMostRowLines; ++line) {
            saving += ranks_in_line[line] - kProbesPerLine * sampled;
            if (saving <= best_saving) continue;
            best_saving = saving;
            best = line + 1;
        }
        return best;
    }

    void visit_directly(const Work& work, Visit visit) {
        direct_[direct_count_++] = visit;
        if (direct_count_ == direct_.size()) flush_direct(work);
    }
    void visit_directly_from(const Work& work, uint32_t cone, uint32_t pivot_at) {
        for (const uint32_t end = work.block.cones[cone].end; pivot_at < end; ++pivot_at)
            visit_directly(work, {cone, pivot_at});
    }
    void visit_all_directly(const Work& work) {
        Visit* const first = direct_.data();
        const Visit* const full = direct_.end();
        Visit* next = first;
        uint32_t number = 0;
        for (const Cone cone : work.block.cones) {
            for (uint32_t at = cone.pivots_begin; at < cone.end; ++at) {
                *next++ = {number, at};
                if (next == full)
                    intersect_visits(work.chunk, work.block, {first, std::exchange(next, first)},
                                     work.matches);
            }
            ++number;
        }
        intersect_visits(work.chunk, work.block, {first, next}, work.matches);
    }
    void flush_direct(const Work& work) {
        if (direct_count_ == 0) return;
        intersect_visits(work.chunk, work.block, direct_.first(std::exchange(direct_count_, 0)),
                         work.matches);
    }

    // Packs as many cones as fit, counts their visits to each hub, and returns the next cone.
    template <class Leave>
    uint32_t pack_cones(const Block& block, uint32_t cone, const Leave& leave) {
        const Rank* targets = block.targets.data();
        const Rank hubs_end = hubs_end_;
        uint32_t* group_sizes = group_ends_.data();
        packed_bytes_ = 0;
        for (; cone < block.cones.size(); ++cone) {
            const Cone at = block.cones[cone];
            const size_t longest =
                sizeof(PackedCone) + (at.end - at.begin + kProbeStep) * sizeof(Rank);
            if (packed_bytes_ > 0 && header_after(packed_bytes_) + longest > packed_.size()) break;
            uint32_t end = at.pivots_begin;
            for (; end < at.end && targets[end] < hubs_end; ++end) {
                __builtin_prefetch(group_sizes + targets[end + 2 * kAhead], 1);
                ++group_sizes[targets[end]];
            }
            if (end > at.pivots_begin) pack(cone, {targets, at.begin, end});
            leave(cone, end);
        }
        return cone;
    }

    size_t header_after(size_t bytes) const {
        const size_t alignment = row_lines_ > 0 ? kCacheLine : sizeof(Rank);
        return ((bytes + alignment - 1) & (0 - alignment)) + row_lines_ * kCacheLine;
    }
    static size_t end_of(size_t header_at, const PackedCone& cone) {
        return header_at + sizeof cone + cone.shorts_bytes() + cone.longs * sizeof(Rank);
    }

    void pack(uint32_t cone, Side list) {
        const size_t header_at = header_after(packed_bytes_);
        char* row = packed_.data() + header_at - row_lines_ * kCacheLine;
        std::memset(row, 0, row_lines_ * kCacheLine);
        list.begin = fill_row(list, row_lines_, reinterpret_cast<uint64_t*>(row));
        char* ranks = packed_.data() + header_at + sizeof(PackedCone);
        uint32_t at = list.begin;
        char* to = ranks;
        for (; at < list.end && list.targets[at] < kShortRanks; ++at)
            to = store(to, narrow<uint16_t>(list.targets[at]));
        std::memset(to, 0xff, kProbeStep * sizeof(uint16_t));
        const PackedCone header{cone, list.begin, at - list.begin, list.end - at};
        copy_loosely<32>(
            ranks + header.shorts_bytes(),
            {reinterpret_cast<const char*>(list.targets + at), header.longs * sizeof(Rank)});
        store(packed_.data() + header_at, header);
        packed_bytes_ = end_of(header_at, header);
    }

    // A counting sort. `group_ends_` comes holding the size of each hub's group.
    void group_visits(const Work& work) {
        const Rank* targets = work.block.targets.data();
        uint32_t* ends = group_ends_.data();
        HubVisit* grouped = grouped_.data();
        const Rank hubs_end = hubs_end_;
        uint32_t total = 0;
        grouped_hubs_ = {work.chunk.first, hubs_end};
        for (Rank hub = work.chunk.first; hub < hubs_end; ++hub)
            total += std::exchange(ends[hub], total);
        for (size_t done = 0; done < packed_bytes_;) {
            const uint32_t header_at = narrow(header_after(done));
            const PackedCone header = header_of(packed_.data(), {header_at, 0});
            const Cone cone = work.block.cones[header.cone];
            for (uint32_t at = cone.pivots_begin; at < cone.end && targets[at] < hubs_end; ++at) {
                __builtin_prefetch(ends + targets[at + 2 * kAhead], 1);
                __builtin_prefetch(grouped + ends[std::min(targets[at + kAhead], hubs_end - 1)], 1);
                grouped[ends[targets[at]]++] = {header_at,
                                                static_cast<int32_t>(at - header.shorts_begin)};
            }
            done = end_of(header_at, header);
        }
    }

    void forget_groups() {
        std::ranges::fill(
            group_ends_.slice(grouped_hubs_.first, grouped_hubs_.end - grouped_hubs_.first), 0);
        grouped_hubs_ = {};
    }

    void run_own_groups(const Work& work) {
        run_groups(work, *this, grouped_hubs_);
        flush_direct(work);
        forget_groups();
    }

    std::span<const HubVisit> visits_to(Rank hub) const {
        const uint32_t begin = hub == grouped_hubs_.first ? 0 : group_ends_[hub - 1];
        return grouped_.slice(begin, group_ends_[hub] - begin);
    }

    // Adds up what would be probed at a hub, only until that is worth marking its list for.
    size_t probed_length(Rank hub, Side pivot) const {
        size_t length = 0;
        for (const HubVisit visit : visits_to(hub)) {
            if (pivot.size() == 0 || (length > 0 && !is_far_longer(pivot.size(), length))) break;
            // A row stands for at least one rank to a line. Their number would take a miss to
            // learn.
            length += static_cast<size_t>(std::max(visit.after_row, 0)) + 1 + row_lines_;
        }
        return length;
    }

    // AOT's rule, with the costs of this kernel: a list is neither marked nor probed when bisecting
    // it for each entry of a far shorter one would do.
    void run_visits(const Work& work, HubGroup group, Side pivot, bool marks_nothing) {
        const auto is_direct = [&](HubVisit visit) {
            return marks_nothing ||
                   is_far_longer(static_cast<size_t>(std::max(visit.after_row, 0)), pivot.size());
        };
        const bool probes_all = !marks_nothing && !is_far_longer(longest_list_, pivot.size());
        for (std::span<const HubVisit> rest = group.visits; !rest.empty();) {
            group.visits = {rest.begin(),
                            probes_all ? rest.end() : std::ranges::find_if(rest, is_direct)};
            if (group.visits.empty()) {
                visit_directly(work, plain_visit(group.packed, rest[0]));
            } else if (work.matches.detail() == Detail::kCount) {
                work.matches.add_count(count_group(group));
            } else {
                list_group(group, pivot, work.matches);
            }
            rest = rest.subspan(std::max<size_t>(group.visits.size(), 1));
        }
    }

    // Returns the part after the row, which got marks.
    Side mark(Side list, Rank hub, uint32_t row_lines) {
        // The chunk is read in order, but with gaps that hide this from the processor.
        constexpr size_t kRanksAhead = 1024;
        for (size_t at = list.begin; at < list.end; at += kCacheLine / sizeof(Rank))
            __builtin_prefetch(list.targets + at + kRanksAhead);
        std::memset(row_.data(), 0, row_lines * kCacheLine);
        list.begin = fill_row(list, row_lines, row_.data());
        set_marks(list, hub, 1);
        return list;
    }

    void set_marks(Side list, Rank hub, uint8_t mark) const {
        uint8_t* marks = marks_.data();
        if (hub > kShortRanks) {
            for (; list.end > list.begin && list.targets[list.end - 1] >= kShortRanks; --list.end)
                marks[mark_of(list.targets[list.end - 1])] = mark;
        }
#pragma GCC unroll 4
        for (size_t i = list.begin; i < list.end; ++i) marks[list.targets[i]] = mark;
    }

    // There are no rows here.
    void list_group(const HubGroup& group, Side pivot, Matches& matches) const {
        const uint8_t* marks = group.marks;
        uint32_t* marked_at = marked_at_.data();
        const bool locates_pivot_edges = matches.detail() == Detail::kAllEdges;
        if (locates_pivot_edges) {
            for (uint32_t i = pivot.begin; i < pivot.end; ++i) marked_at[pivot.targets[i]] = i;
        }
        for (const HubVisit& visit : group.visits) {
            const PackedCone cone = header_of(group.packed, visit);
            uint32_t* in_block = matches.next_in_block();
            size_t found = 0;
            const auto probe = [&](int64_t i, size_t mark) {
                const uint8_t marked = marks[mark];
                in_block[found] = cone.shorts_begin + static_cast<uint32_t>(i);
                found += marked;
            };
            for_each_probe(group, &visit, probe, [&](int64_t i) {
                matches.fetch_for_consumer(cone.shorts_begin + static_cast<uint32_t>(i));
            });
            if (locates_pivot_edges) {
                const char* shorts = group.packed + visit.header_at + sizeof cone;
                const char* longs = shorts + cone.shorts_bytes();
                uint32_t* in_chunk = matches.next_in_chunk();
                for (size_t match = 0; match < found; ++match) {
                    const size_t i = in_block[match] - cone.shorts_begin;
                    in_chunk[match] =
                        marked_at[i < cone.shorts
                                      ? load<uint16_t>(shorts + i * sizeof(uint16_t))
                                      : load<Rank>(longs + (i - cone.shorts) * sizeof(Rank))];
                }
            }
            matches.close_fan(plain_visit(group.packed, visit), narrow(found));
        }
    }

    alignas(kCacheLine) std::array<uint64_t, kLongestRowBytes / sizeof(uint64_t)> row_{};
    Block block_;
    Rank hubs_end_ = 0;         // Visits to ranks below this are grouped in the block.
    RankRange grouped_hubs_{};  // Those whose groups wait.
    Rank hubs_;
    size_t longest_list_;
    Buffer<uint8_t> marks_;
    Buffer<uint32_t> marked_at_;  // A marked rank's position in the chunk.
    Buffer<uint32_t> group_ends_;
    Buffer<HubVisit> grouped_;
    Buffer<char> packed_;
    size_t packed_bytes_ = 0;
    uint32_t row_lines_ = 0;
    Buffer<Visit> direct_;
    size_t direct_count_ = 0;
};

}  // namespace

const KernelType kHubKernel = {
    .name = "auto",
    .make = make_kernel<HubKernel>,
    .per_block_edge = sizeof(HubVisit) + kPackedBytesPerEdge,
    .per_hub = sizeof(uint8_t) + 2 * sizeof(uint32_t),
    .per_owned_hub = sizeof(uint8_t) + sizeof(uint32_t),
    .per_helped_hub = sizeof(uint8_t),
};

}  // namespace trilith
