#include "apps/cli/commands.h"

#include <unistd.h>

#include <fmt/core.h>

#include "api/parts.h"
#include "apps/cli/input_summaries.h"
#include "apps/cli/job_checks.h"
#include "apps/cli/parquet_record.h"
#include "apps/cli/process.h"
#include "apps/cli/summaries.h"
#include "io/write/format.h"
#include "runtime/system.h"

namespace trilith::cli {
namespace {

bool is_parquet(const Job& job) {
    return &choose_format(job.output_format, job.output) == &kParquetRows;
}

void answer(const Job& job, Graph& graph, Output& output, Console& console) {
    if (job.writes_rows()) {
        if (job.output == "-" && isatty(STDOUT_FILENO) != 0) console.end_progress();
        graph.write(job.question, output);
        return;
    }
    const std::string text = job.command == "stats"
                                 ? stats_for(job, graph.stats())
                                 : count_for(job, graph.count(job.question.selection));
    console.end_progress();
    output.write(text);
}

void inspect(const Job& job, Output& output, Console& console, RunReport& report) {
    const auto inputs = Graph::inspect(job.inputs, job.settings, job.input);
    console.end_progress();
    output.write(job.json ? text_of(inputs_json(inputs)) : inputs_text(inputs));
    report.write_success({{"inputs", inputs_json(inputs)}});
    output.commit();
    after_result([&] { report.commit(); });
}

void estimate(const Job& job, Console& console) {
    Output output("-");
    const Estimate estimate = Graph::estimate(job.inputs, job.settings, job.input, job.estimate());
    console.end_progress();
    output.write(job.json ? estimate_json(estimate) : estimate_text(estimate));
    output.commit();
}

void write_report(RunReport& report, Graph& graph, const std::optional<Compression>& compression) {
    if (!report.is_open()) return;
    const Totals totals = graph.totals();
    report.write_success(report_json(totals, graph.report(), compression));
}

void write_parts(const Job& job, PartDirectory& parts, RunReport& report) {
    Graph graph = Graph::read(job.inputs, job.settings, job.input);
    PartWriter(graph, job.question, job.output, {job.output_format, job.shards}).fill(parts);
    write_report(report, graph, std::nullopt);
    parts.commit();
    after_result([&] { report.commit(); });
    after_result([&] { graph.clear_checkpoint(); });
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

std::string count_for(const Job& job, uint64_t count) {
    return is_parquet(job) ? parquet_record(Json{{"triangles", count}}.dump())
                           : fmt::format("{}\n", count);
}

std::string stats_for(const Job& job, const Stats& stats) {
    if (is_parquet(job)) return parquet_record(stats_json(stats));
    return job.json ? stats_json(stats) : stats_text(stats);
}

std::optional<FinishMark> finish_mark_of(const Job& job) {
    if (job.command != "prepare" || job.input.checkpoint.empty()) return std::nullopt;
    return FinishMark(job.inputs, job.settings, job.input, job.output,
                      job.compress ? "modules" : "plain");
}

void run_job(Job job, const Arguments& arguments, RunReport& report) {
    Console console(job.quiet, job.progress);
    console.attach(job.settings);
    job.settings.on_input = [&, shown = 0](const InputReport& input) mutable {
        constexpr int kMostShown = 5;
        check_times(job, input);
        if (job.quiet || shown > kMostShown || isatty(STDERR_FILENO) == 0) return;
        console.note(shown++ < kMostShown ? input_line(input)
                                          : "further inputs are not shown; --report has them");
    };
    std::optional<PartDirectory> parts;
    if (job.command != "estimate" && job.writes_parts()) {
        parts.emplace(job.output, job.output_format, guard_of(arguments));
    } else {
        guard_of(arguments).check({job.command == "estimate" ? "-" : job.output});
    }
    report.open();
    // The names of a few inputs fit what the library sets aside for the program.
    constexpr size_t kFewInputs = 500;
    if (job.inputs.size() > kFewInputs) job.settings.host_memory = peak_resident_bytes();
    if (job.command == "estimate") return estimate(job, console);
    if (parts) return write_parts(job, *parts, report);
    const std::optional<FinishMark> mark = finish_mark_of(job);
    if (mark && mark->ends_earlier_run()) {
        report.write_success(Json::object());
        return report.commit();
    }
    Output output(job.output, job.output_format);
    if (job.command == "inspect") return inspect(job, output, console, report);
    std::optional<PipeWatch> watch;
    if (job.output == "-") watch.emplace();

    Graph graph = Graph::read(job.inputs, job.settings, job.input);
    std::optional<Compression> compression;
    if (job.command == "prepare") {
        compression = prepare(job, graph, output);
    } else {
        answer(job, graph, output, console);
    }
    watch.reset();
    console.end_progress();

    const std::string note = compression ? compression_text(graph.totals(), *compression) : "";

    // Everything is written before anything gets its name.
    write_report(report, graph, compression);
    mark ? mark->commit(output) : output.commit();
    after_result([&] { report.commit(); });
    if (compression) console.note(note);
    after_result([&] {
        graph.clear_checkpoint();
        if (!mark) return;
        // Freeing its scratch space takes a while too.
        { const Graph freed = std::move(graph); }
        mark->remove();
    });
}

}  // namespace trilith::cli
