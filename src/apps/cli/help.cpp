#include "apps/cli/help.h"

#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "apps/cli/option_table.h"
#include "runtime/text.h"
#include "trilith/settings.h"

namespace trilith::cli {
namespace {

constexpr std::string_view kAbout =
    "Lists every triangle of a graph far larger than memory. Several INPUTs are one graph; with "
    "none, or -, standard input is read. Their format is detected.";

std::string wrapped(std::string line, std::string_view text, size_t indent) {
    constexpr size_t kWidth = 79;
    std::string lines;
    line.resize(std::max(line.size(), indent), ' ');
    for (const auto word : split(text)) {
        if (line.size() + 1 + word.size() > kWidth) {
            lines += line + '\n';
            line.assign(indent, ' ');
        }
        line += fmt::format("{}{}", line.empty() || line.ends_with(' ') ? "" : " ", word);
    }
    return lines + line + '\n';
}

std::string description_of(const OptionSpec& option) {
    const std::string help = with_options_spelt(option.help, as_flag);
    return option.choices.empty()
               ? help
               : fmt::format("{} ({})", help, fmt::join(split(option.choices), ", "));
}

std::string replaced(std::string_view text, std::string_view characters, std::string_view prefix) {
    std::string result;
    for (const char c : text)
        result.append(contains(characters, {&c, 1}) ? prefix : "").push_back(c);
    return result;
}

std::string roff(std::string_view text) {
    std::string escaped;
    for (const char c : text)
        escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : c == '\'' ? "\\(aq" : std::string(1, c);
    return escaped;
}

std::string command_names() {
    std::string names;
    for (const CommandSpec& command : command_table()) names += fmt::format("{} ", command.name);
    return names;
}

}  // namespace

std::string usage_text() {
    std::string text =
        "Usage: trilith COMMAND [options] [INPUT...]\n\n" + wrapped("", kAbout, 0) + '\n';
    for (const CommandSpec& command : command_table())
        text += wrapped(fmt::format("  {}", command.name), command.summary, 15);
    return text +
           "\nFor example: trilith list edges.csv.gz --memory 2G -o triangles.parquet\n"
           "`trilith COMMAND --help` gives a command's columns, examples and options.\n";
}

std::string help_text(const CommandSpec& command) {
    std::string text = fmt::format("Usage: trilith {} [options]{}\n\n", command.name,
                                   command.name == "config" ? "" : " [INPUT...]");
    text +=
        wrapped("", fmt::format("{}: {}. {}", command.name, command.summary, command.output), 0) +
        "\nExamples:\n";
    for (const auto example : split(command.examples, "\n")) text += fmt::format("  {}\n", example);
    std::string_view group;
    for (const OptionSpec& option : option_table()) {
        if (!is_shown_for(option, command.name)) continue;
        if (std::exchange(group, option.group) != option.group)
            text += fmt::format("\n{}:\n", group);
        const std::string letter = option.letter != 0 ? fmt::format("-{},", option.letter) : "";
        text += wrapped(fmt::format("  {:3} --{} {}", letter, option.name, option.argument),
                        description_of(option), 30);
    }
    return text;
}

std::string man_page() {
    std::string text = fmt::format(
        ".TH TRILITH 1 \"\" \"trilith {}\" \"User Commands\"\n.nh\n.ad l\n"
        ".SH NAME\ntrilith \\- list the triangles of a graph larger than memory\n"
        ".SH SYNOPSIS\n.B trilith\n.I COMMAND\n.RI [ options ]\n.RI [ INPUT ...]\n"
        ".SH DESCRIPTION\n{}\n{}\n.SH COMMANDS\n",
        version(), roff(kAbout),
        roff("A row is an undirected edge, or with --directed an arc. Self-loops are dropped. "
             "Repeated rows are one edge, or with --time separate events."));
    for (const CommandSpec& command : command_table()) {
        std::vector<std::string> own;
        for (const OptionSpec& option : option_table()) {
            if (is_among(command.name, option.commands) && is_shown_for(option, command.name))
                own.push_back(fmt::format("--{}", option.name));
        }
        text += fmt::format(".SS {} \\- {}\n{}\n", command.name, roff(command.summary),
                            roff(command.output));
        if (!own.empty())
            text += roff(fmt::format("Of the options that only some commands have, it takes {}.\n",
                                     fmt::join(own, ", ")));
        text += fmt::format(".PP\n.RS\n.nf\n{}\n.fi\n.RE\n", roff(command.examples));
    }
    text += ".SH OPTIONS\n";
    std::string variables;
    std::string_view group;
    for (const OptionSpec& option : option_table()) {
        if (std::exchange(group, option.group) != option.group)
            text += fmt::format(".SS {}\n", group);
        const std::string letter =
            option.letter != 0 ? fmt::format("\\fB\\-{}\\fR, ", option.letter) : "";
        text += fmt::format(".TP\n{}\\fB\\-\\-{}\\fR \\fI{}\\fR\n{}\n", letter, roff(option.name),
                            option.argument, roff(description_of(option)));
        if (option.variable != nullptr)
            variables += fmt::format(".TP\n.B {}\nas \\fB\\-\\-{}\\fR\n", option.variable,
                                     roff(option.name));
    }
    return text +
           fmt::format(
               ".SH ENVIRONMENT\n{}.TP\n.B TRILITH_SIMD\n\\fBoff\\fR forces the portable code, "
               "and \\fBavx2\\fR rules out AVX\\-512\n"
               ".SH FILES\nA flag wins over the environment, and that over \\fB\\-\\-config\\fR,\n"
               ".IR $XDG_CONFIG_HOME/trilith/trilith.conf ,\nand\n.IR /etc/trilith.conf ,\nin that "
               "order.\n"
               ".SH EXIT STATUS\n0 for success, 1 for bad input or a failed resource, 2 for bad "
               "usage or configuration.\n"
               ".SH SEE ALSO\nThe manual in\n.IR share/doc/trilith ,\nbeside the program's\n.IR "
               "bin .\n",
               variables);
}

std::string bash_completion() {
    std::string flags;
    std::string cases;
    for (const OptionSpec& option : option_table()) {
        flags += fmt::format("--{} ", option.name);
        if (option.argument.empty() || option.argument == "FILE") continue;
        cases += fmt::format("    --{}{}) words='{}' kind={} ;;\n", option.name,
                             option.letter != 0 ? fmt::format(" | -{}", option.letter) : "",
                             option.choices, option.argument == "DIR" ? "directory" : "''");
    }
    std::string own_flags;
    for (const CommandSpec& command : command_table()) {
        own_flags += fmt::format("        {}) words='", command.name);
        for (const OptionSpec& option : option_table()) {
            if (is_shown_for(option, command.name)) own_flags += fmt::format("--{} ", option.name);
        }
        own_flags += "' ;;\n";
    }
    return fmt::format(R"(# shellcheck shell=bash
_trilith() {{
    local current=$2 previous=$3 words='' kind=file
    if [[ $current == -* ]]; then
        words='{}' kind=''
        case ${{COMP_WORDS[1]-}} in
{}        esac
    elif ((COMP_CWORD == 1)); then
        words='{}' kind=''
    fi
    [[ $previous != = ]] || previous=${{COMP_WORDS[COMP_CWORD - 2]}}
    case $previous in
{}    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" ${{kind:+-A "$kind"}} -- "$current")
}}
complete -o filenames -F _trilith trilith
)",
                       flags, own_flags, command_names(), cases);
}

std::string zsh_completion() {
    std::string text = "#compdef trilith\n_arguments -s \\\n";
    for (const OptionSpec& option : option_table()) {
        const std::string action = option.argument == "FILE"  ? "_files"
                                   : option.argument == "DIR" ? "_files -/"
                                   : option.choices.empty()   ? " "
                                                              : fmt::format("({})", option.choices);
        const std::string rest = fmt::format(
            "[{}]{}", replaced(with_options_spelt(option.help, as_flag), "\"$`", "\\"),
            option.argument.empty() ? "" : fmt::format(":{}:{}", option.argument, action));
        const char* repeats = option.again == Again::kAddsUp ? "*" : "";
        text += fmt::format("  \"{}--{}{}{}\" \\\n", repeats, option.name,
                            option.argument.empty() ? "" : "=", rest);
        if (option.letter != 0)
            text += fmt::format("  \"{}-{}{}\" \\\n", repeats, option.letter, rest);
    }
    return text + fmt::format("  '1:command:({})' \\\n  '*:input:_files'\n", command_names());
}

}  // namespace trilith::cli
