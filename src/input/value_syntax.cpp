#include "input/value_syntax.h"

#include <cmath>

#include "base/errors.h"
#include "base/text.h"
#include "graph/value_codes.h"

namespace trilith {

std::optional<RowTail> parse_value(std::string_view field) {
    if (field.size() > 1 && field[0] == '+' && field[1] != '-') field.remove_prefix(1);
    if (const auto whole = to_number<int64_t>(field)) return tail_of(*whole);
    if (const auto huge = to_number<uint64_t>(field)) return tail_of(*huge);
    auto real = to_number<double>(field);
    // Fortran writes the exponent of a double after a D.
    if (const size_t at = real ? field.npos : field.find_first_of("dD");
        at != field.npos && contains(field.substr(0, at), ".")) {
        std::string spelt(field);
        spelt[at] = 'e';
        real = to_number<double>(spelt);
    }
    if (!real || !std::isfinite(*real)) return std::nullopt;
    return tail_of(*real);
}

std::string value_fault(std::string_view field) {
    if (field.empty()) return "the value is missing; repair the line, or check --value";
    return fmt::format("the value {} is not a finite number; repair the line, or check --value",
                       excerpt(field));
}

}  // namespace trilith
