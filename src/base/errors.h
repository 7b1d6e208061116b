// Building blocks for error messages.
#pragma once

#include <cerrno>
#include <cstdint>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "trilith/error.h"

namespace trilith {

/// Escapes control characters and broken UTF-8, so that a message cannot disturb a terminal.
std::string printable(std::string_view text);
/// A short, printable piece of the input, in quotes.
std::string excerpt(std::string_view text);
/// For example "1.5 GiB".
std::string readable_size(uint64_t bytes);

/// Throws "cannot ACTION WHAT: CAUSE", with advice where there is some.
[[noreturn]] void fail_system(std::string_view action, std::string_view what, int code = errno);
[[noreturn]] void fail_budget(std::string_view what);
[[noreturn]] void fail_damaged(std::string_view name, std::string_view fault);

/// Finds a row of a table by its `name`, or throws a UsageError that lists the names.
template <class Table>
const auto& find_named(const Table& table, std::string_view name, std::string_view kind) {
    std::string names;
    for (const auto& row : table) {
        if (row.name == name) return row;
        names += fmt::format("{}{}", names.empty() ? "" : ", ", row.name);
    }
    throw UsageError(fmt::format("unknown {} {}; choose from {}", kind, excerpt(name), names));
}

}  // namespace trilith
