#include "apps/cli/input_summaries.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/read/text/fields.h"
#include "runtime/errors.h"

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

Json prepared_json(const PreparedReport& graph) {
    Json columns = Json::array();
    for (const auto& [name, values, bytes] : graph.columns)
        columns.push_back({{"name", name}, {"values", values}, {"bytes", bytes}});
    return {{"version", graph.version}, {"bytes", graph.bytes},   {"vertices", graph.vertices},
            {"edges", graph.edges},     {"events", graph.events}, {"directed", graph.directed},
            {"values", graph.values},   {"times", graph.times},   {"modules", graph.modules},
            {"kept", graph.kept},       {"columns", columns}};
}

template <class Line>
void describe(const PreparedReport& graph, const Line& line) {
    line("version", std::to_string(graph.version));
    line("bytes", std::to_string(graph.bytes));
    line("vertices", std::to_string(graph.vertices));
    line("edges", std::to_string(graph.edges));
    if (graph.times) line("events", std::to_string(graph.events));
    std::vector<std::string_view> kept;
    for (const auto& [has, name] : {std::pair(graph.directed, "directions"),
                                    {graph.values, "values"},
                                    {graph.times, "times"},
                                    {graph.modules, "modules"}}) {
        if (has) kept.emplace_back(name);
    }
    line("keeps", fmt::format("{}", fmt::join(kept, ", ")));
    if (!graph.kept.empty()) line("kept columns", fmt::format("{}", fmt::join(graph.kept, ", ")));
    std::string_view title = "columns";
    for (const auto& [name, values, bytes] : graph.columns)
        line(std::exchange(title, ""),
             fmt::format("{}: {} in {}", name, values, readable_size(bytes)));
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
    if (input.prepared) describe(*input.prepared, line);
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
    std::string text = json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
    // JSON allows the controls U+0080 to U+009F as they are, but a terminal obeys them.
    for (size_t at = 0; (at = text.find('\xc2', at)) != std::string::npos; ++at) {
        if (const unsigned code = static_cast<unsigned char>(text[at + 1]); code < 0xa0)
            text.replace(at, 2, fmt::format("\\u{:04x}", code));
    }
    return text;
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
        if (input.prepared) all.back()["prepared"] = prepared_json(*input.prepared);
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
