#include "cli/input_summaries.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/errors.h"
#include "input/fields.h"

namespace trilith::cli {
namespace {

Json null_if_empty(const std::string& text) { return text.empty() ? Json() : Json(text); }

std::string delimiter_of(const InputReport& input) {
    return input.delimiter ? spelling_of(*input.delimiter) : "";
}

std::string ids_of(const InputReport& input) {
    return input.ids == IdKind::kAuto ? "" : input.ids == IdKind::kText ? "text" : "number";
}

Json rows_json(const RowCounts& rows) {
    return {{"edges", rows.edges},           {"comments", rows.comments}, {"blank", rows.blank},
            {"above_data", rows.above_data}, {"bad", rows.bad},           {"other", rows.other},
            {"filtered", rows.filtered}};
}

std::string for_shell(const std::string& word) {
    const auto is_safe = [](unsigned char c) {
        return std::isalnum(c) != 0 || c == '-' || c == '_' || c == ',' || c == '.' || c == '/';
    };
    if (std::ranges::all_of(word, is_safe)) return word;
    std::string quoted = "'";
    for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
    return quoted + "'";
}

std::string path_of(const InputReport& input) { return input.path == "-" ? "stdin" : input.path; }

std::string endpoints_of(const InputReport& input) {
    std::vector<std::string> words;
    words.reserve(input.columns.size());
    for (const auto& [number, name] : input.columns)
        words.push_back(name.empty() ? std::to_string(number)
                                     : fmt::format("{} ({})", number, name));
    return fmt::format("{}", fmt::join(words, " and "));
}

std::string input_text(const InputReport& input) {
    std::string text = printable(path_of(input)) + '\n';
    const auto line = [&](std::string_view name, const std::string& value) {
        if (!value.empty()) text += fmt::format("  {:<15}{}\n", name, printable(value));
    };
    line("codec", input.codec);
    line("member", input.member);
    line("format", input.format);
    line("encoding", input.encoding);
    line("delimiter", delimiter_of(input));
    if (!input.encoding.empty()) line("lines skipped", std::to_string(input.lines_skipped));
    if (!input.columns.empty())
        line("header",
             input.header.empty() ? "none" : fmt::format("{}", fmt::join(input.header, ", ")));
    line("endpoints", endpoints_of(input));
    line("ids", ids_of(input));
    for (const std::string& note : input.notes) line("note", note);
    for (const std::string& doubt : input.doubts) line("doubt", doubt);
    std::string_view name = "first edges";
    for (const auto& [a, b] : input.first_edges)
        line(std::exchange(name, ""), fmt::format("{} -- {}", a, b));
    std::vector<std::string> words;
    std::ranges::transform(input.flags, std::back_inserter(words), for_shell);
    line("flags", fmt::format("{}", fmt::join(words, " ")));
    return text;
}

}  // namespace

std::string text_of(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json inputs_json(std::span<const InputReport> inputs) {
    Json all = Json::array();
    for (const InputReport& input : inputs) {
        Json columns = Json::array();
        for (const auto& [number, name] : input.columns)
            columns.push_back({{"number", number}, {"name", null_if_empty(name)}});
        all.push_back({{"path", input.path},
                       {"codec", null_if_empty(input.codec)},
                       {"member", null_if_empty(input.member)},
                       {"format", input.format},
                       {"encoding", null_if_empty(input.encoding)},
                       {"delimiter", null_if_empty(delimiter_of(input))},
                       {"lines_skipped", input.lines_skipped},
                       {"header", input.header.empty() ? Json() : Json(input.header)},
                       {"columns", columns},
                       {"ids", null_if_empty(ids_of(input))},
                       {"notes", input.notes},
                       {"doubts", input.doubts},
                       {"first_edges", input.first_edges},
                       {"flags", input.flags},
                       {"rows", input.rows ? rows_json(*input.rows) : Json()}});
    }
    return all;
}

std::string input_line(const InputReport& input) {
    std::string line = path_of(input);
    if (!input.member.empty()) line += fmt::format("({})", input.member);
    line += ": " + input.format;
    if (!input.columns.empty()) line += ", columns " + endpoints_of(input);
    line = printable(line);
    if (!input.first_edges.empty())
        line += fmt::format(", first edge {} -- {}", excerpt(input.first_edges[0][0]),
                            excerpt(input.first_edges[0][1]));
    return line;
}

std::string inputs_text(std::span<const InputReport> inputs) {
    std::string text;
    for (const InputReport& input : inputs)
        text.append(text.empty() ? "" : "\n").append(input_text(input));
    return text;
}

}  // namespace trilith::cli
