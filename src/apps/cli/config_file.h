// Config files: "key = value" lines, with the long options as keys. Boost's own reader of them is
// not used, since it cannot tell the line of a fault.
#pragma once

#include "apps/cli/arguments.h"

namespace trilith::cli {

SettingMap read_config_file(const std::string& path);
/// The same without the lines that are wrong, or that cannot be read.
SettingMap salvage_config_file(const std::string& path);

/// The settings in force, as a config file, each under a comment that gives its origin.
std::string describe_settings(const Arguments& arguments);

}  // namespace trilith::cli
