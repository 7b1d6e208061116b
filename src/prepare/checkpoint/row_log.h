// Edge rows in a checkpoint, as the readers have found them.
#pragma once

#include "io/read/edge_sink.h"
#include "prepare/checkpoint/checkpoint.h"

namespace trilith {

/// Stores all that it passes on.
class RowLog final : public EdgeSink {
public:
    RowLog(EdgeSink& next, bool has_tails) : next_(next), has_tails_(has_tails) {}

    void write_to(SegmentWriter& segment) { segment_ = &segment; }
    /// Whether `use_names` was called. No block records that, so the segment's note has to.
    bool uses_names() const { return uses_names_; }

    void use_names() override;
    void add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) override;
    void add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) override;
    void add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) override;
    void declare(Id first, uint64_t count) override;
    void count_declarations(uint64_t loops) override;

private:
    template <class Ends>
    void store_numbers(std::span<const Ends> edges, const RowTail* tails);

    EdgeSink& next_;
    bool has_tails_;
    bool uses_names_ = false;
    SegmentWriter* segment_ = nullptr;
};

/// Gives the sink what a RowLog has stored in the block. Other blocks are passed over.
void replay_rows(const StoredBlock& block, bool has_tails, unsigned thread, EdgeSink& sink);

}  // namespace trilith
