// Keys that are too wide for vqsort.
#pragma once

#include <array>
#include <span>

#include "runtime/types.h"

namespace trilith {

/// Its first word is the most significant.
using WideKey = std::array<uint64_t, 4>;

/// Ascending, by a radix sort in place.
void sort_keys(std::span<WideKey> keys);

}  // namespace trilith
