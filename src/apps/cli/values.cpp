#include "apps/cli/values.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "runtime/errors.h"
#include "runtime/system.h"
#include "runtime/text.h"

namespace trilith::cli {
namespace {

[[noreturn]] void fail(const Setting& setting, std::string_view fault) {
    throw UsageError(fmt::format("{}: {} {}", setting.origin, excerpt(setting.values[0]), fault));
}

}  // namespace

uint64_t parse_memory(const Setting& setting) {
    const std::string text = lowercase(trimmed(setting.values[0]));
    const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
    const auto number = to_number<double>(std::string_view(text).substr(0, digits));
    const std::string_view unit = trimmed(std::string_view(text).substr(digits));
    if (number && unit.empty())
        fail(setting, "has no unit; write a memory size such as 512M, 8G or 50%");

    const size_t power =
        unit.empty() ? std::string_view::npos : std::string_view("bkmgt").find(unit[0]);
    const bool sized = power != std::string_view::npos &&
                       (unit.size() == 1 || (power > 0 && is_among(unit.substr(1), "b ib i")));
    if (!number || !(sized || (unit == "%" && *number <= 100)))
        fail(setting, "is not a memory size such as 512M, 8G or 50%");
    const double bytes = sized ? std::ldexp(*number, 10 * static_cast<int>(power))
                               : *number / 100 * static_cast<double>(total_memory());
    if (bytes < static_cast<double>(kLeastMemory))
        fail(setting, "is too little memory; the least is 32M");
    if (bytes > 0x1p45) fail(setting, "is too much memory; the most is 32T");
    return static_cast<uint64_t>(bytes);
}

uint64_t parse_count(const Setting& setting, uint64_t least, uint64_t greatest) {
    const auto count = to_number(trimmed(setting.values[0]));
    if (!count || *count < least || *count > greatest) {
        fail(setting,
             fmt::format("is not a whole number from {}{}", least,
                         greatest == UINT64_MAX ? " up" : fmt::format(" to {}", greatest)));
    }
    return *count;
}

double parse_real(const Setting& setting) {
    const auto real = to_number<double>(trimmed(setting.text()));
    if (!real) fail(setting, "is not a number such as 0.5");
    return *real;
}

std::vector<std::string> parse_list(const Setting& setting) {
    std::vector<std::string> items;
    for (const std::string& value : setting.values) {
        for (const auto item : split(value, ",")) items.emplace_back(trimmed(item));
    }
    return items;
}

std::vector<std::string> parse_list_or_none(const Setting& setting) {
    return setting.values == std::vector<std::string>{"none"} ? std::vector<std::string>()
                                                              : parse_list(setting);
}

bool parse_switch(const Setting& setting) {
    const std::string word = lowercase(setting.values[0]);
    if (is_among(word, "true yes on 1")) return true;
    if (!is_among(word, "false no off 0")) fail(setting, "is neither true nor false");
    return false;
}

char parse_delimiter(const Setting& setting) {
    const std::string word = lowercase(setting.values[0]);
    if (word == "tab" || word == "\\t") return '\t';
    if (word == "space") return ' ';
    if (word == "comma") return ',';
    if (word == "semicolon") return ';';
    if (word.size() != 1) fail(setting, "is not a delimiter; give one character, tab or space");
    return setting.values[0][0];
}

char parse_quote(const Setting& setting) {
    if (lowercase(setting.values[0]) == "none") return 0;
    if (setting.values[0].size() != 1) fail(setting, "is not a quote; give one character, or none");
    return setting.values[0][0];
}

std::string parse_comment(const Setting& setting) {
    return lowercase(setting.values[0]) == "none" ? "" : setting.values[0];
}

Shard parse_shard(const Setting& setting) {
    const std::string_view text = setting.values[0];
    const size_t slash = text.find('/');
    const auto index = to_number(text.substr(0, slash));
    const auto count =
        slash == std::string_view::npos ? std::nullopt : to_number(text.substr(slash + 1));
    if (!index || !count || *index >= *count)
        fail(setting, "is not a shard I/N with I from 0 to N - 1");
    return {*index, *count};
}

void check_choice(const Setting& setting, std::string_view choices) {
    if (is_among(setting.text(), choices)) return;
    const auto words = split(choices);
    fail(setting, fmt::format("is not one of: {}{}", fmt::join(words, ", "),
                              did_you_mean(setting.text(),
                                           std::vector<std::string>(words.begin(), words.end()))));
}

}  // namespace trilith::cli
