// Where the directions and values of an edge list are, once its endpoints are known.
#pragma once

#include "input/layout/layout.h"

namespace trilith {

/// `comments` is the text above the data. `usual` are the endpoints if nothing says otherwise.
void decide_attributes(const Input& input, const InputOptions& options, std::string_view comments,
                       std::span<const std::string> names, Columns usual, Layout& layout);

}  // namespace trilith
