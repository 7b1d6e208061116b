#include "cli/job.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/errors.h"
#include "base/text.h"
#include "cli/option_table.h"
#include "cli/values.h"
#include "community/features.h"
#include "graph/timed_triads.h"
#include "graph/triads.h"
#include "input/bytes/source.h"
#include "input/options.h"
#include "output/compressor.h"
#include "output/format.h"
#include "timed/window.h"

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
    std::vector<std::string> columns;
    for (const auto column : split(setting.values[0], ",")) columns.emplace_back(trimmed(column));
    return columns;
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

void choose_truss_rows(Job& job, const Arguments& arguments) {
    job.input.directed = false;
    if (job.input.where.empty()) job.input.value.clear();
    job.input.repeats = "same";
    if (!job.k || !job.histogram) return;
    // A flag wins over a file.
    const bool k_is_flag = arguments.find("k")->is_from_flag();
    if (k_is_flag == arguments.find("histogram")->is_from_flag())
        throw UsageError("give either -k or --histogram, not both");
    job.histogram = !k_is_flag;
}

void check_attributes(Job& job, const Arguments& arguments) {
    InputOptions& input = job.input;
    // A file's rule serves the runs that have values.
    if (const Setting* rule = arguments.find("repeats");
        rule != nullptr && !rule->is_from_flag() &&
        (!input.time.empty() || (input.value.empty() && input.repeats != "count")))
        input.repeats = "same";
    if (const Setting* rule = arguments.find("repeats");
        rule != nullptr && rule->is_from_flag() && !input.time.empty())
        throw UsageError("with --time, repeated rows stay separate events; leave out --repeats");
    if (job.compress &&
        (input.directed || !input.value.empty() || !input.time.empty() || input.repeats == "count"))
        throw UsageError(
            "--compress modules keeps no directions, values or times; leave out one or the other");
}

void check_choice_of_triangles(Job& job, const Arguments& arguments) {
    Selection& selection = job.selection;
    (selection.within ? timed_types_named : triads_named)(selection.types);
    if (arguments.find("type") != nullptr && selection.types.empty())
        throw UsageError("--type needs a name, as in 030C");
    if (selection.within) Duration{*selection.within};
    if (selection.touching && selection.touching->file == "-" &&
        std::ranges::count(job.inputs, "-") > 0)
        throw UsageError("standard input cannot be both the graph and the list of --touching");
    // A bad path fails before the long work. Opening a named pipe would disturb its writer.
    if (selection.touching && selection.touching->file != "-" &&
        access(selection.touching->file.c_str(), R_OK) != 0)
        open_input(selection.touching->file);
    // A file's `histogram` may be meant for truss, and its `type` for list.
    const auto is_from_file = [&](const char* name) {
        const Setting* setting = arguments.find(name);
        return setting != nullptr && !setting->is_from_flag() && !selection.within;
    };
    if (job.command == "count" && is_from_file("histogram")) job.histogram = false;
    if (job.command == "vertices" && is_from_file("type")) selection.types.clear();
}

// "-" is `descriptor`.
std::optional<std::pair<dev_t, ino_t>> identity_of(const std::string& path, int descriptor) {
    struct stat status {};
    const int failed = path == "-" ? fstat(descriptor, &status) : stat(path.c_str(), &status);
    if (failed != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
    return std::pair(status.st_dev, status.st_ino);
}

void refuse_overwriting(const std::string& output, const std::vector<std::string>& inputs) {
    const auto identity = identity_of(output, STDOUT_FILENO);
    for (const std::string& input : inputs) {
        if (!identity || identity != identity_of(input, STDIN_FILENO)) continue;
        throw UsageError(fmt::format("{} is both an input and an output; write to another file",
                                     printable(output == "-" ? input : output)));
    }
}

void check_outputs(const Job& job) {
    refuse_overwriting(job.output, job.inputs);
    if (job.selection.touching) refuse_overwriting(job.output, {job.selection.touching->file});
    if (job.report) {
        refuse_overwriting(*job.report, job.inputs);
        std::error_code error;
        const auto place = [&](const std::string& path) {
            return std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
        };
        if (place(*job.report) == place(job.output) &&
            !std::filesystem::is_character_file(job.output, error)) {
            throw UsageError("--report and the output must go to different files");
        }
    }
    // The format of `estimate` is that of the triangles whose size it gives.
    if (job.command == "estimate") return;
    const Format& format = choose_format(job.output_format, job.output);
    const bool binary = job.command == "prepare" ||
                        (job.command == "list" && format.count == nullptr) ||
                        &format == &kParquetRows;
    if (job.command == "inspect" && &format == &kParquetRows)
        throw UsageError("`inspect` writes text, or JSON with --json");
    if (binary && job.output == "-" && isatty(STDOUT_FILENO) != 0) {
        throw UsageError(
            "binary output is not written to a terminal; redirect it, or give -o FILE");
    }
    if (is_among(job.command, "vertices edges truss communities") || job.histogram)
        text_format(format.name);
}

std::vector<std::string> doubts_about(const Job& job, const Arguments& arguments) {
    std::vector<std::string> doubts;
    for (const auto& [name, setting] : arguments.settings) {
        if (setting.replaced.empty()) continue;
        doubts.push_back(
            fmt::format("{} takes one value, so {} replaces {}",
                        setting.is_from_flag() ? setting.origin : setting.origin + ": " + name,
                        excerpt(setting.values[0]), excerpt(setting.replaced)));
    }
    if (job.command == "vertices" && job.features.empty() && !job.selection.within &&
        job.selection.types.empty() && job.input.where.empty() &&
        (!job.input.value.empty() || job.input.repeats == "count"))
        doubts.emplace_back(
            "the clustering of `vertices` is unweighted, and takes no account of --value; --with "
            "onnela or barrat does");
    for (const char* option : {"time-unit", "time-format"}) {
        const Setting* setting = arguments.find(option);
        if (setting != nullptr && setting->is_from_flag() && job.input.time.empty() &&
            !job.selection.within && job.command != "prepare")
            doubts.push_back(fmt::format("--{} has no effect without --time", option));
    }
    std::filesystem::path name = lowercase(job.output);
    if (codec_for(job.output) != nullptr) name = name.stem();
    const std::string extension = name.extension();
    if (job.output_format.empty() && job.command != "prepare" &&
        !(job.json && extension == ".json") && !extension.empty() &&
        !(job.command == "count" && extension == ".json") &&
        is_among(extension.substr(1),
                 "json xlsx xls ods arrow feather orc avro npy npz h5 pkl db sqlite duckdb "
                 "xml html graphml gexf gml dot mtx zip tar bin")) {
        doubts.push_back(
            fmt::format("{} gets plain text, since Trilith does not write {}; give another name, "
                        "or an --output-format ({})",
                        printable(job.output), extension, names_of(output_formats())));
    }
    return doubts;
}

}  // namespace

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

void check_window(const Job& job, const InputReport& input) {
    if (input.format == "prepared" || !is_among(job.command, "list count vertices")) return;
    if (job.selection.within && job.input.time.empty())
        throw UsageError("--within needs the times of events; give --time COLUMN");
    if (!job.selection.within && !job.input.time.empty())
        throw UsageError(
            "--time needs a window; give --within DURATION, such as 1h or all, or leave out --time "
            "for plain triangles");
}

Job make_job(const Arguments& arguments) {
    for (const auto& [name, setting] : arguments.settings) {
        const OptionSpec& option = *find_option(name);
        if (!option.choices.empty()) check_choice(setting, option.choices);
        if (setting.values.empty() || std::ranges::any_of(setting.values, &std::string::empty)) {
            throw UsageError(fmt::format("{}: {} needs a value", setting.origin, name));
        }
    }
    const Options options(arguments);
    Job job{arguments.command, arguments.inputs, read_settings(options),
            read_input_options(options)};
    if (job.inputs.empty()) job.inputs = {"-"};
    options.read_text("output", job.output);
    options.read_text("output-format", job.output_format);
    options.read_text("report", job.report);
    options.read("sort", parse_switch, job.selection.sort);
    options.read(
        "limit", [](const Setting& setting) { return parse_count(setting, 0, UINT64_MAX); },
        job.selection.limit);
    if (const Setting* limit = arguments.find("limit"); limit != nullptr && !limit->is_from_flag())
        job.limit_origin = limit->origin;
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
    if (job.command == "prepare" && arguments.find("output") == nullptr) {
        throw UsageError("prepare needs a file to write to, as in `-o graph.tri`");
    }
    if (job.command == "communities" && job.k == 2U)
        throw UsageError("communities are joined by triangles, so -k must be at least 3");
    if (job.command == "truss" || job.command == "communities") choose_truss_rows(job, arguments);
    check_attributes(job, arguments);
    check_choice_of_triangles(job, arguments);
    check_outputs(job);
    job.warnings = doubts_about(job, arguments);
    return job;
}

}  // namespace trilith::cli
