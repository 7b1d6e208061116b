// Turns the text of a setting into its value. A fault is a UsageError that names its origin.
#pragma once

#include "apps/cli/arguments.h"
#include "trilith/settings.h"
#include "trilith/values.h"

namespace trilith::cli {

std::uint64_t parse_memory(const Setting& setting);
std::uint64_t parse_count(const Setting& setting, std::uint64_t least = 0,
                          std::uint64_t greatest = UINT64_MAX);
double parse_real(const Setting& setting);
/// Its items are parted by commas.
std::vector<std::string> parse_list(const Setting& setting);
std::vector<std::string> parse_list_or_none(const Setting& setting);
bool parse_switch(const Setting& setting);
char parse_delimiter(const Setting& setting);
char parse_quote(const Setting& setting);
std::string parse_comment(const Setting& setting);
Shard parse_shard(const Setting& setting);
/// `choices` are parted by spaces.
void check_choice(const Setting& setting, std::string_view choices);

}  // namespace trilith::cli
