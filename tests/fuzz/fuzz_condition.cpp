// Reads a line as a condition, and tries it on the lines after it.
#include "io/read/lines.h"
#include "io/read/table/condition.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    std::string_view text(reinterpret_cast<const char*>(data), size);
    try {
        Condition condition(take_line(text));
        std::vector<Cell> cells;
        while (!text.empty()) cells.push_back(Cell::of_bytes(CellType::kBare, take_line(text)));
        ColumnStyle style{style_of_values(cells, size % 3 == 0, {}),
                          {size % 2 == 0 ? "" : "%d/%m/%Y", orders_of_dates(cells, 7)}};
        condition.bind(std::vector<std::string>{"a", "b"}, CellType::kBare, cells, style);
        const MissingWords missing;
        for (const Cell& cell : cells) {
            try {
                condition.holds_for(cell, missing);
            } catch (const RowFault&) {
            }
        }
        condition.holds_for(Value(1.5));
    } catch (const UsageError&) {
    }
    return 0;
}
