// Looks up many ranks in a column that need not fit in memory.
#pragma once

#include "runtime/simd.h"
#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

class Gather {
public:
    /// Loads the column if it is a fair part of `bytes`.
    Gather(Column<uint32_t> column, const Budget& budget, size_t bytes)
        : column_(std::move(column)),
          is_resident_(column_.size() * sizeof(uint32_t) <= bytes / 5 * 3),
          values_(budget, is_resident_ ? column_.size() : 0) {
        column_.read(0, values_);
    }

    bool is_resident() const { return is_resident_; }

    /// Sets values[i] to column[ranks[i]]; the two may be the same array. Any thread may call this.
    /// Unless the column is resident, it takes 8 bytes for each rank.
    void look_up(std::span<const Rank> ranks, uint32_t* values, const Budget& budget) const {
        if (is_resident_) {
            for (size_t i = 0; i < ranks.size(); ++i) values[i] = values_[ranks[i]];
            return;
        }
        // In the order of the ranks, the column is read in one pass.
        const Buffer<uint64_t> keys(budget, ranks.size());
        for (size_t i = 0; i < ranks.size(); ++i) keys[i] = join(ranks[i], i);
        sort_keys(keys);
        ColumnReader<uint32_t> reader(column_);
        for (const uint64_t key : keys) values[low_half(key)] = reader[high_half(key)];
    }

private:
    Column<uint32_t> column_;
    bool is_resident_;
    Buffer<uint32_t> values_;
};

}  // namespace trilith
