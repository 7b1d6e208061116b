// Gathers the text of each option from the command line, the environment and the config files.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/write/input_guard.h"

namespace trilith::cli {

struct Setting {
    /// Several, if the option was repeated. A switch has true or false.
    std::vector<std::string> values;
    /// For messages: the option itself, a variable, or a place such as "trilith.conf:3".
    std::string origin = {};
    bool is_from_flag = false;
    /// From a config file that was found by itself, and so is not meant for this run above others.
    bool is_found = false;

    const std::string& text() const { return values[0]; }
};

/// By long name.
using SettingMap = std::map<std::string, Setting, std::less<>>;

/// `no-X` sets X to the opposite. A flag or a keyword has no `origin`.
void set_option(SettingMap& settings, std::string name, std::string value,
                const std::string& origin = "");

struct Arguments {
    std::string command;
    std::vector<std::string> inputs;
    SettingMap settings;
    /// All that were read.
    std::vector<std::string> config_files = {};
    bool is_for_cluster = false;

    const Setting* find(std::string_view name) const;
    /// Empty if the option is not set.
    std::vector<std::string> values(std::string_view name) const;
};

/// If it throws, `arguments` has what could be made out, so that the failure can be reported.
void parse_command_line(int argc, const char* const* argv, Arguments& arguments);

/// Fills in what the command line left open, from the environment and then the config files.
void add_defaults(Arguments& arguments);

/// For all files that the arguments say to read.
InputGuard guard_of(const Arguments& arguments);

}  // namespace trilith::cli
