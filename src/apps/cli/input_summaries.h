// The texts that say how inputs are read, for `inspect` and `--report`.
#pragma once

#include <span>

#include <nlohmann/json.hpp>

#include "trilith/input.h"

namespace trilith::cli {

using Json = nlohmann::ordered_json;

/// Indented, with a last line end. Bytes that are not UTF-8, as in some paths, are replaced.
std::string text_of(const Json& json);

Json inputs_json(std::span<const InputReport> inputs);
/// One line: how an input is read, and its first edge.
std::string input_line(const InputReport& input);
std::string inputs_text(std::span<const InputReport> inputs);

}  // namespace trilith::cli
