// Decodes every column of a Parquet file twice, with its pages in memory and spilled. Where both
// succeed they must agree.
#include <cstdlib>

#include "../support/parquet_cells.h"
#include "storage/workspace.h"

namespace trilith::parquet {
namespace {

void compare_decodings(const Storage& file, Pages& scratch, const SchemaColumn& column,
                       const ColumnChunk& chunk, uint64_t all_rows) {
    const uint64_t rows = std::min<uint64_t>(all_rows, 1200);
    ColumnCursor held(file, scratch, column, chunk, rows, rows < all_rows);
    // A few bytes can describe a huge page, which is slow and no fault.
    if (held.own_bytes() > kMiB) return;
    ColumnCursor spilled(file, scratch, column, chunk, rows, rows < all_rows);
    test::spill_every_page(spilled);
    const auto cells_of = [&](ColumnCursor& cursor) -> std::optional<test::PlainCells> {
        try {
            return test::plain_cells_of(cursor, column, rows);
        } catch (const Fault&) {
            return std::nullopt;
        }
    };
    const auto first = cells_of(held);
    const auto second = cells_of(spilled);
    if (first && second && first != second) std::abort();
}

void decode_every_column(const Storage& file, Pages& scratch) {
    const Footer footer(file);
    uint64_t place = footer.first_row_group();
    for (uint64_t i = 0; i < footer.row_groups(); ++i) {
        for (size_t column = 0; column < footer.columns().size(); ++column) {
            if (footer.columns()[column].logical == Logical::kNested) continue;
            const RowGroup group = footer.row_group(place, std::array{column});
            compare_decodings(file, scratch, footer.columns()[column], group.chunks[0], group.rows);
        }
        place = footer.row_group(place, {}).next;
    }
}

}  // namespace
}  // namespace trilith::parquet

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    static Workspace workspace(Settings{.memory = 256 * kMiB, .threads = 1});
    Spool file(workspace.pages());
    file.append(data, size);
    try {
        parquet::decode_every_column(file, workspace.pages());
    } catch (const parquet::Fault&) {
    }
    return 0;
}
