// Building blocks for error messages.
#pragma once

#include <cerrno>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "runtime/mentions.h"

namespace trilith {

/// Escapes control characters and broken UTF-8, so that a message cannot disturb a terminal.
std::string printable(std::string_view text);
/// A short, printable piece of the input, in quotes.
std::string excerpt(std::string_view text);
/// The one of `names` that `word` may be a slip for, as "; did you mean 'name'?", or else "".
std::string did_you_mean(std::string_view word, std::span<const std::string> names);
/// The first few, each as an excerpt.
std::string listed(std::span<const std::string> names);
/// For example "1.5 GiB".
std::string readable_size(uint64_t bytes);

/// Throws "cannot ACTION WHAT: CAUSE", with advice where there is some.
[[noreturn]] void fail_system(std::string_view action, std::string_view what, int code = errno);
/// `enough` is a whole budget that would do.
[[noreturn]] void fail_budget(std::string_view what, uint64_t enough);
[[noreturn]] void fail_count_overflow();

[[noreturn]] void fail_damaged(std::string_view name, std::string_view fault);

/// A table's rows may be values or pointers.
template <class Row>
const auto& row_of(const Row& row) {
    if constexpr (std::is_pointer_v<Row>) {
        return *row;
    } else {
        return row;
    }
}

/// The `name`s of a table's rows.
template <class Table>
std::string names_of(const Table& table, std::string_view separator = ", ") {
    std::string names;
    for (const auto& row : table)
        names.append(names.empty() ? "" : separator).append(row_of(row).name);
    return names;
}

/// Finds a row of a table by its `name`, or throws a UsageError that lists the names.
template <class Table>
const auto& find_named(const Table& table, std::string_view name, std::string_view kind) {
    std::vector<std::string> names;
    for (const auto& row : table) {
        if (row_of(row).name == name) return row_of(row);
        names.emplace_back(row_of(row).name);
    }
    throw UsageError(fmt::format("unknown {} {}; choose from {}{}", kind, excerpt(name),
                                 names_of(table), did_you_mean(name, names)));
}

}  // namespace trilith
