// Decides whether ids are numbers or text.
#pragma once

#include "input/layout/layout.h"

namespace trilith {

struct SampledIds {
    uint64_t line;
    std::vector<std::string_view> ids;
};

/// Only this many rows decide, so that damage further down is an error and not a name.
inline constexpr size_t kRowsForIdKind = 100;

void decide_id_kind(std::vector<SampledIds> rows, const Precedent& precedent, Layout& layout);

void note_lookalikes(const std::vector<SampledIds>& rows, Layout& layout);

}  // namespace trilith
