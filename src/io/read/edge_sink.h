// Where readers put the edges that they find.
#pragma once

#include <span>

#include "graph/row_tail.h"
#include "io/read/table/cell_tally.h"
#include "runtime/types.h"

namespace trilith {

class RecordBatch;

class EdgeSink {
public:
    EdgeSink() = default;
    EdgeSink(const EdgeSink&) = delete;
    EdgeSink& operator=(const EdgeSink&) = delete;
    virtual ~EdgeSink() = default;

    /// Makes all ids text; numbers then count as their decimal names. Call it before any edge.
    virtual void use_names() = 0;

    // Each thread passes its own number.
    virtual void add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) = 0;
    virtual void add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) = 0;
    virtual void add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) = 0;

    /// Takes the kept cells of some edges, and returns the number of the first record. Those
    /// numbers are then the values of the edges.
    virtual uint64_t keep(const RecordBatch& /*records*/) { return 0; }

    /// What the first rows of an input show, so that a result without rows has the usual types.
    virtual void expect(bool /*has_dates*/, std::span<const CellTally> /*kept*/) {}

    /// Makes [first, first + count) vertices, whether or not they have edges.
    virtual void declare(Id first, uint64_t count) = 0;
    /// A single vertex is declared by adding a self-loop on it. This says how many were only that.
    virtual void count_declarations(uint64_t loops) = 0;
};

class DiscardingSink : public EdgeSink {
public:
    void use_names() override {}
    void add(unsigned /*thread*/, std::span<const Pair> /*edges*/,
             const RowTail* /*tails*/) override {}
    void add(unsigned /*thread*/, std::span<const Edge> /*edges*/,
             const RowTail* /*tails*/) override {}
    void add(unsigned /*thread*/, std::span<const NamedEdge> /*edges*/,
             const RowTail* /*tails*/) override {}
    void declare(Id /*first*/, uint64_t /*count*/) override {}
    void count_declarations(uint64_t /*loops*/) override {}
};

}  // namespace trilith
