// Turns raw rows into batches of columns, and hands them to a callback.
#pragma once

#include <mutex>

#include "output/rows.h"
#include "trilith/rows.h"

namespace trilith {

/// Their cells lie side by side, in the order of the columns.
std::vector<Field> fields_of(const Table& table, bool ids_are_text);

class Delivery {
public:
    Delivery(const BatchConsumer& take, const Question& question, Table table, bool has_names);

    Destination destination();

private:
    void deliver(unsigned thread, std::string_view raw);
    /// Returns the row's empty cells.
    uint32_t decode(std::string_view& raw, char* to) const;
    void call(unsigned thread, const RowBatch& batch);

    const BatchConsumer& take_;
    bool in_parallel_;
    bool spells_ids_;
    Table table_;
    std::vector<Field> fields_;
    size_t stride_;
    std::mutex mutex_;
    std::exception_ptr failure_;
};

}  // namespace trilith
