// MGT's loop on a slice that one thread cannot hold. Its events are sorted by edge, and chunks of
// them meet blocks of cones. The triples of a triangle are those of the pieces of its edges, so a
// chunk may end anywhere, and a cone that is too long for a block is taken in pairs of pieces.
//
// An edge that is too long for a block is called busy. All pairs of its pieces would be far too
// many, so the blocks leave it out. Its cone's triangles on it are read where they are stored.
#pragma once

#include "analysis/timed/timed_kernel.h"
#include "storage/sparse_access.h"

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
          page_size_(std::bit_floor(std::clamp<size_t>(block_size_ / 64, 2, kMostInPage))),
          keys_(phase.pages()) {}

    void run(uint64_t origin) {
        sort(origin);
        meet_chunks();
        meet_busy_edges();
    }

private:
    static constexpr bool kHasValues = std::is_same_v<Key, WideKey>;
    static constexpr size_t kBytesPerEvent = EventLists::bytes_per_event(kHasValues);
    static constexpr size_t kMostInPage = 256;

    // Calls `task(thread, events)` for each block that ends after the event `first`.
    void for_each_block(uint64_t first, const std::function<void(unsigned, Extent)>& task) const {
        const uint64_t count = starts_.size() - 1;
        uint64_t next =
            first_failing(0, count, [&](uint64_t i) { return starts_.at(i + 1) <= first; });
        while (next < count) {
            if (sink_.is_full()) sink_.catch_up();
            next = for_each_task_until(
                phase_.threads(), next, count, [&] { return sink_.is_full(); },
                [&](unsigned thread, uint64_t block) {
                    task(thread, {starts_.at(block), starts_.at(block + 1)});
                });
        }
    }

    void meet_chunks() const {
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
            chunk.index_cones();
            for_each_block(first, [&](unsigned thread, Extent block) {
                meet(thread, block, blocks[thread], blocks[threads + thread], chunk);
            });
            const uint128_t own = slice_.end - slice_.own;
            phase_.monitor().advance(static_cast<uint64_t>(own * end / size - own * first / size));
        }
    }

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
        ColumnWriter<uint32_t> backward_counts(phase_.pages());
        uint32_t backward = 0;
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
        backward_counts.push(0);
        std::vector<uint64_t> offsets(phase_.threads());
        sorter.drain({nullptr,
                      [&](unsigned thread, std::span<const Key> keys) {
                          offsets[thread] = keys_.reserve(keys.size_bytes());
                          for (const Key& key : keys) {
                              const Rank next = high_half(words_of(key)[0]);
                              if (std::exchange(cone, next) != next) end_cone();
                              backward += low_half(words_of(key)[1] & 1);
                              if ((++placed & (page_size_ - 1)) == 0)
                                  backward_counts.push(backward);
                          }
                      },
                      [&](unsigned thread, std::span<const Key> keys) {
                          keys_.overwrite(offsets[thread], keys.data(), keys.size_bytes());
                      }});
        end_cone();
        starts.push(placed);
        starts_ = starts.finish();
        backward_before_pages_ = backward_counts.finish();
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

    uint64_t edge_at(uint64_t place) const {
        Key key;
        keys_.read(place * sizeof key, &key, sizeof key);
        return words_of(key)[0];
    }

    Extent events_of(uint64_t edge, Extent among) const {
        const uint64_t first =
            first_failing(among.first, among.end, [&](uint64_t i) { return edge_at(i) < edge; });
        return {first,
                first_failing(first, among.end, [&](uint64_t i) { return edge_at(i) == edge; })};
    }

    bool is_busy(Extent piece) const { return piece.size() > block_size_; }

    // A piece is one busy edge, or as many other whole edges as fit.
    template <class Take>
    void for_each_piece_of(Extent rest, const Take& take) const {
        for (uint64_t end = 0; rest.size() > 0; rest.first = end) {
            end = rest.end;
            if (rest.size() > block_size_) {
                const Extent cut = events_of(edge_at(rest.first + block_size_), rest);
                end = cut.first > rest.first ? cut.first : cut.end;
            }
            take(Extent{rest.first, end});
        }
    }

    void meet(unsigned thread, Extent block, EventLists& visiting, EventLists& closing,
              const EventLists& chunk) const {
        keys_.read_ahead(block.end * sizeof(Key), 2 * kColumnBlock * sizeof(Key));
        for_each_piece_of(block, [&](Extent piece) {
            if (is_busy(piece)) return;
            load(visiting, piece.first, piece.end);
            kernels_[thread].run(thread, slice_, visiting, visiting, chunk);
            const std::span targets(visiting.targets(), visiting.first_edge(1));
            if (targets.back() < chunk.cones().front() || targets.front() > chunk.cones().back())
                return;
            for_each_piece_of({block.first, piece.first}, [&](Extent earlier) {
                if (is_busy(earlier)) return;
                load(closing, earlier.first, earlier.end);
                kernels_[thread].run(thread, slice_, visiting, closing, chunk);
            });
        });
    }

    // The entry after the last event has only its count.
    void read_page(uint64_t page, std::span<EventCache::Entry> to) const {
        std::array<Key, kMostInPage> keys;
        const size_t count = std::min(to.size(), slice_.size() - page * to.size());
        keys_.read(page * to.size() * sizeof(Key), keys.data(), count * sizeof(Key));
        uint32_t backward = backward_before_pages_.at(page);
        for (size_t i = 0; i < count; ++i) {
            const WideKey& words = words_of(keys[i]);
            to[i] = {words[1], words[2], backward};
            backward += low_half(words[1] & 1);
        }
        if (count < to.size()) to[count].backward_before = backward;
    }

    void meet_busy_edges() const {
        const unsigned count = 3 * phase_.threads();
        auto caches = one_per_thread<EventCache>(
            count,
            phase_.budget().set_aside(count * EventCache::kSlots * page_size_ *
                                      sizeof(EventCache::Entry)),
            page_size_, std::bind_front(&LargeSlice::read_page, this));
        for_each_block(0, [&](unsigned thread, Extent block) {
            // A block with a busy edge is one cone.
            for_each_piece_of(block, [&](Extent busy) {
                if (!is_busy(busy) || !kernels_[thread].is_in_shard(high_half(edge_at(busy.first))))
                    return;
                for (Extent other{0, block.first}; other.end < block.end;) {
                    other = events_of(edge_at(other.end), {other.end, block.end});
                    if (other.first < busy.first)
                        close_wedge(thread, busy, other, &caches[3 * thread]);
                    if (other.first > busy.first && !is_busy(other))
                        close_wedge(thread, other, busy, &caches[3 * thread]);
                }
            });
        });
    }

    void close_wedge(unsigned thread, Extent uv, Extent uw, EventCache* caches) const {
        constexpr uint64_t kStep = EventLists::kMostEvents;
        const uint64_t edge = edge_at(uv.first);
        const std::array ranks = {high_half(edge), low_half(edge), low_half(edge_at(uw.first))};
        const Extent vw = events_of(join(ranks[1], ranks[2]), {0, uw.first});
        const auto list = [&](size_t side, uint64_t first, uint64_t end) {
            return EventList<StoredEvents>{{caches[side], first},
                                           narrow(std::min(end - first, kStep))};
        };
        for (uint64_t x = uv.first; x < uv.end; x += kStep) {
            for (uint64_t y = vw.first; y < vw.end; y += kStep) {
                for (uint64_t z = uw.first; z < uw.end; z += kStep)
                    kernels_[thread].offer(
                        thread, EventTriangle<StoredEvents>{
                                    ranks,
                                    {list(0, x, uv.end), list(1, y, vw.end), list(2, z, uw.end)},
                                    query_.window,
                                    slice_.first_own_time});
            }
        }
    }

    const TimedQuery& query_;
    TimedSink& sink_;
    std::span<TimedKernel> kernels_;
    EventSlice slice_;
    const WorkPhase& phase_;
    size_t block_size_;
    size_t page_size_;  // Of an EventCache.
    Spool keys_;
    Column<uint64_t> starts_;  // Of the blocks, and the end of the last.
    Column<uint32_t> backward_before_pages_;
};

}  // namespace trilith
