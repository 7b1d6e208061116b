#include "apps/cli/arguments.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include <boost/program_options.hpp>

#include "apps/cli/command_table.h"
#include "apps/cli/config_file.h"
#include "apps/cli/option_table.h"
#include "prepare/checkpoint/own_files.h"
#include "runtime/errors.h"
#include "runtime/system.h"
#include "runtime/text.h"

namespace trilith::cli {
namespace {

namespace po = boost::program_options;

// Boost would copy each of thousands of file names several times, so they are moved to `words`.
std::vector<po::option> take_plain_words(std::vector<std::string>& rest,
                                         std::vector<std::string>& words) {
    // Boost also calls this with the value of an option alone, to see whether that is an option.
    if (rest.size() == 1) return {};
    const auto end = std::ranges::find_if(
        rest, [](const std::string& word) { return word.size() > 1 && word[0] == '-'; });
    std::move(rest.begin(), end, std::back_inserter(words));
    rest.erase(rest.begin(), end);
    return {};
}

po::parsed_options parse_with_boost(int argc, const char* const* argv,
                                    po::options_description& options,
                                    std::vector<std::string>& words) {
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
            .allow_unregistered()
            .extra_style_parser([&](auto& rest) { return take_plain_words(rest, words); })
            .style(po::command_line_style::unix_style & ~po::command_line_style::allow_guessing)
            .run();
    } catch (const po::error& error) {
        throw UsageError(fmt::format("{}; see `trilith COMMAND --help`", printable(error.what())));
    }
}

void check_spelling(const po::option& option) {
    if (option.unregistered) {
        const std::string& given = option.original_tokens.at(0);
        const std::string nearest = nearest_option(given.substr(0, given.find('=')), "--");
        throw UsageError(fmt::format("unknown option {}{}", excerpt(given),
                                     nearest.empty() ? "; see `trilith COMMAND --help`" : nearest));
    }
    // Boost takes the --sort of `-o --sort` for the name of a file.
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

void add_found_file(Arguments& arguments, const std::string& path) {
    const auto is_read = [&](const std::string& other) {
        std::error_code error;
        return std::filesystem::equivalent(path, other, error);
    };
    if (access(path.c_str(), F_OK) != 0 || std::ranges::any_of(arguments.config_files, is_read))
        return;
    arguments.config_files.push_back(path);
    SettingMap settings = read_config_file(path);
    for (auto& [name, setting] : settings) {
        setting.is_found = true;
        if (find_option(name)->is_preference) continue;
        throw UsageError(fmt::format(
            "{}: {} would change every run unseen; give it as a flag, or in a file that you name "
            "with --config",
            setting.origin, name));
    }
    arguments.settings.merge(settings);
}

}  // namespace

void set_option(SettingMap& settings, std::string name, std::string value,
                const std::string& origin) {
    const std::string place = origin.empty() ? option_named(name) : origin;
    if (name.starts_with("no-")) {
        name.erase(0, 3);
        value = value == "true" ? "false" : "true";
    }
    Setting& setting = settings[name];
    const OptionSpec& option = *find_option(name);
    if (is_among(lowercase(value), option.choices)) value = lowercase(value);
    if (option.again == Again::kLastHolds) setting.values.clear();
    if (std::ranges::count(setting.values, value) == 0) setting.values.push_back(std::move(value));
    setting.origin = place;
    setting.is_from_flag = origin.empty();
}

const Setting* Arguments::find(std::string_view name) const {
    const auto found = settings.find(name);
    return found == settings.end() ? nullptr : &found->second;
}

std::vector<std::string> Arguments::values(std::string_view name) const {
    const Setting* setting = find(name);
    return setting != nullptr ? setting->values : std::vector<std::string>();
}

void parse_command_line(int argc, const char* const* argv, Arguments& arguments) {
    po::options_description description;
    const po::parsed_options parsed = parse_with_boost(argc, argv, description, arguments.inputs);
    for (const po::option& option : parsed.options) {
        if (option.position_key >= 0) {
            arguments.inputs.push_back(option.value.at(0));
        } else if (!option.unregistered) {
            set_option(arguments.settings, option.string_key,
                       option.value.empty() ? "true" : option.value[0]);
        }
    }
    if (!arguments.inputs.empty()) {
        arguments.command = arguments.inputs.front();
        arguments.inputs.erase(arguments.inputs.begin());
    }
    // A config file may name the report, which must tell of any fault, of that file's too.
    for (const std::string& path : arguments.values("config")) {
        if (std::error_code error; std::filesystem::is_regular_file(path, error))
            arguments.settings.insert(salvage_config_file(path).extract("report"));
    }
    try {
        std::ranges::for_each(parsed.options, check_spelling);
    } catch (const UsageError&) {
        // In `--report --sort` the report has no name.
        if (const Setting* report = arguments.find("report");
            report != nullptr && report->values[0].size() > 1 && report->values[0][0] == '-')
            arguments.settings.erase("report");
        throw;
    }
}

void add_defaults(Arguments& arguments) {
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

    arguments.config_files = arguments.values("config");
    SettingMap named;
    if (!arguments.config_files.empty()) named = read_config_file(arguments.config_files[0]);
    arguments.settings.merge(named);
    // What is left was given as a flag too.
    for (const auto& [name, setting] : named) {
        const OptionSpec& option = *find_option(name);
        if (option.again != Again::kAddsUp || option.is_preference) continue;
        for (const std::string& value : setting.values) set_option(arguments.settings, name, value);
    }
    const auto home =
        environment("XDG_CONFIG_HOME").value_or(environment("HOME").value_or("") + "/.config");
    add_found_file(arguments, home + "/trilith/trilith.conf");
    add_found_file(arguments, "/etc/trilith.conf");
}

InputGuard guard_of(const Arguments& arguments) {
    InputGuard guard;
    for (const std::string& path : arguments.inputs) guard.add(path, arguments.values("member"));
    if (arguments.inputs.empty()) guard.add("-");
    // mpirun passes its standard input on through a pipe, which hides the file.
    if (arguments.is_for_cluster && std::ranges::count(arguments.inputs, "-") > 0)
        guard.add(fmt::format("/proc/{}/fd/0", getppid()));
    for (const std::string& directory : arguments.values("checkpoint"))
        guard.add_checkpoint(directory, kCheckpointPrefix);
    // If the command was forgotten, an input stands in its place.
    if (std::ranges::count(command_table(), arguments.command, &CommandSpec::name) == 0)
        guard.add(arguments.command);
    for (const auto& paths :
         {arguments.values("touching"), arguments.values("pairs"), arguments.values("vertex-table"),
          arguments.values("config"), arguments.config_files}) {
        for (const std::string& path : paths) guard.add(path);
    }
    return guard;
}

}  // namespace trilith::cli
