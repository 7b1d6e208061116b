// Edge rows as they came, loops and repeats too, on their way to being ranked. Their ends are
// ordinals: small numbers that rise with the ids.
//
// Ranking holds a table over the ordinals. If that does not fit, it takes a range of them at a
// time, and needs the rows dealt by the range of their smaller end. As soon as that is seen coming,
// rows are dealt as they arrive, which saves writing and reading them all once.
#pragma once

#include <optional>

#include "prepare/dealt_rows.h"
#include "storage/work_phase.h"

namespace trilith {

/// An array indexed by id is used while it is no larger than a few times the rows.
bool are_dense(uint64_t greatest, uint64_t rows);

class EdgeRows {
public:
    /// It takes `bytes` until `close`.
    EdgeRows(const WorkPhase& phase, unsigned threads, size_t bytes, size_t tail_bytes);

    /// Each thread passes its own number.
    void add(unsigned thread, std::span<const Pair> rows, const RowTail* tails);
    /// Ends the adding.
    void close();

    uint64_t size() const { return size_; }
    /// No ordinal is below this.
    uint32_t least() const { return size_ == 0 ? 0 : ~inverted_least_; }
    uint32_t greatest() const { return greatest_; }
    /// Whether rows were dealt as they arrived. Their ranges suit a phase that has all the memory.
    bool has_dealt() const { return dealt_ != nullptr; }

    /// Passes on all rows, in no order.
    using TakeRows = std::function<void(unsigned thread, std::span<const Pair>, const RowTail*)>;
    void drain(Buckets::Readers readers, const TakeRows& take,
               Afterwards afterwards = Afterwards::kFree);

    /// Bucket i holds the rows whose smaller end lies in range i. With only one range the ends
    /// stay as they came.
    struct ByRange {
        ByRange(Pages& pages, unsigned range_bits, size_t ranges, size_t writer_bytes,
                size_t tail_bytes);
        bool has_range_of(uint64_t ordinal) const {
            return ordinal >> rows.range_bits() < buckets.size();
        }

        Buckets buckets;
        DealtRows rows;
    };
    /// All ordinals are one range if they fit the phase.
    ByRange& by_range(uint64_t ordinals, const WorkPhase& phase);

private:
    struct Adder {
        Adder(Buckets& undealt, const Budget& budget) : plain(undealt, budget) {}
        Buckets::Writer plain;
        std::optional<Buckets::Writer> dealing;
    };
    bool can_keep_dealt(uint64_t ordinals, size_t bytes) const;
    /// Whether the greatest ordinal has doubled lately, as it keeps doing in sorted input.
    bool are_still_growing() const { return size_at_last_doubling_ > size_ / 8; }
    bool should_deal();
    void begin_dealing(uint32_t greatest);

    WorkPhase phase_;
    Budget budget_;
    size_t tail_bytes_;
    size_t writer_bytes_;
    ByRange undealt_;
    std::mutex mutex_;
    std::unique_ptr<ByRange> dealt_;
    std::vector<Adder> adders_;
    std::atomic<uint64_t> size_ = 0;
    std::atomic<uint32_t> greatest_ = 0;
    std::atomic<uint32_t> inverted_least_ = 0;
    std::atomic<uint64_t> size_at_last_doubling_ = 0;  // Of the greatest ordinal.
};

}  // namespace trilith
