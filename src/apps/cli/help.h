// The text of --help, the man page and the shell completions.
#pragma once

#include <string>

#include "apps/cli/command_table.h"

namespace trilith::cli {

/// It fits a screen.
std::string usage_text();
std::string help_text(const CommandSpec& command);
std::string man_page();
std::string bash_completion();
std::string zsh_completion();

}  // namespace trilith::cli
