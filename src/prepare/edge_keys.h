// How ranked rows become the keys of the sort, and sorted keys become G*.
#pragma once

#include "graph/prepared_graph.h"
#include "prepare/rank_vertices.h"
#include "storage/sort/key_sorter.h"

namespace trilith {

/// Where keys go that are to be sorted.
template <class Key>
struct KeyInlet {
    /// It may reorder the keys, or overwrite them.
    std::function<void(unsigned thread, std::span<Key> keys)> add;
    /// Optional; see KeySorter::make_room_together.
    std::function<void(uint64_t keys)> make_room_together = nullptr;
};

/// Makes the keys of some rows, and adds them to the inlet.
template <class Key>
using AddKeys = std::function<void(const KeyInlet<Key>&)>;

/// For rows that carry nothing. A key is join(cone, target), and the sort drops repeats.
struct PlainKeys {
    using Key = uint64_t;
    static constexpr bool kUseTails = false;
    static constexpr size_t kMostPerRow = 1;

    explicit PlainKeys(const NumberedRows& /*numbered*/) {}

    /// The part of a step's memory that its sorter may have.
    static size_t sorting_bytes(size_t bytes) { return bytes; }
    static EqualKeys equal_keys() { return EqualKeys::kDrop; }

    /// Writes the keys of a row from `a` to `b`, and returns their end. A loop has none.
    static Key* put(Key* to, Rank a, Rank b, RowTail /*tail*/) {
        *to = std::max(join(a, b), join(b, a));
        return to + static_cast<size_t>(a != b);
    }

    /// The sorted keys may be cut before this one, which is not above `key`.
    static Key cut_near(Key key) { return join(high_half(key), 0); }
    static Rank first_cone_after(Key cut) { return high_half(cut); }

    /// The keys are those of `cones`, and come from no more than that many rows.
    static PreparedGraph write_lists(const Drain<Key>& drain, uint64_t rows, RankRange cones,
                                     const WorkPhase& phase) {
        OrientedGraphWriter writer(phase.pages(), rows, cones.first);
        SortedSink<uint64_t> sink = writer.sink(phase.threads());
        sink.prepare = [&](unsigned /*thread*/, auto edges) {
            phase.monitor().advance(edges.size());
        };
        drain(sink);
        return {.lists = writer.finish(cones.end)};
    }
};

}  // namespace trilith
