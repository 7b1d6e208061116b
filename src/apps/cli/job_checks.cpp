#include "apps/cli/job_checks.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "api/parts.h"
#include "api/question.h"
#include "io/bytes/source.h"
#include "io/write/output_name.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith::cli {
namespace {

void check_attributes(const Job& job, const Arguments& arguments) {
    const InputOptions& input = job.input;
    const bool has_values = !input.value.empty() || input.repeats == "count";
    if (arguments.find("repeats") != nullptr && !input.time.empty())
        throw UsageError(fmt::format("with {}, repeated rows stay separate events; leave out {}",
                                     option("time"), option("repeats")));
    if (job.compress &&
        (input.directed || has_values || !input.time.empty() || !input.keep.empty()))
        throw UsageError(fmt::format(
            "{} keeps no directions, values, times or columns; leave out one or the other",
            option("compress", "modules")));
    if (job.command == "vertices" && has_values && job.question.features.empty() &&
        input.where.empty() && !chooses_triangles(job.question.selection))
        throw UsageError(fmt::format(
            "the clustering of `vertices` is unweighted; add {} or barrat, or leave out {} and {}",
            option("with", "onnela"), option("value"), option("repeats")));
}

void check_rows(const Job& job) {
    if (job.command != "estimate")
        return check_question(job.question, job.settings.kernel, job.settings.strategy);
    // It takes the options of any command.
    check_question({.selection = job.question.selection}, job.settings.kernel,
                   job.settings.strategy);
}

void check_side_tables(const Job& job, const Arguments& arguments) {
    std::string on_standard_input =
        std::ranges::any_of(job.inputs, is_standard_input) ? "the graph" : "";
    for (const char* name : {"vertex-table", "touching", "pairs"}) {
        const std::string flag = option_named(name);
        for (const std::string& path : arguments.values(name)) {
            if (is_standard_input(path) && !on_standard_input.empty())
                throw UsageError(fmt::format("standard input cannot be both {} and the list of {}",
                                             on_standard_input, flag));
            if (is_standard_input(path)) on_standard_input = flag;
            // A bad path fails before the long work. Opening a named pipe would disturb its writer.
            if (path != "-" && access(path.c_str(), R_OK) != 0) open_input(path);
        }
    }
}

void check_parts(const Job& job, bool is_for_cluster) {
    if (job.command == "estimate") return;
    if (job.writes_parts()) check_for_parts(job.question.selection);
    if (is_for_cluster) return;
    if (job.writes_parts() && job.command != "list")
        throw UsageError(fmt::format("{} writes one file; only a list of triangles goes to {}",
                                     job.command, option("o", "DIR/")));
    if (job.shards && !job.writes_parts())
        throw UsageError(
            fmt::format("{} is the number of parts of a directory; give {}, with the slash",
                        option("shards"), option("o", "DIR/")));
}

// The formats that a command without rows can give its few figures in.
std::string_view formats_of_figures(const Job& job) {
    if (job.command == "count") return "tsv csv jsonl parquet";
    if (job.command == "stats") return job.json ? "jsonl" : "tsv jsonl parquet";
    return job.json ? "jsonl" : "tsv";
}

void check_format(const Job& job) {
    const std::string name = directory_name(job.output);
    const bool is_guessed = job.output_format.empty();
    const Format& format = choose_format(job.output_format, name);
    const bool is_json = job.json || job.command == "count";
    if (job.command == "prepare") {
        if (!is_guessed)
            throw UsageError(fmt::format("a prepared graph has one form; leave out {}",
                                         option("output-format")));
        check_name_of_prepared_graph(name);
    } else if (job.writes_rows() || job.command == "estimate") {
        const bool foresees_prepare = job.command == "estimate" && contains(name, ".tri");
        if (is_guessed && !foresees_prepare) check_name_of_rows(name);
        if (!is_among(job.command, "list estimate")) text_format(format.name);
        if (format.count == nullptr && !job.input.keep.empty())
            throw UsageError(
                fmt::format("{} holds only ids; choose another format, or leave out {}",
                            format.name, option("keep")));
    } else if (is_guessed && format_named_by(name) == nullptr) {
        if (!is_json || !contains(lowercase(name), ".json")) check_name_of_rows(name);
    } else if (!is_among(format.name, formats_of_figures(job))) {
        throw UsageError(fmt::format("{}{} cannot write {}; its formats are: {}", job.command,
                                     job.json ? " --json" : "", format.name,
                                     formats_of_figures(job)));
    }
    if ((job.command == "prepare" || (job.command != "estimate" && is_binary(format))) &&
        names_terminal(job.output))
        throw UsageError(
            "binary output is not written to a terminal; redirect it, or give -o FILE");
}

}  // namespace

bool is_standard_input(const std::string& path) {
    return is_among(path, "- /dev/stdin /dev/fd/0 /proc/self/fd/0");
}

bool names_terminal(const std::string& output) {
    if (output == "-") return isatty(STDOUT_FILENO) != 0;
    if (std::error_code error; !std::filesystem::is_character_file(output, error)) return false;
    const File device(open(output.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC), output);
    return isatty(device.descriptor()) != 0;
}

void check_job(const Job& job, const Arguments& arguments) {
    if (job.command == "prepare" && arguments.find("output") == nullptr)
        throw UsageError("prepare needs a file to write to, as in `-o graph.tri`");
    check_attributes(job, arguments);
    check_rows(job);
    if (job.command != "estimate") check_side_tables(job, arguments);
    check_output(job, arguments.is_for_cluster);
}

void check_output(const Job& job, bool is_for_cluster) {
    check_parts(job, is_for_cluster);
    check_format(job);
}

void check_times(const Job& job, const InputReport& input) {
    if (input.format == "prepared") return;
    const bool has_times = !job.input.time.empty();
    if (!has_times && (job.question.selection.within || !job.input.time_unit.empty()))
        throw UsageError(
            fmt::format("{} needs the times of events; give {}",
                        job.question.selection.within ? option("within") : option("time-unit"),
                        option("time", "COLUMN")));
    if (has_times && !job.question.selection.within && is_among(job.command, "list count vertices"))
        throw UsageError(fmt::format(
            "{} needs a window; give {}, such as 1h or all, or leave out {} for plain triangles",
            option("time"), option("within", "DURATION"), option("time")));
}

}  // namespace trilith::cli
