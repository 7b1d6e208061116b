#include "apps/cli/job.h"

#include <unistd.h>

#include <algorithm>

#include "analysis/community/features.h"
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

class Options {
public:
    explicit Options(const Arguments& arguments) : arguments_(arguments) {}

    template <class Parse, class Target>
    void read(std::string_view name, const Parse& parse, Target& target) const {
        if (const Setting* setting = arguments_.find(name)) target = parse(*setting);
    }
    template <class Target>
    void read_text(std::string_view name, Target& target) const {
        read(
            name, [](const Setting& setting) { return setting.values[0]; }, target);
    }
    bool is(std::string_view name, std::string_view value) const {
        const Setting* setting = arguments_.find(name);
        return setting != nullptr && setting->values[0] == value;
    }

private:
    const Arguments& arguments_;
};

std::vector<std::string> parse_list(const Setting& setting) {
    std::vector<std::string> items;
    for (const std::string& value : setting.values) {
        for (const auto item : split(value, ",")) items.emplace_back(trimmed(item));
    }
    return items;
}

std::vector<std::string> all_values(const Setting& setting) { return setting.values; }

Settings read_settings(const Options& options) {
    constexpr uint64_t kMostThreads = 4096;
    Settings settings;
    options.read("memory", parse_memory, settings.memory);
    options.read(
        "threads",
        [](const Setting& setting) { return narrow(parse_count(setting, 1, kMostThreads)); },
        settings.threads);
    options.read("temp-dir", all_values, settings.temp_dirs);
    options.read_text("sorter", settings.sorter);
    options.read_text("kernel", settings.kernel);
    options.read_text("strategy", settings.strategy);
    return settings;
}

InputOptions read_input_options(const Options& options) {
    InputOptions input;
    options.read_text("input-format", input.format);
    options.read_text("encoding", input.encoding);
    options.read("delimiter", parse_delimiter, input.delimiter);
    options.read("header", parse_switch, input.header);
    options.read("columns", parse_list, input.columns);
    options.read("comment", parse_comment, input.comment);
    options.read("quote", parse_quote, input.quote);
    options.read("skip-bad-rows", parse_switch, input.skip_bad_rows);
    options.read("member", all_values, input.members);
    input.come_from_flags = true;
    options.read("skip-zeros", parse_switch, input.skip_zeros);
    options.read("keep-zeros", parse_switch, input.keep_zeros);
    options.read("missing", parse_list, input.missing);
    if (input.missing == std::vector<std::string>{"none"}) input.missing.emplace();
    if (options.is("decimal", "point")) input.decimal_mark = '.';
    if (options.is("decimal", "comma")) input.decimal_mark = ',';
    input.ids = options.is("ids", "text")     ? IdKind::kText
                : options.is("ids", "number") ? IdKind::kNumber
                                              : IdKind::kAuto;
    options.read("id-spaces", parse_list, input.id_spaces);
    options.read("directed", parse_switch, input.directed);
    options.read_text("value", input.value);
    options.read_text("repeats", input.repeats);
    options.read_text("time", input.time);
    options.read_text("time-unit", input.time_unit);
    options.read_text("time-format", input.time_format);
    options.read("where", all_values, input.where);
    options.read_text("checkpoint", input.checkpoint);
    check_options(input);
    return input;
}

void check_setting(const std::string& name, const Setting& setting, const std::string& command) {
    const OptionSpec& option = *find_option(name);
    const std::string place =
        setting.is_from_flag() ? "--" + name : fmt::format("{}: {}", setting.origin, name);
    if (setting.values.empty() || std::ranges::any_of(setting.values, &std::string::empty))
        throw UsageError(fmt::format("{} needs a value", place));
    if (option.again == Again::kError && setting.values.size() > 1) {
        throw UsageError(fmt::format("{} may be given once, and has both {} and {}", place,
                                     excerpt(setting.values[0]), excerpt(setting.values[1])));
    }
    if (!option.choices.empty()) check_choice(setting, option.choices);
    const bool is_off = option.argument.empty() && setting.values[0] == "false";
    if (!is_off && !applies_to(option, command)) {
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
    const Selection& selection = job.selection;
    if (is_found("kernel") && selection.within) job.settings.kernel = "auto";
    if (is_found("strategy") &&
        (selection.within || (selection.touching && job.settings.strategy == "deal")))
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

// Trusses are those of the undirected graph, so there is no need to keep more of it.
void read_only_edges(InputOptions& input) {
    input.directed = false;
    if (input.where.empty()) input.value.clear();
    input.repeats = "same";
}

}  // namespace

EstimateOptions Job::estimate() const {
    return {seed, std::string(choose_format(output_format, directory_name(output)).name)};
}

bool Job::writes_rows() const {
    return histogram || is_among(command, "list vertices edges truss communities");
}

Question question_of(const Job& job) {
    using enum Question::Kind;
    Question question{.selection = job.selection,
                      .k = job.k.value_or(3),
                      .joined_by = job.joined_by,
                      .features = job.features};
    if (job.command == "count") question.kind = kTypeHistogram;
    if (job.command == "vertices") question.kind = kVertices;
    if (job.command == "edges") question.kind = kEdges;
    if (job.command == "truss")
        question.kind = job.histogram ? kTrussHistogram : job.k ? kTrussEdges : kTrusses;
    if (job.command == "communities")
        question.kind = job.summary ? kCommunitySummary : kCommunities;
    return question;
}

Job make_job(const Arguments& arguments) {
    for (const auto& [name, setting] : arguments.settings)
        check_setting(name, setting, arguments.command);
    const Options options(arguments);
    Job job{arguments.command, arguments.inputs, read_settings(options),
            read_input_options(options)};
    if (job.inputs.empty()) job.inputs = {"-"};
    options.read_text("output", job.output);
    options.read_text("output-format", job.output_format);
    options.read("sort", parse_switch, job.selection.sort);
    options.read(
        "limit", [](const Setting& setting) { return parse_count(setting, 0, UINT64_MAX); },
        job.selection.limit);
    options.read("shard", parse_shard, job.selection.shard);
    options.read("type", parse_list, job.selection.types);
    options.read_text("within", job.selection.within);
    options.read(
        "touching", [](const Setting& setting) { return VertexList{.file = setting.values[0]}; },
        job.selection.touching);
    options.read(
        "k", [](const Setting& setting) { return parse_count(setting, 2, UINT64_MAX); }, job.k);
    options.read(
        "shards", [](const Setting& setting) { return parse_count(setting, 1, 1'000'000); },
        job.shards);
    options.read(
        "seed", [](const Setting& setting) { return parse_count(setting, 0, UINT64_MAX); },
        job.seed);
    options.read("histogram", parse_switch, job.histogram);
    options.read("summary", parse_switch, job.summary);
    options.read("with", parse_list, job.features);
    features_named(job.features, nullptr);
    if (options.is("joined-by", "vertex")) job.joined_by = JoinedBy::kVertex;
    options.read("json", parse_switch, job.json);
    options.read("quiet", parse_switch, job.quiet);
    job.compress = options.is("compress", "modules");
    job.progress = isatty(STDERR_FILENO) != 0;
    options.read("progress", parse_switch, job.progress);
    job.progress &= !job.quiet;

    if (job.command == "config") return job;
    drop_unsuited_preferences(job, arguments);
    if (job.command == "stats" && choose_format(job.output_format, job.output).name == "jsonl")
        job.json = true;
    check_job(job, arguments);
    if (is_among(job.command, "truss communities")) read_only_edges(job.input);
    if (job.command == "estimate") job.input.checkpoint.clear();
    return job;
}

}  // namespace trilith::cli
