// Packs cones, and sorts their visits to hubs into a group for each hub. One buffer holds
//
//     packed cones -> | groups | <- what each packed cone visits
//
// so it takes many more cones where each has few pivots in the chunk.
#pragma once

#include "triangles/kernel/direct_visits.h"
#include "triangles/kernel/hub_lists.h"

namespace trilith {

class HubGroups {
public:
    /// For a visit, and for a rank. Most ranks take less, which leaves room for the rest.
    static constexpr size_t kBytesPerEdge = sizeof(HubVisit) + sizeof(Rank);

    HubGroups(const KernelSize& size, const Budget& budget);

    /// How cones are packed.
    struct Packing {
        /// Rows of bits tell how many triangles there are at each vertex, but not where their edges
        /// lie.
        uint32_t row_lines = 0;
        /// Whether the groups can be formed and counted once the blocks of their cones are gone.
        bool outlasts_blocks = false;
    };
    /// Nothing if grouping the block would not pay.
    std::optional<Packing> packing_for(const KernelWork& work, bool may_have_rows) const;
    /// Drops all cones.
    void begin(const Lists& chunk, Packing packing);
    /// Adds as many cones as fit, and returns the next. Their visits to other pivots go to
    /// `others`, unless that is null.
    uint32_t add_from(const KernelWork& work, uint32_t cone, DirectVisits* others);
    /// No cone can be added afterwards.
    void form_groups(const KernelWork& work);

    Packing packing() const { return packing_; }
    /// Visits to ranks below this are grouped in the block.
    Rank hubs_end() const { return hubs_end_; }
    char* packed() const { return packed_.data(); }
    uint32_t row_lines() const { return packing_.row_lines; }

    /// A block may visit only a few of the hubs, so they are taken by words that have a bit for
    /// each.
    RankRange words() const { return grouped_words_; }

    /// Calls `take(hub, visits)` for the groups that wait in those words, by rising hub.
    template <class Take>
    void for_each_group(RankRange words, const Take& take) const {
        for (Rank word = words.first; word < words.end; ++word) {
            uint32_t begin = visited_[word].first_visit;
            for_each_hub_in(word, [&](Rank hub) {
                take(hub, std::span(grouped_ + begin, grouped_ + group_ends_[hub]));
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

    /// The visits of one packed cone. A copy of their pivots follows if they outlast their block.
    struct Visits {
        HubVisit first;
        uint32_t count;
    };

    void pack(uint32_t cone, Side list, uint32_t pivots_begin);
    size_t header_after(size_t bytes) const;

    Rank most_hubs_;
    size_t blocks_at_once_ = 1;  // The cones of at least so many blocks fit.
    Rank hubs_end_ = 0;
    RankRange grouped_words_{};
    Buffer<Visited> visited_;
    Buffer<uint32_t> group_ends_;
    Buffer<char> packed_;
    size_t packed_bytes_ = 0;
    size_t visits_at_ = 0;
    size_t visit_count_ = 0;
    uint64_t pairs_ = 0;  // Of a visit and an edge of its cone.
    HubVisit* grouped_ = nullptr;
    Packing packing_;
};

}  // namespace trilith
