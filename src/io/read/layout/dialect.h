// Decides what the characters of an edge list mean: which parts fields, which begin comments, and
// whether quotes quote.
#pragma once

#include "io/read/layout/layout.h"

namespace trilith {

/// Tries each delimiter, and gives the one that explains the text best.
char detect_delimiter(std::string_view text, Dialect dialect);

/// Whether a row that was taken for a comment has the fields of a row of the table.
bool fits_table(std::string_view comment, const Dialect& dialect, size_t width);

/// Takes the usual comment characters, without those whose rows are plainly edges.
void detect_comments(std::string_view text, std::optional<char> delimiter, Dialect& decided);

/// Of the lines that a quoted field runs over: how many there are, and how many fit the table.
struct Swallowed {
    size_t lines = 0;
    size_t fitting = 0;
};
Swallowed lines_swallowed_by(std::string_view row, const Dialect& dialect, size_t width);

/// Whether quotes are plainly just characters, since as quotes they would swallow whole rows.
bool quotes_are_stray(std::string_view text, const Dialect& dialect);

}  // namespace trilith
