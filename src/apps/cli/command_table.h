// The one table of commands.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "trilith/rows.h"

namespace trilith::cli {

struct CommandSpec {
    std::string_view name;
    /// Of its rows, unless an option asks for others. Empty if it writes none.
    std::optional<Question::Kind> kind;
    std::string_view summary;
    std::string_view output;
    std::string_view examples;  ///< Each on a line.
};

std::span<const CommandSpec> command_table();
/// Throws a UsageError that names the nearest.
const CommandSpec& find_command(std::string_view name);

}  // namespace trilith::cli
