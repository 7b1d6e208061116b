#include "prepare/event_keys.h"

#include "prepare/arc_keys.h"
#include "prepare/edge_keys.h"

namespace trilith {
namespace {

Event event_of(uint128_t key) {
    const auto ends = static_cast<uint64_t>(key);
    return {static_cast<uint64_t>(key >> 64), high_half(ends), low_half(ends), 0};
}

Event event_of(const WideKey& key) { return {key[0], high_half(key[1]), low_half(key[1]), key[2]}; }

// One member of the events, as a column that threads write side by side.
template <class T>
class EventColumn {
public:
    EventColumn(Pages& pages, T Event::*member)
        : spool_(std::make_shared<Spool>(pages)), member_(member) {}

    void reserve(size_t count) { spool_->reserve(count * sizeof(T)); }

    template <class Key>
    void write(uint64_t first, std::span<const Key> keys) {
        std::array<T, 2 * kColumnBlock> cells;
        for (size_t done = 0; done < keys.size(); done += cells.size()) {
            const size_t count = std::min(cells.size(), keys.size() - done);
            for (size_t i = 0; i < count; ++i) cells[i] = event_of(keys[done + i]).*member_;
            spool_->overwrite((first + done) * sizeof(T), cells.data(), count * sizeof(T));
        }
    }

    Column<T> finish() const { return Column<T>(spool_); }

private:
    std::shared_ptr<Spool> spool_;
    T Event::*member_;
};

template <class Keys>
PreparedGraph fold_events(const PreparedGraph& graph, const WorkPhase& phase) {
    const Events& events = *graph.events;
    const Keys keys(NumberedRows{.attributes = {.is_directed = graph.columns.is_directed}});
    phase.monitor().begin("sort", events.size());
    KeySorter<uint64_t> sorter(phase, Keys::sorting_bytes(phase.bytes()), events.size());
    for_each_piece(phase.threads(), events.size(), 16 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       for_each_event(events, graph.totals.vertices, first, first + count,
                                      [&](Event event) {
                                          std::array<uint64_t, Keys::kMostPerRow> key;
                                          keys.put(key.data(), event.source, event.target, {});
                                          sorter.writer(thread).add(key[0]);
                                      });
                       phase.monitor().advance(count);
                   });
    phase.monitor().begin("merge", events.size());
    return keys.write_lists(sorter, events.size(), graph.totals.vertices, phase);
}

}  // namespace

template <class Key>
PreparedGraph EventKeys<Key>::write_lists(KeySorter<Key>& sorter, uint64_t /*rows*/,
                                          uint64_t /*vertices*/, const WorkPhase& phase) const {
    EventColumn times(phase.pages(), &Event::time);
    EventColumn sources(phase.pages(), &Event::source);
    EventColumn targets(phase.pages(), &Event::target);
    EventColumn values(phase.pages(), &Event::value);
    const auto for_each_member = [&](const auto& visit) {
        visit(times);
        visit(sources);
        visit(targets);
        if (kHoldValues) visit(values);
    };
    std::vector<uint64_t> firsts(phase.threads());
    uint64_t placed = 0;
    sorter.drain({nullptr,
                  [&](unsigned thread, std::span<const Key> keys) {
                      firsts[thread] = std::exchange(placed, placed + keys.size());
                      for_each_member([&](auto& column) { column.reserve(keys.size()); });
                  },
                  [&](unsigned thread, std::span<const Key> keys) {
                      for_each_member([&](auto& column) { column.write(firsts[thread], keys); });
                      phase.monitor().advance(keys.size());
                  }});
    return {.columns = {is_directed_},
            .events = Events{scale_, kind_, times.finish(), sources.finish(), targets.finish(),
                             values.finish()}};
}

template class EventKeys<uint128_t>;
template class EventKeys<WideKey>;

void add_lists_of_events(PreparedGraph& graph, const WorkPhase& phase) {
    const PreparedGraph plain =
        (graph.columns.is_directed
             ? fold_events<ArcKeys<uint64_t>>
             : fold_events<PlainKeys>)(graph, phase.for_items(graph.events->size()));
    graph.lists = plain.lists;
    graph.columns = plain.columns;
    graph.totals.edges = plain.lists.edges();
    graph.totals.repeated_edges -= graph.totals.edges;
}

}  // namespace trilith
