#include "cli/commands.h"

#include <unistd.h>

#include <fmt/core.h>

#include "base/text.h"
#include "cli/console.h"
#include "cli/input_summaries.h"
#include "cli/parquet_record.h"
#include "cli/process.h"
#include "cli/summaries.h"

namespace trilith::cli {
namespace {

// Returns the count, or the number of rows.
uint64_t answer(const Job& job, Graph& graph, Output& output, Console& console) {
    const auto print = [&](const std::string& text) {
        console.end_progress();
        output.write(text);
    };
    if (job.command == "stats") {
        print(stats_in(output.format(), job, graph.stats()));
        return 0;
    }
    if (job.command == "count" && !job.histogram) {
        const uint64_t count = graph.count(job.selection);
        print(count_in(output.format(), count));
        return count;
    }
    if (job.output == "-" && isatty(STDOUT_FILENO) != 0) console.end_progress();
    return graph.write(question_of(job), output);
}

void inspect(const Job& job, Output& output, Console& console) {
    const auto inputs = Graph::inspect(job.inputs, job.settings, job.input);
    console.end_progress();
    output.write(job.json ? text_of(inputs_json(inputs)) : inputs_text(inputs));
    output.commit();
}

void estimate(const Job& job, Output& output, Console& console) {
    const Estimate estimate = Graph::estimate(job.inputs, job.settings, job.input, job.estimate());
    console.end_progress();
    output.write(job.json ? estimate_json(estimate) : estimate_text(estimate));
    output.commit();
}

void write_report(Output& report, Graph& graph, const std::optional<Compression>& compression) {
    const Totals totals = graph.totals();
    report.write(text_of(report_json(totals, graph.report(), compression)));
    report.commit();
}

void write_parts(const Job& job, std::optional<Output>& report) {
    if (job.selection.limit || job.selection.shard.count != 1)
        throw UsageError("--limit and --shard do not go with -o DIR/, which has all triangles");
    create_directory(job.output);
    Graph graph = Graph::read(job.inputs, job.settings, job.input);
    graph.write_parts(job.output, job.selection, {job.output_format, job.shards});
    if (report) write_report(*report, graph, std::nullopt);
    graph.clear_checkpoint();
}

}  // namespace

std::optional<Compression> prepare(const Job& job, Graph& graph, Output& output) {
    std::optional<Compression> compression;
    if (job.compress) {
        compression = graph.compress();
    } else {
        graph.expand();
    }
    graph.save(output);
    return compression;
}

std::string stats_in(const std::string& format, const Job& job, const Stats& stats) {
    if (format == "parquet") return parquet_record(stats_json(stats));
    return job.json ? stats_json(stats) : stats_text(stats);
}

std::optional<FinishMark> finish_mark_of(const Job& job) {
    if (job.command != "prepare" || job.input.checkpoint.empty()) return std::nullopt;
    return FinishMark(job.inputs, job.settings, job.input, job.output,
                      job.compress ? "modules" : "plain");
}

void run_job(Job job) {
    const std::optional<FinishMark> mark = finish_mark_of(job);
    if (mark && mark->ends_earlier_run()) return;
    Console console(job.quiet, job.progress);
    console.attach(job.settings);
    for (const std::string& warning : job.warnings) job.settings.on_warning(warning);
    job.settings.on_input = [&, shown = 0](const InputReport& input) mutable {
        constexpr int kMostShown = 5;
        check_window(job, input);
        if (job.quiet || shown > kMostShown || isatty(STDERR_FILENO) == 0) return;
        console.note(shown++ < kMostShown ? input_line(input)
                                          : "further inputs are not shown; --report has them");
    };
    std::optional<Output> report;
    if (job.report && !is_among(job.command, "inspect estimate")) report.emplace(*job.report);
    if (job.writes_parts()) return write_parts(job, report);
    Output output(job.output, job.output_format);
    if (job.command == "inspect") return inspect(job, output, console);
    if (job.command == "estimate") return estimate(job, output, console);
    std::optional<PipeWatch> watch;
    if (job.output == "-") watch.emplace();

    Graph graph = Graph::read(job.inputs, job.settings, job.input);
    std::optional<Compression> compression;
    if (job.command == "prepare") {
        compression = prepare(job, graph, output);
    } else if (answer(job, graph, output, console) == job.selection.limit &&
               !job.limit_origin.empty()) {
        console.note(fmt::format("{}: the result stops at the limit of {} that is set here",
                                 job.limit_origin, *job.selection.limit));
    }
    watch.reset();
    console.end_progress();

    const std::string note = compression ? compression_text(graph.totals(), *compression) : "";

    // Everything is written before anything gets its name, and the result gets its name last.
    if (report) write_report(*report, graph, compression);
    mark ? mark->commit(output) : output.commit();
    if (compression) console.note(note);
    graph.clear_checkpoint();
    if (!mark) return;
    // Freeing its scratch space takes a while too.
    { const Graph freed = std::move(graph); }
    mark->remove();
}

}  // namespace trilith::cli
