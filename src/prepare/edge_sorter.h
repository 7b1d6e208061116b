// The sort of the keys of edges or events, by whichever sorter suits them or is asked for.
#pragma once

#include "prepare/edge_bins.h"
#include "prepare/edge_keys.h"
#include "storage/sort/stxxl_sorter.h"

namespace trilith {

template <class Key>
struct EdgeSorter {
    KeyInlet<Key> inlet;
    Drain<Key> drain;
};

/// What EdgeBins are planned from. Without an order, no bins are used.
struct BinBasis {
    const RankOrder* order = nullptr;
    RankRange cones = {};
    size_t merging_bytes = 0;
};

/// The sorter takes what the phase has left, for about that many rows.
template <class Keys, class Key = typename Keys::Key>
EdgeSorter<Key> sorter_for(const Keys& keys, uint64_t rows, BinBasis basis, bool by_stxxl,
                           const WorkPhase& phase) {
    const size_t bytes = Keys::sorting_bytes(phase.bytes());
    const uint64_t most_keys = Keys::kMostPerRow * rows;
    if (by_stxxl) {
        const auto sorter =
            std::make_shared<StxxlSorter<Key>>(phase, bytes, most_keys, keys.equal_keys());
        return {{[=](unsigned /*thread*/, std::span<Key> some) { sorter->add(some); }},
                [=](const SortedSink<Key>& sink) { sorter->drain(sink); }};
    }
    if constexpr (std::is_same_v<Keys, PlainKeys>) {
        if (auto plan = basis.order != nullptr ? EdgeBins::plan(*basis.order, rows, phase,
                                                                basis.merging_bytes, basis.cones)
                                               : std::nullopt) {
            // Storing a run of bins is too quick to keep other threads waiting for room.
            const auto bins = std::make_shared<EdgeBins>(std::move(*plan), phase);
            return {
                {[=](unsigned thread, std::span<Key> some) { bins->writer(thread).add_all(some); }},
                [=](const SortedSink<Key>& sink) { bins->drain(sink); }};
        }
    }
    const auto sorter =
        std::make_shared<KeySorter<Key>>(phase, bytes, most_keys, keys.equal_keys());
    return {{[=](unsigned thread, std::span<Key> some) { sorter->writer(thread).add_all(some); },
             [=](uint64_t coming) { sorter->make_room_together(coming); }},
            [=](const SortedSink<Key>& sink) { sorter->drain(sink); }};
}

}  // namespace trilith
