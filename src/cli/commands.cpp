#include "cli/commands.h"

#include <unistd.h>

#include <fmt/core.h>

#include "cli/console.h"
#include "cli/process.h"
#include "cli/summaries.h"

namespace trilith::cli {
namespace {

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

void answer(const Job& job, Graph& graph, Output& output, Console& console) {
    if (job.command == "count" || job.command == "stats") {
        const std::string text = job.command == "count"
                                     ? fmt::format("{}\n", graph.count(job.selection))
                                 : job.json ? stats_json(graph.stats())
                                            : stats_text(graph.stats());
        console.end_progress();
        output.write(text);
        return;
    }
    if (job.output == "-" && isatty(STDOUT_FILENO) != 0) console.end_progress();
    if (job.command == "list") graph.write_triangles(output, job.selection);
    if (job.command == "vertices") graph.write_vertices(output, job.selection);
    if (job.command == "edges") graph.write_edges(output, job.selection);
}

}  // namespace

void run_job(Job job) {
    Console console(job.quiet, job.progress);
    console.attach(job.settings);
    Output output(job.output, job.output_format);
    std::optional<Output> report;
    if (job.report) report.emplace(*job.report);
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

    // Everything is written before anything gets its name, and the result gets its name last.
    if (report) {
        report->write(report_json(graph.totals(), graph.report(), compression));
        report->commit();
    }
    output.commit();
    if (compression) console.note(note);
}

}  // namespace trilith::cli
