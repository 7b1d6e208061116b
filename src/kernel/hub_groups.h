// Packs a block's cones, and sorts their visits to hubs into a group for each hub.
#pragma once

#include "kernel/direct_visits.h"
#include "kernel/hub_lists.h"

namespace trilith {

class HubGroups {
public:
    /// Most ranks take less, which leaves room for rows, headers and padding.
    static constexpr size_t kPackedBytesPerEdge = sizeof(Rank);

    explicit HubGroups(const KernelSize& size);

    /// Begins a block. It is false if grouping would not pay.
    bool begin(const KernelWork& work);
    /// Replaces the groups by those of as many cones as fit, and returns the next cone. Their
    /// visits to other pivots go to `others`, unless that is null.
    uint32_t group_from(const KernelWork& work, uint32_t cone, DirectVisits* others);

    /// Visits to ranks below this are grouped in the block.
    Rank hubs_end() const { return hubs_end_; }
    /// Those whose groups wait.
    RankRange hubs() const { return grouped_hubs_; }
    const char* packed() const { return packed_.data(); }
    uint32_t row_lines() const { return row_lines_; }

    std::span<const HubVisit> visits_to(Rank hub) const {
        const uint32_t begin = hub == grouped_hubs_.first ? 0 : group_ends_[hub - 1];
        return grouped_.slice(begin, group_ends_[hub] - begin);
    }

private:
    void forget();
    uint32_t pack_cones(const KernelWork& work, uint32_t cone, DirectVisits* others);
    void pack(uint32_t cone, Side list);
    void sort_visits(const KernelWork& work);
    size_t header_after(size_t bytes) const;

    Rank most_hubs_;
    Rank hubs_end_ = 0;
    RankRange grouped_hubs_{};
    Buffer<uint32_t> group_ends_;
    Buffer<HubVisit> grouped_;
    Buffer<char> packed_;
    size_t packed_bytes_ = 0;
    uint32_t row_lines_ = 0;
};

}  // namespace trilith
