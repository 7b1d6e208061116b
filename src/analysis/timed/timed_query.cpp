#include "analysis/timed/timed_query.h"

#include "analysis/timed/large_slice.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

template <class Key>
class TimedRun {
public:
    TimedRun(const TimedQuery& query, TimedSink& sink, const WorkPhase& phase)
        : query_(query),
          sink_(sink),
          phase_(phase),
          kernels_(one_per_thread<TimedKernel>(
              phase.threads(), query, sink, phase,
              std::bit_floor(std::clamp<size_t>(phase.bytes() / 64 / phase.threads(), 1,
                                                TimedKernel::kMostMarks)))),
          small_(
              std::clamp<size_t>(phase.bytes() / phase.threads() / kBytesPerEvent, 2, kMostSmall)),
          cutter_(query, small_) {}

    void run() {
        phase_.monitor().begin("list", cutter_.events_left(), "events");
        while (cutter_.events_left() > 0) {
            const std::optional<EventSlice> large = run_small_slices();
            if (sink_.is_full()) sink_.catch_up();
            if (large)
                LargeSlice<Key>(query_, sink_, kernels_, *large, phase_).run(cutter_.origin());
        }
        sink_.catch_up();
    }

private:
    static constexpr bool kHasValues = std::is_same_v<Key, WideKey>;
    static constexpr size_t kBytesPerEvent = sizeof(Key) + EventLists::bytes_per_event(kHasValues);
    // A slice with more events is shared by all threads, though they then wait for each other.
    static constexpr size_t kMostSmall = 64 * kKiB;

    // It stops at a large slice, or when the sink is full.
    std::optional<EventSlice> run_small_slices() {
        const Threads threads = phase_.threads();
        const auto keys = one_per_thread<Buffer<Key>>(threads, phase_.budget(), small_);
        auto lists = one_per_thread<EventLists>(threads, phase_.budget(), small_, kHasValues);
        std::mutex mutex;
        std::optional<EventSlice> large;
        std::atomic<bool> stops = false;
        for_each_task_until(
            threads, 0, UINT64_MAX / 2, [&] { return stops || sink_.is_full(); },
            [&](unsigned thread, uint64_t /*task*/) {
                std::unique_lock lock(mutex);
                if (stops) return;
                const EventSlice slice = cutter_.cut();
                stops = cutter_.events_left() == 0 || slice.size() > small_;
                if (slice.size() > small_) {
                    large = slice;
                    return;
                }
                lock.unlock();
                load(slice, keys[thread].first(slice.size()), lists[thread]);
                kernels_[thread].run(thread, slice, lists[thread], lists[thread], lists[thread]);
                phase_.monitor().advance(slice.end - slice.own);
            });
        return large;
    }

    void load(const EventSlice& slice, std::span<Key> keys, EventLists& lists) const {
        Key* next = keys.data();
        for_each_event(*query_.graph.events, query_.graph.totals.vertices, slice.first, slice.end,
                       [&, origin = cutter_.origin()](const Event& event) {
                           *next++ = edge_key_of<Key>(event, origin);
                       });
        sort_keys(keys);
        lists.clear();
        lists.append(std::span<const Key>(keys));
        lists.index_cones();
    }

    const TimedQuery& query_;
    TimedSink& sink_;
    const WorkPhase& phase_;
    std::vector<TimedKernel> kernels_;
    size_t small_;
    SliceCutter cutter_;
};

}  // namespace

void run_timed(const TimedQuery& query, TimedSink& sink, const WorkPhase& phase) {
    sink.needs_values() ? TimedRun<WideKey>(query, sink, phase).run()
                        : TimedRun<uint128_t>(query, sink, phase).run();
}

}  // namespace trilith
