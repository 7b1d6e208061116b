// How ranked rows become the keys of the sort, and sorted keys become G*.
#pragma once

#include "extsort/key_sorter.h"
#include "graph/prepared_graph.h"
#include "prepare/rank_vertices.h"

namespace trilith {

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

    template <class Sorter>
    static PreparedGraph write_lists(Sorter& sorter, uint64_t rows, uint64_t vertices,
                                     const WorkPhase& phase) {
        OrientedGraphWriter writer(phase.pages(), rows);
        SortedSink<uint64_t> sink = writer.sink(phase.threads());
        sink.prepare = [&](unsigned /*thread*/, auto edges) {
            phase.monitor().advance(edges.size());
        };
        sorter.drain(sink);
        return {.lists = writer.finish(vertices)};
    }
};

}  // namespace trilith
