// MGT's loop on a slice that one thread cannot hold. Its events are sorted by edge, and chunks of
// them meet blocks of cones. The triples of a triangle are those of the pieces of its edges, so a
// chunk may end anywhere, and a cone that is too long for a block is taken in pairs of pieces.
#pragma once

#include "timed/timed_kernel.h"

namespace trilith {

template <class Key>
class LargeSlice {
public:
    LargeSlice(const TimedQuery& query, TimedSink& sink, std::span<TimedKernel> kernels,
               const EventSlice& slice, const WorkPhase& phase)
        : query_(query),
          sink_(sink),
          kernels_(kernels),
          slice_(slice),
          phase_(phase),
          block_size_(std::clamp<size_t>(phase.bytes() / 8 / phase.threads() / kBytesPerEvent, 2,
                                         std::min(slice.size() + 2, EventLists::kMostEvents))),
          keys_(phase.pages()) {}

    void run(uint64_t origin) {
        sort(origin);
        const Threads threads = phase_.threads();
        const Budget of_blocks =
            phase_.budget().set_aside(2 * threads * block_size_ * kBytesPerEvent);
        auto blocks = one_per_thread<EventLists>(2 * threads, of_blocks, block_size_, kHasValues);
        const uint64_t size = slice_.size();
        const uint64_t chunk_size =
            divide_up(size, divide_up(size, std::clamp<size_t>(phase_.bytes() / kBytesPerEvent, 2,
                                                               EventLists::kMostEvents)));
        EventLists chunk(phase_.budget(), chunk_size, kHasValues);
        for (uint64_t first = 0; first < size; first += chunk_size) {
            const uint64_t end = std::min(first + chunk_size, size);
            load(chunk, first, end);
            const uint64_t count = starts_.size() - 1;
            uint64_t next =
                first_failing(0, count, [&](uint64_t i) { return starts_.at(i + 1) <= first; });
            while (next < count) {
                if (sink_.is_full()) sink_.catch_up();
                next = for_each_task_until(
                    threads, next, count, [&] { return sink_.is_full(); },
                    [&](unsigned thread, uint64_t block) {
                        meet(thread, block, blocks[thread], blocks[threads + thread], chunk);
                    });
            }
            const uint128_t own = slice_.end - slice_.own;
            phase_.monitor().advance(static_cast<uint64_t>(own * end / size - own * first / size));
        }
    }

private:
    static constexpr bool kHasValues = std::is_same_v<Key, WideKey>;
    static constexpr size_t kBytesPerEvent = EventLists::bytes_per_event(kHasValues);

    void sort(uint64_t origin) {
        KeySorter<Key> sorter(phase_, phase_.bytes(), slice_.size(), EqualKeys::kKeep);
        for_each_piece(phase_.threads(), slice_.size(), 4 * kColumnBlock,
                       [&](unsigned thread, uint64_t done, size_t count) {
                           const uint64_t first = slice_.first + done;
                           for_each_event(
                               *query_.graph.events, query_.graph.totals.vertices, first,
                               first + count, [&](const Event& event) {
                                   sorter.writer(thread).add(edge_key_of<Key>(event, origin));
                               });
                       });
        // Small blocks keep all threads busy to the end.
        const size_t usual = std::min(block_size_, 2 * kColumnBlock);
        ColumnWriter<uint64_t> starts(phase_.pages());
        uint64_t block_start = 0;
        uint64_t cone_start = 0;
        uint64_t placed = 0;
        Rank cone = 0;
        const auto end_cone = [&] {
            if (placed - block_start > usual && cone_start > block_start)
                starts.push(block_start = cone_start);
            cone_start = placed;
        };
        starts.push(0);
        std::vector<uint64_t> offsets(phase_.threads());
        sorter.drain({nullptr,
                      [&](unsigned thread, std::span<const Key> keys) {
                          offsets[thread] = keys_.reserve(keys.size_bytes());
                          for (const Key& key : keys) {
                              const Rank next = high_half(words_of(key)[0]);
                              if (std::exchange(cone, next) != next) end_cone();
                              ++placed;
                          }
                      },
                      [&](unsigned thread, std::span<const Key> keys) {
                          keys_.overwrite(offsets[thread], keys.data(), keys.size_bytes());
                      }});
        end_cone();
        starts.push(placed);
        starts_ = starts.finish();
    }

    void load(EventLists& lists, uint64_t first, uint64_t end) const {
        std::array<Key, 64 * kKiB / sizeof(Key)> keys;
        lists.clear();
        for (; first < end; first += keys.size()) {
            const size_t count = std::min(keys.size(), end - first);
            keys_.read(first * sizeof(Key), keys.data(), count * sizeof(Key));
            lists.append(std::span<const Key>(keys.data(), count));
        }
    }

    void meet(unsigned thread, uint64_t block, EventLists& visiting, EventLists& closing,
              const EventLists& chunk) const {
        std::array<uint64_t, 2> bounds{};
        starts_.read(block, bounds);
        keys_.read_ahead(bounds[1] * sizeof(Key),
                         std::min(2 * kColumnBlock, slice_.size() - bounds[1]) * sizeof(Key));
        for (uint64_t first = bounds[0]; first < bounds[1]; first += block_size_) {
            load(visiting, first, std::min(first + block_size_, bounds[1]));
            kernels_[thread].run(thread, slice_, visiting, visiting, chunk);
            const std::span targets(visiting.targets(), visiting.first_edge(1));
            if (targets.back() < chunk.cones().front() || targets.front() > chunk.cones().back())
                continue;
            for (uint64_t before = bounds[0]; before < first; before += block_size_) {
                phase_.monitor().check_stop();
                load(closing, before, before + block_size_);
                kernels_[thread].run(thread, slice_, visiting, closing, chunk);
            }
        }
    }

    const TimedQuery& query_;
    TimedSink& sink_;
    std::span<TimedKernel> kernels_;
    EventSlice slice_;
    const WorkPhase& phase_;
    size_t block_size_;
    Spool keys_;
    Column<uint64_t> starts_;  // Of the blocks, and the end of the last.
};

}  // namespace trilith
