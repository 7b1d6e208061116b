// The sort of the keys of edges or events, by whichever sorter suits them or is asked for.
#pragma once

#include "prepare/edge_bins.h"
#include "prepare/edge_keys.h"
#include "storage/sort/stxxl_sorter.h"

namespace trilith {

template <class Keys>
class EdgeSorter final : public KeyInlet<typename Keys::Key> {
public:
    using Key = typename Keys::Key;

    /// What bins are planned from. Without an order, there are none.
    struct Cones {
        const RankOrder* order;
        RankRange range;
        size_t merging_bytes;
    };

    /// It takes what the phase has left, for about that many rows.
    EdgeSorter(const Keys& keys, uint64_t rows, Cones cones, bool by_stxxl,
               const WorkPhase& phase) {
        const size_t bytes = Keys::sorting_bytes(phase.bytes());
        if (by_stxxl) {
            stxxl_.emplace(phase, bytes, Keys::kMostPerRow * rows, keys.equal_keys());
        } else if (auto plan = kArePlain && cones.order != nullptr
                                   ? EdgeBins::plan(*cones.order, rows, phase, cones.merging_bytes,
                                                    cones.range)
                                   : std::nullopt) {
            bins_.emplace(std::move(*plan), phase);
        } else {
            sorter_ = std::make_unique<KeySorter<Key>>(phase, bytes, Keys::kMostPerRow * rows,
                                                       keys.equal_keys());
        }
    }

    void add(unsigned thread, std::span<Key> keys) override {
        if constexpr (kArePlain) {
            if (bins_) return bins_->writer(thread).add_all(keys);
        }
        stxxl_ ? stxxl_->add(keys) : sorter_->writer(thread).add_all(keys);
    }
    // Storing a run of bins is too quick to keep other threads waiting.
    void make_room_together(uint64_t keys) override {
        if (sorter_) sorter_->make_room_together(keys);
    }
    void drain(const SortedSink<Key>& sink) {
        if constexpr (kArePlain) {
            if (bins_) return bins_->drain(sink);
        }
        stxxl_ ? stxxl_->drain(sink) : sorter_->drain(sink);
    }

private:
    static constexpr bool kArePlain = std::is_same_v<Keys, PlainKeys>;

    std::optional<EdgeBins> bins_;
    std::unique_ptr<KeySorter<Key>> sorter_;
    std::optional<StxxlSorter<Key>> stxxl_;
};

}  // namespace trilith
