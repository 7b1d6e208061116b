// The one table of options. Parsing, the config file, Python's keywords, help, the man page and the
// shell completions all come from it.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace trilith::cli {

struct Job;
struct Setting;

/// What it means to give an option twice, with different values.
enum class Again { kError, kLastHolds, kAddsUp };

struct OptionSpec {
    std::string_view name;
    char letter = 0;
    std::string_view argument = {};  ///< Empty for a switch.
    std::string help;                ///< It may mention other options.
    /// Null if it is no part of a job.
    void (*set)(Job& job, const Setting& setting) = nullptr;
    std::string choices = {};           ///< Parted by spaces.
    std::string_view commands = {};     ///< That it applies to; empty for all.
    std::string_view hidden_from = {};  ///< Commands that leave no choice, whose help omits it.
    std::string_view initial = {};      ///< Its default, if that is fixed.
    const char* variable = nullptr;
    Again again = Again::kError;
    /// It cannot change an answer, so a config file that is found by itself may set it.
    bool is_preference = false;
    std::string_view group = {};
};

std::span<const OptionSpec> option_table();
const OptionSpec* find_option(std::string_view name);
/// As `did_you_mean`, with `prefix` before each name.
std::string nearest_option(std::string_view word, std::string_view prefix);
/// Every option applies to `config`, which shows it, and to `estimate`, which foresees its run.
bool applies_to(const OptionSpec& option, std::string_view command);
bool is_shown_for(const OptionSpec& option, std::string_view command);

}  // namespace trilith::cli
