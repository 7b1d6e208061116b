// Reads a line as a condition, and tries it on the lines after it.
#include "input/conditions.h"
#include "input/lines.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    std::string_view text(reinterpret_cast<const char*>(data), size);
    try {
        Condition condition(take_line(text));
        condition.use_time_format(size % 2 == 0 ? "" : "%d/%m/%Y");
        while (!text.empty()) {
            const std::string_view cell = take_line(text);
            if (!condition.holds_for_cell(cell)) condition.fault_of(cell);
        }
        condition.holds_for(Value(1.5));
    } catch (const UsageError&) {
    }
    return 0;
}
