// Gathers the text of each option from the command line, the environment and the config files.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace trilith::cli {

struct Setting {
    std::vector<std::string>
        values;          ///< Several, if the option repeats. A switch has true or false.
    std::string origin;  ///< For example "--memory" or "trilith.conf:3".

    std::string replaced = {};  ///< Another value that was given before, in the same place.

    bool is_from_flag() const { return origin.starts_with("--"); }
};

/// By long name.
using SettingMap = std::map<std::string, Setting, std::less<>>;

/// A later value replaces an earlier one, unless the option repeats. `no-X` sets X to the opposite.
void set_option(SettingMap& settings, std::string name, std::string value,
                const std::string& origin);

struct Arguments {
    std::string command;
    std::vector<std::string> inputs;
    SettingMap settings;

    const Setting* find(std::string_view name) const;
};

Arguments parse_command_line(int argc, const char* const* argv);

/// Fills in what the command line left open, from the environment and then the config files.
void add_defaults(Arguments& arguments);

}  // namespace trilith::cli
