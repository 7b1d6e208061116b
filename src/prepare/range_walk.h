// Rows that wait at the range of their smaller end, and a walk over those ranges with a table that
// has an entry for each ordinal of one. Ranking takes two such walks.
#pragma once

#include "prepare/numbered_rows.h"

namespace trilith {

class RangeWalk {
public:
    /// The table's entry for a row is fetched this many bytes of rows early, within the slack of a
    /// Buffer.
    static size_t bytes_ahead(const DealtRows& rows) {
        return std::min<size_t>(28, (kBufferSlack - sizeof(uint64_t)) / rows.row_bytes()) *
               rows.row_bytes();
    }
    static constexpr size_t kRowsAtOnce = 1024;

    /// What is sent on to later ranges has a number below `others`, and a tail of that length. It
    /// leaves the phase the memory for what is done with the rows.
    RangeWalk(EdgeRows::ByRange& dealt, const NumberedRows& numbered, uint64_t others,
              size_t tail_bytes, const WorkPhase& phase);

    const DealtRows& rows() const { return dealt_.rows; }
    const DealtRows& sent_rows() const { return sent_rows_; }
    size_t ranges() const { return ranges_; }
    /// The ranges before it have no rows.
    size_t first_range() const { return least_ >> rows().range_bits(); }
    /// All ordinals are then one range, and the ends of a row are as they came.
    bool are_undealt() const { return rows().range_bits() == DealtRows::kAllOrdinalBits; }

    std::span<uint32_t> table_of(size_t range) const {
        return table_.first(std::min(table_.size(), ordinals_ - range * table_.size()));
    }
    /// The entries from the least ordinal on.
    std::span<uint32_t> used_table_of(size_t range) const {
        return table_of(range).subspan(less(least_, range * table_.size()));
    }
    /// `all` has an entry for each ordinal.
    void load_table(size_t range, const Column<uint32_t>& all) const;
    /// Appends the used entries.
    void store_table(size_t range, Spool& used) const;
    /// The column of all ordinals, once all ranges have been stored.
    Column<uint32_t> stored_column(const std::shared_ptr<Spool>& used) const;

    void read_on(Threads threads) { readers_.threads = threads; }
    /// Calls `take(thread, rows)` with the bytes of the range's rows.
    template <class Take>
    void for_own_rows(size_t range, Afterwards afterwards, const Take& take) {
        dealt_.buckets.for_each<char>(range, readers_, afterwards, take);
    }

    Buckets::Writer& sender(unsigned thread) { return senders_[thread]; }
    /// Says that nothing more is sent to the range, and returns about how many rows were.
    uint64_t close(size_t range);
    template <class Take>
    void for_sent_rows(size_t range, const Take& take) {
        sent_->for_each<char>(range, readers_, Afterwards::kFree, take);
    }

    /// The range whose rows are finished on the spot. It is none unless most of these rows stay in
    /// theirs, since telling them apart would otherwise cost more than sending them.
    uint64_t near_range(std::span<const char> some, size_t range) const;

    /// Calls `take(first, end)` for a few rows at a time.
    template <class Take>
    static void for_each_step(std::span<const char> some, const DealtRows& rows, const Take& take) {
        const size_t step = kRowsAtOnce * rows.row_bytes();
        for (size_t at = 0; at < some.size(); at += step)
            take(&some[at], some.data() + std::min(at + step, some.size()));
    }

private:
    EdgeRows::ByRange& dealt_;
    uint64_t least_;
    uint64_t ordinals_;
    Threads threads_;
    size_t ranges_;
    Buckets::Readers readers_;
    Buffer<uint32_t> table_;
    DealtRows sent_rows_;
    std::optional<Buckets> sent_;
    std::vector<Buckets::Writer> senders_;
};

}  // namespace trilith
