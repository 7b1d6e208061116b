// Turns raw rows into batches of columns, and hands them to a callback.
#pragma once

#include <mutex>

#include "io/write/rows.h"
#include "trilith/rows.h"

namespace trilith {

class BatchDecoder {
public:
    BatchDecoder(Table table, const Field& id);

    /// Their cells lie side by side, in the order of the columns.
    const std::vector<Field>& fields() const { return fields_; }
    void for_each_batch(std::string_view raw,
                        const std::function<void(const RowBatch&)>& take) const;

private:
    /// Returns the row's empty cells.
    uint32_t decode(std::string_view& raw, char* to) const;
    void decode_cells(std::string_view& raw, char* to, std::span<uint32_t> empty) const;

    Table table_;
    std::vector<Field> fields_;
    size_t stride_ = 0;
};

class Delivery {
public:
    Delivery(const BatchConsumer& take, const Question& question, Table table, const Field& id);

    Destination destination();

private:
    void call(unsigned thread, const RowBatch& batch);

    const BatchConsumer& take_;
    bool in_parallel_;
    bool spells_ids_;
    BatchDecoder decoder_;
    std::mutex mutex_;
    std::exception_ptr failure_;
};

}  // namespace trilith
