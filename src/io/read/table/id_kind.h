// Decides whether ids are numbers or text.
#pragma once

#include "io/read/table/binding.h"

namespace trilith {

/// Only this many rows decide, so that damage further down is an error and not a name.
inline constexpr size_t kRowsForIdKind = 100;

/// For ids that have only their spelling to go by.
void decide_id_kind(std::span<const std::vector<std::string>> rows, const ReadContext& context,
                    Binding& binding);

/// For the ends of a table. It throws IdsDiffer if they are typed as text, after numbers.
void decide_id_kind(const TableSample& sample, const ReadContext& context, Binding& binding);

}  // namespace trilith
