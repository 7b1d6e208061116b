// The text of --help, the man page and the shell completions.
#pragma once

#include <string>

namespace trilith::cli {

std::string usage_text();
std::string help_text();
std::string man_page();
std::string bash_completion();
std::string zsh_completion();

}  // namespace trilith::cli
