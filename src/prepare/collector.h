// Keeps the edges that the readers find, and turns their ends into small numbers.
#pragma once

#include <atomic>
#include <optional>

#include "io/read/edge_sink.h"
#include "prepare/dictionary.h"
#include "prepare/time_range.h"
#include "storage/workspace.h"

namespace trilith {

class Collector final : public EdgeSink {
public:
    /// Up to `threads` add edges, and it takes what the phase has left until `finish`.
    Collector(const WorkPhase& phase, unsigned threads, const Attributes& attributes);

    void use_names() override;
    void add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) override;
    void add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) override;
    void add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) override;
    uint64_t keep(const RecordBatch& records) override;
    void expect(bool has_dates, std::span<const CellTally> kept) override;
    void declare(Id first, uint64_t count) override;
    void count_declarations(uint64_t loops) override { declarations_ += loops; }

    bool is_empty() const { return rows_ == 0; }

    /// With `has_negative_ids`, on which all peers must agree, numeric ids were added as their
    /// two's complement. After `use_names` a negative id has to be added as a name.
    NumberedRows finish(Workspace& workspace, bool has_negative_ids);

private:
    void note_rows(size_t count, const RowTail* tails);
    Dictionary<Id>& sparse();
    NumberedRows number(Workspace& workspace, bool has_negative_ids);

    WorkPhase phase_;
    unsigned threads_;
    size_t bytes_;
    Attributes attributes_;
    // Numeric rows wait here until an id is met that does not fit 32 bits.
    std::unique_ptr<EdgeRows> narrow_;
    std::mutex mutex_;
    std::atomic<bool> is_sparse_ = false;
    std::optional<Dictionary<Id>> sparse_;
    std::optional<Dictionary<Name>> names_;
    std::vector<std::pair<Id, uint64_t>> declared_;
    std::atomic<uint64_t> rows_ = 0;
    std::atomic<uint64_t> declarations_ = 0;
    std::atomic<uint8_t> value_flags_ = 0;
    TimeRange times_;
    bool expects_dates_ = false;
    std::optional<RecordCollector> records_;
};

}  // namespace trilith
