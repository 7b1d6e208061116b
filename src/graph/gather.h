// Looks up many ranks in a column that need not fit in memory.
#pragma once

#include "runtime/plan.h"
#include "runtime/simd.h"
#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

/// join(rank, position) for each of `ranks`, ascending, so that a column can be read in one pass.
inline Buffer<uint64_t> in_rank_order(std::span<const Rank> ranks, const Budget& budget) {
    Buffer<uint64_t> keys(budget, ranks.size());
    for (size_t i = 0; i < ranks.size(); ++i) keys[i] = join(ranks[i], i);
    sort_keys(keys);
    return keys;
}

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
        ColumnReader<uint32_t> reader(column_);
        for (const uint64_t key : in_rank_order(ranks, budget))
            values[low_half(key)] = reader[high_half(key)];
    }

private:
    Column<uint32_t> column_;
    bool is_resident_;
    Buffer<uint32_t> values_;
};

/// The column of table[indices[i]]. Unless the table fits, it is read again for each batch.
template <class T>
Column<T> compose(const Column<uint32_t>& indices, const Column<T>& table, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    // The first ranks are asked for most.
    const Buffer<T> held(phase.budget(), table.size() * sizeof(T) <= bytes / 5 * 3
                                             ? table.size()
                                             : bytes / 4 / sizeof(T));
    table.read(0, held);
    const bool has_all = held.size() == table.size();
    const Threads threads = phase.threads().at_most(bytes / kMiB);
    const size_t step =
        (has_all ? plan_batch(bytes, threads) : std::min(bytes / 2 / threads, size_t{UINT32_MAX})) /
            (sizeof(uint64_t) + sizeof(T)) +
        1;
    const auto keys = one_per_thread<Buffer<uint64_t>>(threads, phase.budget(),
                                                       std::min(step, indices.size()), Use::kPart);
    const auto values = one_per_thread<Buffer<T>>(threads, phase.budget(),
                                                  std::min(step, indices.size()), Use::kPart);
    const auto composed = std::make_shared<Spool>(phase.pages());
    composed->reserve(indices.size() * sizeof(T));
    for_each_piece(
        threads, indices.size(), step, [&](unsigned thread, uint64_t first, size_t count) {
            ColumnReader<uint32_t> wanted(indices);
            size_t waiting = 0;
            for (size_t i = 0; i < count;) {
                const auto some = wanted.from(first + i);
                for (const uint32_t index : some.first(std::min(some.size(), count - i))) {
                    if (index < held.size()) {
                        values[thread][i++] = held[index];
                    } else {
                        keys[thread][waiting++] = join(index, i++);
                    }
                }
            }
            sort_keys(keys[thread].first(waiting));
            ColumnReader<T> reader(table);
            for (const uint64_t key : keys[thread].first(waiting))
                values[thread][low_half(key)] = reader[high_half(key)];
            composed->overwrite(first * sizeof(T), values[thread].data(), count * sizeof(T));
        });
    return Column<T>(composed);
}

}  // namespace trilith
