// Looks up one column in another. Neither need fit in memory.
#pragma once

#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

/// The column of table[indices[i]], for entries of 32 or 64 bits.
template <class T>
Column<T> compose(const Column<uint32_t>& indices, const Column<T>& table, const WorkPhase& phase);

}  // namespace trilith
