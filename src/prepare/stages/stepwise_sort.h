// The sort of a run that has been stopped before, and so may be again. The usual sort stores
// nothing until its merge, and a run that never gets that far would begin it again and again. This
// one pays for a pass more, and stores something every few percent: it ranks a stretch of the
// stored rows at a time and deals their keys into ranges, and then sorts a range at a time.
#pragma once

#include "cluster/cluster.h"
#include "prepare/checkpoint/key_log.h"
#include "prepare/checkpoint/stored_stages.h"
#include "prepare/edge_sorter.h"
#include "prepare/rank_rows.h"
#include "prepare/stages/key_cuts.h"

namespace trilith {

struct DealtNote {
    std::string cuts = {};
    /// Of all stretches so far.
    uint64_t loops = 0;
    /// The offsets of this segment's blocks, by range.
    std::vector<std::vector<uint64_t>> blocks = {};
};
inline auto members_of(DealtNote& note) { return std::tie(note.cuts, note.loops, note.blocks); }

inline constexpr unsigned kStepwiseRanges = 8;

/// Writes the keys to the segment, in blocks that each hold keys of one range. Returns the offsets
/// of the blocks, by range.
template <class Key>
std::vector<std::vector<uint64_t>> deal_keys(const AddKeys<Key>& add_keys, const KeyCuts<Key>& cuts,
                                             SegmentWriter& segment, const WorkPhase& phase) {
    constexpr size_t kLeastKeys = 64;
    struct alignas(kCacheLine) OpenBlocks {
        OpenBlocks(const Budget& budget, size_t size) : keys(budget, size) {}

        Buffer<Key> keys;
        std::array<uint32_t, kStepwiseRanges> sizes = {};
    };
    const size_t capacity =
        std::clamp<size_t>(phase.bytes() / 4 / phase.threads() / cuts.ranges() / sizeof(Key),
                           kLeastKeys, kKeysInBlock<Key>);
    const size_t each = capacity * cuts.ranges();
    auto of_threads = one_per_thread<OpenBlocks>(
        phase.threads(), phase.budget().set_aside(phase.threads() * each * sizeof(Key)), each);
    std::vector<std::vector<uint64_t>> offsets(cuts.ranges());
    std::mutex mutex;
    const auto flush = [&](OpenBlocks& open, unsigned range) {
        const auto keys = open.keys.slice(range * capacity, std::exchange(open.sizes[range], 0));
        if (keys.empty()) return;
        StoredBlock block;
        char* end = pack_keys<Key>(block.body.data(), keys);
        const uint64_t offset = segment.append(block, BlockKind::kValues, keys.size(), end);
        const std::lock_guard lock(mutex);
        offsets[range].push_back(offset);
    };
    add_keys({[&](unsigned thread, std::span<Key> keys) {
        OpenBlocks& open = of_threads[thread];
        cuts.for_each(keys, [&, capacity](unsigned range, const Key& key) {
            open.keys[range * capacity + open.sizes[range]] = key;
            if (++open.sizes[range] == capacity) flush(open, range);
        });
    }});
    for (OpenBlocks& open : of_threads) {
        for (unsigned range = 0; range < cuts.ranges(); ++range) flush(open, range);
    }
    return offsets;
}

template <class Keys>
class StepwiseSort {
public:
    using Key = typename Keys::Key;

    /// `stored` tells of the sorted keys that the checkpoint has. The sample's ends are ranks.
    StepwiseSort(const Keys& keys, const CountedDegrees& counted, KeysNote stored,
                 Checkpoint& checkpoint, Workspace& workspace)
        : keys_(keys),
          order_(counted.ids.order),
          rows_(counted.facts.rows),
          stored_(std::move(stored)),
          checkpoint_(checkpoint),
          workspace_(workspace),
          dealt_(checkpoint.last_note_of<DealtNote>(Work::kDealtKeys)
                     .value_or(DealtNote{record_of(
                         cut_evenly(kStepwiseRanges, possible_cuts(keys, counted.sample)))})),
          cuts_(dealt_.cuts) {}

    /// Afterwards the checkpoint has all sorted keys, of which it returns the note.
    KeysNote run(const Column<Rank>& ranks, const Attributes& attributes) {
        // The note of a stretch has a word for each of its blocks.
        constexpr uint64_t kLeastStretches = 8;
        constexpr uint64_t kMostRowsInStretch = 512 * kMiB;
        const uint64_t stretches = std::max(kLeastStretches, rows_ / kMostRowsInStretch);
        const uint64_t done = checkpoint_.segments_of(Work::kDealtKeys).size();
        workspace_.monitor().begin("sort", rows_ / stretches * (stretches - done));
        for (uint64_t stretch = done; stretch < stretches; ++stretch)
            deal({stretch, stretches}, ranks, attributes);

        checkpoint_.free_blocks(Work::kRows);
        workspace_.monitor().begin("merge", rows_);
        stored_.loops = dealt_.loops;
        const auto drain = [&](const SortedSink<Key>& sink) {
            for (unsigned range = 0; range < cuts_.ranges(); ++range) {
                if (stored_.last.empty() || load<Key>(stored_.last.data()) < cuts_.end_of(range))
                    sort(range, sink);
            }
        };
        return store_sorted_keys<Key>(checkpoint_, stored_, rows_,
                                      workspace_.begin_phase().tuning(), drain);
    }

private:
    void deal(Shard stretch, const Column<Rank>& ranks, const Attributes& attributes) {
        const WorkPhase phase = workspace_.begin_phase().for_items(rows_ / stretch.count);
        const NumberedRows some = load_some_rows(checkpoint_, stretch, attributes, phase);
        RangeWalk walk(some.rows->by_range(some.ordinals, phase), some, order_.ranks(),
                       attributes.tail_bytes(), phase);
        const auto add_keys = [&](const KeyInlet<Key>& inlet) {
            dealt_.loops +=
                some.declarations + RankRows<Keys>::into(without_stored_keys(inlet, stored_), walk,
                                                         keys_, ranks, std::nullopt, phase);
        };
        dealt_.blocks = deal_keys<Key>(add_keys, cuts_, checkpoint_.begin(), phase);
        checkpoint_.keep(Work::kDealtKeys, record_of(dealt_));
    }

    void sort(unsigned range, const SortedSink<Key>& sink) {
        const uint64_t rows = divide_up(rows_, cuts_.ranges());
        const WorkPhase phase = workspace_.begin_phase().for_items(rows);
        const RankRange cones = cuts_.cones_of(keys_, range, order_.ranks());
        const auto sorter = sorter_for(keys_, rows, {&order_, cones, phase.bytes()},
                                       workspace_.sorts_by_stxxl(), phase);
        const KeyInlet<Key> inlet = without_stored_keys(sorter.inlet, stored_);
        const auto add = [&](unsigned thread, const StoredBlock& block) {
            std::array<Key, kKeysInBlock<Key>> room;
            const auto keys = std::span(room).first(block.head.count);
            unpack_keys(block.body.data(), keys);
            inlet.add(thread, keys);
            phase.monitor().advance(keys.size());
        };
        for (const size_t segment : checkpoint_.segments_of(Work::kDealtKeys)) {
            checkpoint_.replay_at(segment, checkpoint_.note_of<DealtNote>(segment).blocks[range],
                                  phase.threads(), {add});
        }
        sorter.drain(sink);
    }

    Keys keys_;
    const RankOrder& order_;
    uint64_t rows_;
    KeysNote stored_;
    Checkpoint& checkpoint_;
    Workspace& workspace_;
    DealtNote dealt_;
    KeyCuts<Key> cuts_;
};

}  // namespace trilith
