#include "apps/cli/config_file.h"

#include "apps/cli/option_table.h"
#include "apps/cli/values.h"
#include "io/bytes/encoding.h"
#include "io/read/text/lines.h"

namespace trilith::cli {
namespace {

constexpr std::string_view kOnlyFlags = "config help version";

// Text copied from a web page has no-break spaces. Inside a value they may be part of a path.
std::string with_plain_spaces(std::string_view line) {
    const auto space_at = [&](size_t at) {
        for (const std::string_view space : {"\u00a0", "\u202f", "\u2007", " ", "\t"}) {
            if (line.substr(at).starts_with(space)) return space.size();
        }
        return size_t{0};
    };
    std::string plain;
    for (size_t at = 0; at < line.size();) {
        size_t end = at;
        while (const size_t length = space_at(end)) end += length;
        const bool is_in_value = contains(plain, "=") && !plain.ends_with('=') &&
                                 end < line.size() && !contains("#;", line.substr(end, 1));
        const bool is_before_unit = !plain.empty() && is_digit(plain.back()) &&
                                    lowercase(trimmed(plain)).starts_with("memory");
        const size_t length = std::max<size_t>(end - at, 1);
        plain += end > at && (!is_in_value || is_before_unit) ? " " : line.substr(at, length);
        at += length;
    }
    return plain;
}

// Quotes keep blanks and a # in a value.
std::string_view value_of(std::string_view text) {
    text = trimmed(text);
    if (text.starts_with('"') || text.starts_with('\'')) {
        for (size_t close = 1; (close = text.find(text[0], close)) != std::string_view::npos;
             ++close) {
            const std::string_view rest = trimmed(text.substr(close + 1));
            if (rest.empty() || rest[0] == '#' || rest[0] == ';') return text.substr(1, close - 1);
        }
    }
    for (size_t i = 1; i < text.size(); ++i) {
        if (is_blank(text[i - 1]) && (text[i] == '#' || text[i] == ';'))
            return trimmed(text.substr(0, i));
    }
    return text;
}

void read_setting(std::string_view line, const std::string& origin, SettingMap& settings) {
    const size_t equals = line.find('=');
    const std::string key = lowercase(trimmed(line.substr(0, equals)));
    const OptionSpec* option = find_option(key);
    if (equals == std::string_view::npos) {
        throw UsageError(
            fmt::format("{}: expected \"key = value\", and found {}", origin, excerpt(line)));
    }
    if (option == nullptr || is_among(key, kOnlyFlags)) {
        throw UsageError(fmt::format(
            "{}: unknown key {}; keys are the long options of `trilith COMMAND --help`{}", origin,
            excerpt(key), nearest_option(key, "")));
    }
    std::string value(value_of(line.substr(equals + 1)));
    if (option->argument.empty()) value = parse_switch({{value}, origin}) ? "true" : "false";
    set_option(settings, key, value, origin);
}

std::string default_of(const OptionSpec& option) {
    if (option.name == "memory") return fmt::format("{}M", default_memory() / kMiB);
    if (option.name == "threads") return std::to_string(default_threads());
    if (option.name == "temp-dir") return default_temp_dir();
    return std::string(option.initial);
}

// Returns the first fault, or "". The lines after it are still read.
std::string read_config_lines(const std::string& path, SettingMap& settings) {
    std::string fault;
    const auto attempt = [&](const auto& work) {
        try {
            work();
        } catch (const Error& error) {
            if (fault.empty()) fault = error.worded(as_flag);
        }
    };
    attempt([&] {
        Monitor unwatched{Settings{}};
        Input input{as_utf8(stream_of(open_input(path), unwatched), ""), path};
        // A long file that is wrong is no config file, and may have no end.
        constexpr uint64_t kMostLines = 1000;
        while (fault.empty() || input.line < kMostLines) {
            const auto text = read_line(input);
            if (!text) break;
            const std::string spaced = with_plain_spaces(*text);
            const std::string_view line = trimmed(spaced);
            if (line.empty() || line[0] == '#' || line[0] == ';' || lowercase(line) == "[trilith]")
                continue;
            const std::string origin = fmt::format("{}:{}", printable(path), input.line - 1);
            attempt([&] { read_setting(line, origin, settings); });
        }
    });
    return fault;
}

}  // namespace

SettingMap read_config_file(const std::string& path) {
    SettingMap settings;
    if (const std::string fault = read_config_lines(path, settings); !fault.empty())
        throw UsageError(fault);
    return settings;
}

SettingMap salvage_config_file(const std::string& path) {
    SettingMap settings;
    read_config_lines(path, settings);
    return settings;
}

std::string describe_settings(const Arguments& arguments) {
    std::string text;
    for (const OptionSpec& option : option_table()) {
        const Setting* given = arguments.find(option.name);
        const Setting setting =
            given != nullptr ? *given : Setting{{default_of(option)}, "default"};
        if (is_among(option.name, kOnlyFlags) || (given == nullptr && setting.values[0].empty()))
            continue;
        text += fmt::format("# {}\n", setting.is_from_flag ? "command line" : setting.origin);
        for (const std::string& value : setting.values) {
            const bool plain = !value.empty() && value_of(value) == value;
            // A default stays a comment unless any config file may hold it, for any command.
            if (given == nullptr && !option.is_preference) text += '#';
            text += fmt::format("{} = {}\n", option.name, plain ? value : '"' + value + '"');
        }
    }
    return text;
}

}  // namespace trilith::cli
