// Where the directions, values, times and conditions of an edge list are, once its endpoints are
// known.
#pragma once

#include "input/layout/layout.h"

namespace trilith {

struct AttributeEvidence {
    Sample data;
    std::span<const std::string> names;
    Columns usual;  ///< The endpoints if nothing says otherwise.
};

/// Whether the row has a name that the options give for a column, and so is the header.
bool names_chosen_column(std::span<const std::string> row, const InputOptions& options);

void decide_attributes(const Input& input, const InputOptions& options,
                       const AttributeEvidence& evidence, Layout& layout);

}  // namespace trilith
