// Events in memory, as out-lists of G* with the events of each edge beside it.
#pragma once

#include "analysis/timed/event_list.h"
#include "graph/events.h"
#include "storage/sort/key_sorter.h"

namespace trilith {

/// The events of one edge, where they lie in an EventLists.
struct HeldEvents {
    const uint64_t* stamps;
    const uint32_t* backward_counts;  ///< One more than there are events; only differences count.
    const uint64_t* values;

    uint64_t stamp(size_t i) const { return stamps[i]; }
    uint32_t backward_before(size_t i) const { return backward_counts[i] - backward_counts[0]; }
    uint64_t value(size_t i) const { return values[i]; }
};

/// Keys that order events by cone, target and time. A WideKey also holds the value.
template <class Key>
Key edge_key_of(const Event& event, uint64_t origin) {
    const uint64_t edge =
        std::max(join(event.source, event.target), join(event.target, event.source));
    const uint64_t stamp = (event.time - origin) << 1 | (event.source < event.target ? 1 : 0);
    if constexpr (std::is_same_v<Key, WideKey>) {
        return {edge, stamp, event.value, 0};
    } else {
        return Key{edge} << 64 | stamp;
    }
}

inline WideKey words_of(uint128_t key) {
    return {static_cast<uint64_t>(key >> 64), static_cast<uint64_t>(key)};
}
inline const WideKey& words_of(const WideKey& key) { return key; }

class EventLists {
public:
    static constexpr size_t kMostEvents = size_t{1} << 30;
    /// At worst each event has an edge and a cone of its own. The index takes a byte.
    static constexpr size_t bytes_per_event(bool has_values) {
        return (has_values ? 2 : 1) * sizeof(uint64_t) + 5 * sizeof(uint32_t) + 1;
    }

    EventLists(const Budget& budget, size_t capacity, bool has_values)
        : cones_(budget, capacity),
          first_edges_(budget, capacity + 1),
          targets_(budget, capacity),
          first_events_(budget, capacity + 1),
          stamps_(budget, capacity),
          backward_before_(budget, capacity + 1),
          values_(budget, has_values ? capacity : 0),
          index_(budget, capacity / sizeof(uint32_t) + 3) {}

    void clear() {
        cone_count_ = edge_count_ = event_count_ = 0;
        last_edge_ = 0;
    }

    /// The keys rise, also from one call to the next.
    template <class Key>
    void append(std::span<const Key> keys) {
        uint32_t cones = cone_count_;
        uint32_t edges = edge_count_;
        uint32_t events = event_count_;
        uint32_t backward = backward_before_[events];
        uint64_t last = last_edge_;
        for (const Key& key : keys) {
            // What is written for an edge or a cone that is not new is written over.
            const WideKey& words = words_of(key);
            cones_[cones] = high_half(words[0]);
            first_edges_[cones] = edges;
            cones += static_cast<uint32_t>(high_half(words[0]) != high_half(last));
            targets_[edges] = low_half(words[0]);
            first_events_[edges] = events;
            edges += static_cast<uint32_t>(words[0] != std::exchange(last, words[0]));
            if constexpr (std::is_same_v<Key, WideKey>) values_[events] = words[2];
            stamps_[events] = words[1];
            backward_before_[++events] = backward += low_half(words[1] & 1);
        }
        first_edges_[cone_count_ = cones] = edge_count_ = edges;
        first_events_[edges] = event_count_ = events;
        last_edge_ = last;
    }

    /// To be called after the last `append`, for `place_of`.
    void index_cones() {
        if (cone_count_ == 0) return;
        const uint64_t span = cones_[cone_count_ - 1] - cones_[0];
        shift_ = narrow<unsigned>(
            std::bit_width(span / std::min<size_t>(index_.size() - 2, 2 * size_t{cone_count_})));
        uint64_t range = 0;
        for (uint32_t place = 0; place < cone_count_; ++place) {
            while (range <= range_of(cones_[place])) index_[range++] = place;
        }
        index_[range] = cone_count_;
    }
    /// The place of the first cone from that rank on, which must lie within those of the cones.
    uint32_t place_of(Rank rank) const {
        const uint32_t* range = &index_[range_of(rank)];
        const Rank* cones = cones_.data();
        return narrow(first_not_below(cones + range[0], cones + range[1], rank) - cones);
    }

    std::span<const Rank> cones() const { return cones_.first(cone_count_); }
    /// The edges of the cone at that place are [first_edge(place), first_edge(place + 1)).
    uint32_t first_edge(size_t place) const { return first_edges_[place]; }
    const Rank* targets() const { return targets_.data(); }

    EventList<HeldEvents> events_of(size_t edge) const {
        const uint32_t first = first_events_[edge];
        return {{&stamps_[first], &backward_before_[first],
                 values_.size() > 0 ? &values_[first] : nullptr},
                first_events_[edge + 1] - first};
    }

private:
    uint64_t range_of(Rank rank) const { return uint64_t{rank - cones_[0]} >> shift_; }

    Buffer<Rank> cones_;
    Buffer<uint32_t> first_edges_;
    Buffer<Rank> targets_;
    Buffer<uint32_t> first_events_;
    Buffer<uint64_t> stamps_;
    Buffer<uint32_t> backward_before_;
    Buffer<uint64_t> values_;
    // The place of the first cone in each range of 2^shift_ ranks.
    Buffer<uint32_t> index_;
    unsigned shift_ = 0;
    uint32_t cone_count_ = 0;
    uint32_t edge_count_ = 0;
    uint32_t event_count_ = 0;
    uint64_t last_edge_ = 0;  // No edge has the cone 0.
};

}  // namespace trilith
