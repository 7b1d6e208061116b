// Where the directions and values of an edge list are, once its endpoints are known.
#pragma once

#include "input/layout/layout.h"

namespace trilith {

struct AttributeEvidence {
    Sample data;
    std::span<const std::string> names;
    Columns usual;  ///< The endpoints if nothing says otherwise.
};

void decide_attributes(const Input& input, const InputOptions& options,
                       const AttributeEvidence& evidence, Layout& layout);

}  // namespace trilith
