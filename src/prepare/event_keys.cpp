#include "prepare/event_keys.h"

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

}  // namespace

template <class Key>
PreparedGraph EventKeys<Key>::write_lists(const Drain<Key>& drain, uint64_t /*rows*/,
                                          RankRange /*cones*/, const WorkPhase& phase) const {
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
    drain({nullptr,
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

}  // namespace trilith
