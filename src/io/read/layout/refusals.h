// Files that must never be read as an edge list. Each refusal names the cause and a way forward.
#pragma once

#include "io/read/layout/layout.h"
#include "io/read/layout/sampled_rows.h"

namespace trilith {

/// Binary files that are known by their first bytes. This comes before any transcoding.
void refuse_container(Input& input);
/// Binary data, markup, and the formats that say what they are. No option overrides these.
void refuse_foreign(const Input& input, const Sample& sample);

// The rest go by the shape of the text, and are not asked when options say that it is an edge list.
void refuse_other_notations(const Input& input, const Sample& sample);
void refuse_other_tables(const Input& input, RowSpan data);

}  // namespace trilith
