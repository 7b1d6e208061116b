// What the name of an output says of its format.
#pragma once

#include "io/write/format.h"

namespace trilith {

/// The format whose extension the path has, before any codec's; or null.
const Format* format_named_by(std::string_view path);

/// For an output whose format is to be guessed: throws a UsageError if the path has the extension
/// of one that Trilith does not write.
void check_name_of_rows(std::string_view path);
/// Throws a UsageError if the path has the extension of any other kind of file.
void check_name_of_prepared_graph(std::string_view path);

}  // namespace trilith
