// The one detection step: unwraps an input, finds its format, and runs that reader.
#pragma once

#include "input/reader.h"

namespace trilith {

/// Throws a UsageError for options that make no sense.
void check_options(const InputOptions& options);

/// Checks that the inputs can be read, without opening pipes. Returns their size, or 0 if unknown.
uint64_t check_inputs(const std::vector<std::string>& paths);

/// Decompresses the stream if it is compressed.
Input unwrap(Stream stream, const std::string& path, const Reading& reading);

void read_edges(Input& input, Reading& reading);

}  // namespace trilith
