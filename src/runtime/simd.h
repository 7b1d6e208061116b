// The run-time choice between vector and portable code.
#pragma once

#include <span>
#include <string>

#include "runtime/types.h"

namespace trilith {

/// Reads `TRILITH_SIMD` and asks the processor. It is called as a graph is made, on the host's own
/// thread, since the environment is not safe to read from others.
void choose_simd();
/// False under `TRILITH_SIMD=off`, and on processors with no vector unit that Highway knows.
bool simd_enabled();
/// For example "AVX2", or "off".
std::string simd_name();

/// Ascending, by vqsort where there is vector code.
void sort_keys(std::span<uint32_t> keys);
void sort_keys(std::span<uint64_t> keys);
void sort_keys(std::span<uint128_t> keys);

}  // namespace trilith
