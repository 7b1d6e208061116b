// Packs a block's cones, and sorts their visits to hubs into a group for each hub.
#pragma once

#include "triangles/kernel/direct_visits.h"
#include "triangles/kernel/hub_lists.h"

namespace trilith {

class HubGroups {
public:
    /// Most ranks take less, which leaves room for rows, headers and padding.
    static constexpr size_t kPackedBytesPerEdge = sizeof(Rank);

    HubGroups(const KernelSize& size, const Budget& budget);

    /// Begins a block. It is false if grouping would not pay. Rows of bits tell how many triangles
    /// there are at each vertex, but not where their edges lie.
    bool begin(const KernelWork& work, bool may_have_rows);
    /// Replaces the groups by those of as many cones as fit, and returns the next cone. Their
    /// visits to other pivots go to `others`, unless that is null.
    uint32_t group_from(const KernelWork& work, uint32_t cone, DirectVisits* others);

    /// Visits to ranks below this are grouped in the block.
    Rank hubs_end() const { return hubs_end_; }
    char* packed() const { return packed_.data(); }
    uint32_t row_lines() const { return row_lines_; }

    /// A block may visit only a few of the hubs, so they are taken by words that have a bit for
    /// each.
    RankRange words() const { return grouped_words_; }

    /// Calls `take(hub, visits)` for the groups that wait in those words, by rising hub.
    template <class Take>
    void for_each_group(RankRange words, const Take& take) const {
        for (Rank word = words.first; word < words.end; ++word) {
            uint32_t begin = visited_[word].first_visit;
            for_each_hub_in(word, [&](Rank hub) {
                take(hub, grouped_.slice(begin, group_ends_[hub] - begin));
                begin = group_ends_[hub];
            });
        }
    }

    /// Calls `take(header_at, header)` for each packed cone.
    template <class Take>
    void for_each_packed(const Take& take) const {
        for (size_t done = 0; done < packed_bytes_;) {
            const uint32_t header_at = narrow(header_after(done));
            const PackedCone header = header_of(packed_.data(), {header_at, 0});
            take(header_at, header);
            done = end_of(header_at, header);
        }
    }

private:
    static constexpr Rank kHubsPerWord = 64;

    struct Visited {
        uint64_t hubs;
        uint32_t first_visit;
    };

    template <class Take>
    void for_each_hub_in(Rank word, const Take& take) const {
        for (uint64_t rest = visited_[word].hubs; rest != 0; rest &= rest - 1)
            take(word * kHubsPerWord + static_cast<Rank>(std::countr_zero(rest)));
    }

    static size_t end_of(size_t header_at, const PackedCone& cone) {
        return header_at + sizeof cone + cone.shorts_bytes() + cone.longs * sizeof(Rank);
    }

    void forget();
    uint32_t pack_cones(const KernelWork& work, uint32_t cone, DirectVisits* others);
    void pack(uint32_t cone, Side list);
    void sort_visits(const KernelWork& work);
    size_t header_after(size_t bytes) const;

    Rank most_hubs_;
    Rank hubs_end_ = 0;
    RankRange grouped_words_{};
    Buffer<Visited> visited_;
    Buffer<uint32_t> group_ends_;
    Buffer<HubVisit> grouped_;
    Buffer<char> packed_;
    size_t packed_bytes_ = 0;
    uint32_t row_lines_ = 0;
};

}  // namespace trilith
