// Reads a table that the host holds in its own memory.
#pragma once

#include "io/read/edge_sink.h"
#include "io/read/table/cell.h"
#include "runtime/parallel.h"
#include "trilith/input.h"

namespace trilith {

class HostTable {
public:
    HostTable() = default;
    HostTable(const HostTable&) = delete;
    HostTable& operator=(const HostTable&) = delete;
    virtual ~HostTable() = default;

    /// Moves to its next batch, and returns the rows of that. The first is the sample.
    virtual std::optional<uint64_t> next() = 0;
    /// Makes a column of the batch ready for `fill`, and returns its type.
    virtual CellType load(size_t column) = 0;
    /// Any number of threads call this at once. The cells last as long as the batch.
    virtual void fill(size_t column, uint64_t first, std::span<Cell> to) const = 0;

    std::vector<std::string> names;
    /// Its rows, or all ones if they are not known.
    uint64_t rows = UINT64_MAX;
    /// The ids below this are vertices, whether or not they have edges.
    uint64_t vertices = 0;
    /// Otherwise no message may advise skipping rows.
    bool takes_options = true;
};

struct HostRows {
    bool has_negative_ids = false;
    uint64_t filtered = 0;
};

HostRows read_host_table(HostTable& table, const InputOptions& options, EdgeSink& sink,
                         Threads threads, Monitor& monitor);

}  // namespace trilith
