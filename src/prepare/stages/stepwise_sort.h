// The sort of a run that has been stopped before, and so may be again. The usual sort stores
// nothing until its merge, and a run that never gets that far would begin it again and again. This
// one pays for a pass more, and stores something every few percent: it ranks a stretch of the
// stored rows at a time and deals their keys into ranges, and then sorts a range at a time.
#pragma once

#include "prepare/checkpoint/stored_stages.h"
#include "prepare/rank_rows.h"
#include "prepare/stages/shared_sort.h"

namespace trilith {

struct DealtNote {
    std::string cuts = {};
    /// Of all stretches so far.
    uint64_t loops = 0;
    /// The offsets of this segment's blocks, by range.
    std::vector<std::vector<uint64_t>> blocks = {};
};
inline auto members_of(DealtNote& note) { return std::tie(note.cuts, note.loops, note.blocks); }

template <class Keys>
class DealingInlet final : public KeyInlet<typename Keys::Key> {
public:
    using Key = typename Keys::Key;

    DealingInlet(const KeyCuts<Keys>& cuts, SegmentWriter& segment, const WorkPhase& phase)
        : cuts_(cuts),
          segment_(segment),
          capacity_(
              std::clamp<size_t>(phase.bytes() / 4 / phase.threads() / cuts.ranges() / sizeof(Key),
                                 kLeastKeys, kKeysInBlock<Key>)),
          blocks_(cuts.ranges()) {
        const size_t each = capacity_ * cuts.ranges();
        dealers_ = one_per_thread<Dealer>(
            phase.threads(), phase.budget().set_aside(phase.threads() * each * sizeof(Key)), each);
    }

    void add(unsigned thread, std::span<Key> keys) override {
        Dealer& dealer = dealers_[thread];
        cuts_.for_each(keys, [&](unsigned range, const Key& key) {
            dealer.keys[range * capacity_ + dealer.sizes[range]] = key;
            if (++dealer.sizes[range] == capacity_) flush(dealer, range);
        });
    }
    void make_room_together(uint64_t /*keys*/) override {}

    std::vector<std::vector<uint64_t>> finish() {
        for (Dealer& dealer : dealers_) {
            for (unsigned range = 0; range < cuts_.ranges(); ++range) flush(dealer, range);
        }
        return std::move(blocks_);
    }

    static constexpr unsigned kRanges = 8;

private:
    static constexpr size_t kLeastKeys = 64;

    struct alignas(kCacheLine) Dealer {
        Dealer(const Budget& budget, size_t size) : keys(budget, size) {}

        Buffer<Key> keys;
        std::array<uint32_t, kRanges> sizes = {};
    };

    void flush(Dealer& dealer, unsigned range) {
        const auto keys =
            dealer.keys.slice(range * capacity_, std::exchange(dealer.sizes[range], 0));
        if (keys.empty()) return;
        StoredBlock block;
        char* end = pack_keys<Key>(block.body.data(), keys);
        const uint64_t offset = segment_.append(block, BlockKind::kValues, keys.size(), end);
        const std::lock_guard lock(mutex_);
        blocks_[range].push_back(offset);
    }

    const KeyCuts<Keys>& cuts_;
    SegmentWriter& segment_;
    size_t capacity_;
    std::vector<Dealer> dealers_;
    std::mutex mutex_;
    std::vector<std::vector<uint64_t>> blocks_;
};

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
                     .value_or(DealtNote{record_of(cut_evenly(
                         DealingInlet<Keys>::kRanges, possible_cuts(keys, counted.sample)))})),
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
        KeyLog<Key> log(checkpoint_, stored_, rows_, workspace_.begin_phase().tuning());
        for (unsigned range = 0; range < cuts_.ranges(); ++range) {
            if (stored_.last.empty() || load<Key>(stored_.last.data()) < cuts_.end_of(range))
                sort(range, log);
        }
        log.finish();
        return log.note();
    }

private:
    void deal(Shard stretch, const Column<Rank>& ranks, const Attributes& attributes) {
        const WorkPhase phase = workspace_.begin_phase().for_items(rows_ / stretch.count);
        const NumberedRows some = load_some_rows(checkpoint_, stretch, attributes, phase);
        RangeWalk walk(some.rows->by_range(some.ordinals, phase), some,
                       std::max<Rank>(order_.ranks(), 1), attributes.tail_bytes(), phase);
        DealingInlet<Keys> dealing(cuts_, checkpoint_.begin(), phase);
        SkippingInlet<Key> inlet(stored_, dealing);
        dealt_.loops += some.declarations +
                        RankRows<Keys>::into(inlet, walk, keys_, ranks, std::nullopt, phase);
        dealt_.blocks = dealing.finish();
        checkpoint_.keep(Work::kDealtKeys, record_of(dealt_));
    }

    void sort(unsigned range, KeyLog<Key>& log) {
        const uint64_t rows = divide_up(rows_, cuts_.ranges());
        const WorkPhase phase = workspace_.begin_phase().for_items(rows);
        const RankRange cones = cuts_.cones_of(range, order_.ranks());
        EdgeSorter<Keys> sorter(keys_, rows, {&order_, cones, phase.bytes()},
                                workspace_.sorts_by_stxxl(), phase);
        SkippingInlet<Key> inlet(stored_, sorter);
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
        sorter.drain({.take = [&](unsigned, std::span<const Key> keys) { log.append(keys); }});
    }

    Keys keys_;
    const RankOrder& order_;
    uint64_t rows_;
    KeysNote stored_;
    Checkpoint& checkpoint_;
    Workspace& workspace_;
    DealtNote dealt_;
    KeyCuts<Keys> cuts_;
};

}  // namespace trilith
