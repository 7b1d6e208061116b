// The rows of a timed graph, each kept as an event.
#pragma once

#include "graph/times.h"
#include "graph/value_codes.h"
#include "storage/column.h"

namespace trilith {

/// They rise by time, source, target and value. Without directions the source is the larger rank.
struct Events {
    TimeScale scale;
    ValueKind value_kind = ValueKind::kNone;
    /// The codes of signed ticks. The last is less than 2^63 above the first.
    Column<uint64_t> times = {};
    Column<Rank> sources = {};
    Column<Rank> targets = {};
    Column<uint64_t> values = {};

    uint64_t size() const { return times.size(); }
    bool has_values() const { return value_kind != ValueKind::kNone; }
};

struct Event {
    uint64_t time;
    Rank source;
    Rank target;
    uint64_t value;
};

/// Calls `take(event)` for the events [first, end) of a graph with that many vertices.
template <class Take>
void for_each_event(const Events& events, uint64_t vertices, uint64_t first, uint64_t end,
                    const Take& take) {
    std::array<uint64_t, kColumnBlock> times;
    std::array<Rank, kColumnBlock> sources;
    std::array<Rank, kColumnBlock> targets;
    std::array<uint64_t, kColumnBlock> values;
    for (uint64_t before = 0; first < end;) {
        const size_t count = std::min(kColumnBlock - first % kColumnBlock, end - first);
        events.times.read(first, {times.data(), count});
        events.sources.read(first, {sources.data(), count});
        events.targets.read(first, {targets.data(), count});
        if (events.has_values()) events.values.read(first, {values.data(), count});
        for (size_t i = 0; i < count; before = times[i++]) {
            if (times[i] < before || sources[i] == targets[i] ||
                std::max(sources[i], targets[i]) >= vertices)
                fail_damaged("input", "an event is out of place");
            take(Event{times[i], sources[i], targets[i], events.has_values() ? values[i] : 0});
        }
        first += count;
    }
}

}  // namespace trilith
