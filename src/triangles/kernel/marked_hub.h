// Marks N+(v) of one hub at a time in a byte array, which the cones of its group then probe.
// Probing by gathers measures no faster than plain loads.
#pragma once

#include "triangles/kernel/count_group.h"
#include "triangles/kernel/hub_lists.h"

namespace trilith {

class MarkedHub {
public:
    /// The mark that pads the lists lies beyond the hubs', and what is between is never touched.
    MarkedHub(const KernelSize& size, const Budget& budget)
        : budget_(budget.split(size.hubs * (size.only_counts ? 1 : 1 + sizeof(uint32_t)))),
          marks_(Buffer<uint8_t>::prepaid(
              size.hubs == 0 ? 0 : mark_of(std::max(narrow(size.hubs), kShortRanks)))),
          words_(Buffer<uint32_t>::prepaid(size.only_counts ? 0 : marks_.size())) {}

    const uint64_t* row() const { return row_.data(); }
    const uint8_t* marks() const { return marks_.data(); }
    /// One for each mark. They start as zeros.
    uint32_t* words() const { return words_.data(); }

    /// Returns the part after the row, which got marks.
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

    void unmark(Side marked, Rank hub) const { set_marks(marked, hub, 0); }

    /// Writes where the triangles of a group lie. There must be no rows.
    void list_group(const HubGroup& group, Side pivot, Matches& matches) const {
        const uint8_t* marks = group.marks;
        uint32_t* marked_at = words_.data();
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

    /// Adds a group's triangles up by edge. There must be no rows.
    void sum_by_edge(const HubGroup& group, Side pivot, Matches& matches) const {
        const uint64_t triangles = sum_group_by_edge(group, matches.counters(), words_.data());
        if (triangles == 0) return;
        uint32_t* sums = matches.next_in_chunk();
        for (uint32_t i = pivot.begin; i < pivot.end; ++i)
            sums[i - pivot.begin] = std::exchange(words_[mark_of(pivot.targets[i])], 0);
        matches.add_count(triangles);
        matches.sums().on_list(group.pivot, {sums, pivot.size()});
    }

private:
    void set_marks(Side list, Rank hub, uint8_t mark) const {
        uint8_t* marks = marks_.data();
        if (hub > kShortRanks) {
            for (; list.end > list.begin && list.targets[list.end - 1] >= kShortRanks; --list.end)
                marks[mark_of(list.targets[list.end - 1])] = mark;
        }
#pragma GCC unroll 4
        for (size_t i = list.begin; i < list.end; ++i) marks[list.targets[i]] = mark;
    }

    alignas(kCacheLine) std::array<uint64_t, kLongestRowBytes / sizeof(uint64_t)> row_{};
    Budget budget_;
    Buffer<uint8_t> marks_;
    Buffer<uint32_t> words_;
};

}  // namespace trilith
