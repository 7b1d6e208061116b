#include "apps/cli/job.h"

#include <unistd.h>

#include <algorithm>

#include "apps/cli/command_table.h"
#include "apps/cli/job_checks.h"
#include "apps/cli/option_table.h"
#include "apps/cli/values.h"
#include "io/read/options.h"
#include "io/write/compressor.h"
#include "io/write/output_name.h"
#include "io/write/part_directory.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith::cli {
namespace {

void check_setting(const std::string& name, const Setting& setting, const std::string& command) {
    const OptionSpec& option = *find_option(name);
    const std::string place =
        setting.is_from_flag ? setting.origin : fmt::format("{}: {}", setting.origin, name);
    if (setting.values.empty() || std::ranges::any_of(setting.values, &std::string::empty))
        throw UsageError(fmt::format("{} needs a value", place));
    if (option.again == Again::kError && setting.values.size() > 1) {
        throw UsageError(fmt::format("{} may be given once, and has both {} and {}", place,
                                     excerpt(setting.values[0]), excerpt(setting.values[1])));
    }
    if (!option.choices.empty()) check_choice(setting, option.choices);
    const bool is_off = option.argument.empty() && setting.values[0] == "false";
    if (!is_off && !command.empty() && !applies_to(option, command)) {
        throw UsageError(
            fmt::format("{} does not apply to {}, only to: {}", place, command, option.commands));
    }
}

// The output's name knows better.
bool suits(const Job& job, const Format& format) {
    const std::string name = directory_name(job.output);
    if (format_named_by(name) != nullptr) return false;
    if (job.command != "estimate" && !job.writes_rows()) return false;
    if (job.command != "estimate") check_name_of_rows(name);
    if (!is_binary(format)) return true;
    if (names_terminal(name)) return false;
    return &format == &kParquetRows ? codec_for(name) == nullptr
                                    : is_among(job.command, "list estimate");
}

// A config file that is found by itself serves all runs, so what it prefers holds only where it
// can.
void drop_unsuited_preferences(Job& job, const Arguments& arguments) {
    const auto is_found = [&](std::string_view name) {
        const Setting* setting = arguments.find(name);
        return setting != nullptr && setting->is_found;
    };
    const Selection& selection = job.question.selection;
    const bool has_own_method = selection.within || job.command == "pairs";
    if (is_found("sort") && job.command == "pairs") job.question.selection.sort = false;
    if (is_found("kernel") && has_own_method) job.settings.kernel = "auto";
    if (is_found("strategy") &&
        (has_own_method || (selection.touching && job.settings.strategy == "deal")))
        job.settings.strategy = "auto";
    if (!is_found("output-format")) return;
    const Format& format = find_format(job.output_format);
    if (!suits(job, format)) return job.output_format.clear();
    if (format.text != nullptr) return;
    throw UsageError(
        fmt::format("{}: {} holds only numeric ids, and would drop other columns unseen; give it "
                    "as a flag, or in a file that you name with --config",
                    arguments.find("output-format")->origin, format.name));
}

// Trusses and similarities are those of the undirected graph, so there is no need to keep more of
// it.
void read_only_edges(InputOptions& input) {
    input.directed = false;
    if (input.where.empty()) input.value.clear();
    input.repeats = "same";
}

Question::Kind kind_of(const Job& job) {
    using enum Question::Kind;
    if (job.histogram) return job.command == "truss" ? kTrussHistogram : kTypeHistogram;
    if (job.summary) return kCommunitySummary;
    if (job.command == "truss" && job.k) return kTrussEdges;
    return job.command.empty() ? kTriangles : find_command(job.command).kind.value_or(kTriangles);
}

}  // namespace

EstimateOptions Job::estimate() const {
    return {seed, std::string(choose_format(output_format, directory_name(output)).name)};
}

bool Job::writes_rows() const { return histogram || find_command(command).kind; }

Job fill_job(const std::string& command, const SettingMap& settings) {
    Job job{command};
    job.settings.spell_option = as_flag;
    job.progress = isatty(STDERR_FILENO) != 0;
    for (const auto& [name, setting] : settings) {
        check_setting(name, setting, command);
        if (const auto set = find_option(name)->set) set(job, setting);
    }
    if (job.k && job.histogram)
        throw UsageError(
            fmt::format("give either {} or {}, not both", option("k"), option("histogram")));
    if (settings.contains("type") && job.question.selection.types.empty())
        throw UsageError(fmt::format("{} needs a name, as in 030C", option("type")));
    if (command == "count" && !job.histogram && job.question.selection.top)
        throw UsageError(fmt::format(
            "count writes one number, so {} has no rows to choose from; list the triangles instead",
            option("top")));
    job.progress &= !job.quiet;
    job.question.kind = kind_of(job);
    job.question.k = job.k.value_or(job.question.k);
    return job;
}

Job make_job(const Arguments& arguments) {
    Job job = fill_job(arguments.command, arguments.settings);
    check_options(job.input);
    job.inputs = arguments.inputs.empty() ? std::vector<std::string>{"-"} : arguments.inputs;
    if (job.command == "config") return job;
    drop_unsuited_preferences(job, arguments);
    if (job.command == "stats" && choose_format(job.output_format, job.output).name == "jsonl")
        job.json = true;
    check_job(job, arguments);
    if (is_among(job.command, "truss communities pairs clusters")) read_only_edges(job.input);
    if (job.command == "estimate") job.input.checkpoint.clear();
    if (job.writes_rows() || job.command == "count")
        job.input.question = std::make_shared<const Question>(job.question);
    return job;
}

}  // namespace trilith::cli
