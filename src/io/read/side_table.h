// Reads a table that is given beside the edges: a list of vertices, their columns, or pairs.
#pragma once

#include "io/read/layout/sampled_rows.h"
#include "io/read/table/cell_reading.h"
#include "io/read/table/host_table.h"
#include "storage/work_phase.h"

namespace trilith {

/// Each function may throw a RowFault.
struct SideTableUse {
    /// Whether blanks may part the fields of text. Otherwise they are part of names.
    bool blanks_part = true;
    /// Whether text may have comments, and no row more fields than its header.
    bool is_strict = true;
    /// Given the first rows of text, it returns one of them or null.
    std::function<const Row*(RowSpan rows, char delimiter)> find_header;
    /// Gives the columns to read. Text without a header has no names.
    std::function<std::vector<size_t>(std::span<const std::string> names)> choose;
    std::function<void(std::span<const Cell> row, std::span<const ColumnStyle> styles)> take;
};

/// Of the options, only the encoding and the decimal mark count.
void read_side_table(const std::string& path, const InputOptions& options, const SideTableUse& use,
                     const WorkPhase& phase);
void read_side_table(HostTable& table, const SideTableUse& use, const WorkPhase& phase);

/// The first of the rows near the top for which `test` holds, or null. Those above it are titles.
template <class Test>
const Row* find_near_top(RowSpan rows, const Test& test) {
    constexpr size_t kMostTitles = 10;
    const RowSpan top = rows.first(std::min(rows.size(), kMostTitles));
    const auto found = std::ranges::find_if(top, test);
    return found != top.end() ? &*found : nullptr;
}

/// R and pandas write an index without a name before the other columns.
inline size_t first_named_column(std::span<const std::string> names) {
    return names.size() > 1 && names[0].empty() ? 1 : 0;
}

}  // namespace trilith
