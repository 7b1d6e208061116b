#include "cli/arguments.h"

#include <unistd.h>

#include <algorithm>

#include <boost/program_options.hpp>

#include "base/errors.h"
#include "base/system.h"
#include "base/text.h"
#include "cli/config_file.h"
#include "cli/option_table.h"

namespace trilith::cli {
namespace {

namespace po = boost::program_options;

po::parsed_options parse_with_boost(int argc, const char* const* argv,
                                    po::options_description& options) {
    for (const OptionSpec& option : option_table()) {
        std::string names(option.name);
        if (option.letter != 0) names += {',', option.letter};
        if (option.argument.empty()) {
            options.add_options()(names.c_str(), "");
        } else {
            options.add_options()(names.c_str(), po::value<std::string>());
        }
    }
    try {
        // No abbreviations, which a later option could make ambiguous.
        return po::command_line_parser(argc, argv)
            .options(options)
            .style(po::command_line_style::unix_style & ~po::command_line_style::allow_guessing)
            .run();
    } catch (const po::error& error) {
        throw UsageError(fmt::format("{}; see `trilith --help`", printable(error.what())));
    }
}

// Boost takes the --sort of `-o --sort` for the name of a file.
void refuse_option_as_value(const po::option& option) {
    if (option.original_tokens.size() < 2) return;
    const std::string& value = option.original_tokens[1];
    const std::string_view name = std::string_view(value).substr(0, value.find('='));
    const auto is_meant = [&](const OptionSpec& other) {
        return name == fmt::format("--{}", other.name) || name == std::string{'-', other.letter};
    };
    if (std::ranges::none_of(option_table(), is_meant)) return;
    throw UsageError(fmt::format(
        "--{0} needs a value, and {1} is an option; if it is the value, write --{0}={1}",
        option.string_key, printable(value)));
}

void add_missing(Arguments& arguments, SettingMap settings) {
    // Files serve all commands, so an option that does not apply to this one is no error there.
    std::erase_if(settings, [&](const auto& setting) {
        return !applies_to(*find_option(setting.first), arguments.command);
    });
    arguments.settings.merge(settings);
}

}  // namespace

void set_option(SettingMap& settings, std::string name, std::string value,
                const std::string& origin) {
    if (name.starts_with("no-")) {
        name.erase(0, 3);
        value = value == "true" ? "false" : "true";
    }
    Setting& setting = settings[name];
    const OptionSpec& option = *find_option(name);
    if (is_among(lowercase(value), option.choices)) value = lowercase(value);
    if (!option.repeats && !setting.values.empty()) {
        if (!option.argument.empty() && setting.values[0] != value)
            setting.replaced = setting.values[0];
        setting.values.clear();
    }
    setting.values.push_back(std::move(value));
    setting.origin = origin;
}

const Setting* Arguments::find(std::string_view name) const {
    const auto found = settings.find(name);
    return found == settings.end() ? nullptr : &found->second;
}

Arguments parse_command_line(int argc, const char* const* argv) {
    po::options_description description;
    Arguments arguments;
    for (const po::option& option : parse_with_boost(argc, argv, description).options) {
        if (option.position_key >= 0) {
            (option.position_key == 0 ? arguments.command : arguments.inputs.emplace_back()) =
                option.value.at(0);
        } else {
            refuse_option_as_value(option);
            set_option(arguments.settings, option.string_key,
                       option.value.empty() ? "true" : option.value[0], "--" + option.string_key);
        }
    }
    return arguments;
}

void add_defaults(Arguments& arguments) {
    for (const auto& [name, setting] : arguments.settings) {
        const OptionSpec& option = *find_option(name);
        if (applies_to(option, arguments.command)) continue;
        throw UsageError(fmt::format("--{} does not apply to {}, only to: {}", name,
                                     arguments.command, option.commands));
    }
    for (const OptionSpec& option : option_table()) {
        const auto value = option.variable != nullptr ? environment(option.variable) : std::nullopt;
        if (!value) continue;
        Setting setting{{*value}, option.variable};
        if (option.name == "temp-dir") {
            const auto directories = split(*value, ":");
            setting.values.assign(directories.begin(), directories.end());
        }
        arguments.settings.emplace(option.name, setting);
    }

    if (const Setting* given = arguments.find("config"))
        add_missing(arguments, read_config_file(given->values[0]));
    const auto home =
        environment("XDG_CONFIG_HOME").value_or(environment("HOME").value_or("") + "/.config");
    for (const std::string& path :
         {home + "/trilith/trilith.conf", std::string("/etc/trilith.conf")}) {
        if (access(path.c_str(), F_OK) == 0) add_missing(arguments, read_config_file(path));
    }
}

}  // namespace trilith::cli
