// Keeps ids from acting on the terminal or the spreadsheet that shows them.
#pragma once

#include "io/write/format.h"

namespace trilith {

/// The same format, with the control characters of names escaped.
Format for_terminal(const Format& format);

/// Throws an InputError if a spreadsheet would run a cell of these whole rows of csv.
void refuse_formulas(std::string_view rows);

}  // namespace trilith
