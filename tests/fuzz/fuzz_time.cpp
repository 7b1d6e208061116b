// Reads a line as a time and as a duration, and perhaps the next as its format.
#include <cstdlib>

#include "io/read/spelling/duration.h"
#include "io/read/spelling/time_syntax.h"
#include "io/read/text/lines.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    std::string_view text(reinterpret_cast<const char*>(data), size);
    const std::string_view field = take_line(text);
    const DateStyle style{std::string(text)};
    try {
        check_time_format(style.format);
    } catch (const UsageError&) {
        return 0;
    }
    time_fault(field, style);
    looks_like_date(field);
    RowTail tail;
    if (const auto time = parse_time(field, style); time && set_time(tail, *time)) {
        // What is written must read back.
        std::array<char, 64> spelt{};
        const char* end = spell_time(spelt.data(), tail.time, {decimals_of(tail), time->is_date});
        const auto again = parse_time({spelt.data(), end});
        if (!again || (again->billionths != time->billionths && spelt[0] != '9')) std::abort();
    }
    try {
        Duration(field).ticks_of({});
    } catch (const UsageError&) {
    }
    return 0;
}
