#include <sys/stat.h>
#include <unistd.h>

#include "apps/cli/commands.h"
#include "apps/cli/config_file.h"
#include "apps/cli/help.h"
#include "apps/cli/process.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith::cli {
namespace {

void print(const std::string& text, const std::string& path = "-") {
    Output output(path);
    output.write(text);
    output.commit();
}

[[noreturn]] void fail_with_usage(std::string_view fault) {
    throw UsageError(fmt::format("{}\n\n{}", fault, trimmed(usage_text())));
}

void show_config(Arguments& arguments) {
    if (!arguments.inputs.empty())
        throw UsageError("config takes no input; name a config file with --config FILE");
    // Where this text goes is not one of the settings that it shows.
    const std::vector<std::string> outputs = arguments.values("output");
    if (outputs.size() > 1) throw UsageError("--output may be given once");
    arguments.settings.erase("output");
    add_defaults(arguments);
    make_job(arguments);
    guard_of(arguments).check(outputs);
    print(describe_settings(arguments), outputs.empty() ? "-" : outputs[0]);
}

void dispatch(Arguments& arguments, RunReport& report) {
    if (arguments.find("help") != nullptr || arguments.command == "help") {
        const std::string topic = arguments.command != "help" ? arguments.command
                                  : arguments.inputs.empty()  ? ""
                                                              : arguments.inputs[0];
        return print(topic.empty() ? usage_text() : help_text(find_command(topic)));
    }
    if (arguments.find("version") != nullptr) return print(fmt::format("trilith {}\n", version()));
    if (arguments.command.empty()) fail_with_usage("a command is needed");
    find_command(arguments.command);
    if (arguments.command == "config") return show_config(arguments);
    add_defaults(arguments);
    Job job = make_job(arguments);
    // A terminal, or the /dev/null that cron gives, means that the input was forgotten.
    if (struct stat status{};
        arguments.inputs.empty() && (fstat(STDIN_FILENO, &status) != 0 || S_ISCHR(status.st_mode)))
        fail_with_usage("name an input file, or pipe edges in");
    run_job(std::move(job), arguments, report);
}

void run(int argc, const char* const* argv) {
    Arguments arguments;
    RunReport report(arguments, argc, argv);
    try {
        parse_command_line(argc, argv, arguments);
        dispatch(arguments, report);
    } catch (...) {
        report.write_failure();
        throw;
    }
}

}  // namespace
}  // namespace trilith::cli

int main(int argc, char** argv) {
    trilith::cli::set_up_process();
    return trilith::cli::run_guarded([&] { trilith::cli::run(argc, argv); });
}
