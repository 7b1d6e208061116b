// The one table of commands and options. Parsing, the config file, help, the man page and the
// shell completions all come from it.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace trilith::cli {

struct CommandSpec {
    std::string_view name;
    std::string_view summary;
};

/// What it means to give an option twice, with different values.
enum class Again { kError, kLastHolds, kAddsUp };

struct OptionSpec {
    std::string_view name;
    char letter;                ///< 0 if it has none.
    std::string_view argument;  ///< Empty for a switch.
    std::string_view group;
    std::string_view help;
    std::string choices = {};        ///< Parted by spaces.
    std::string_view commands = {};  ///< That it applies to; empty for all.
    std::string_view initial = {};   ///< Its default, if that is fixed.
    const char* variable = nullptr;
    Again again = Again::kError;
    /// It cannot change an answer, so a config file that is found by itself may set it.
    bool is_preference = false;
};

std::span<const CommandSpec> command_table();
std::span<const OptionSpec> option_table();
const OptionSpec* find_option(std::string_view name);
/// Every option applies to `config`, which shows it, and to `estimate`, which foresees its run.
bool applies_to(const OptionSpec& option, std::string_view command);

}  // namespace trilith::cli
