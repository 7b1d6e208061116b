#include "apps/cli/summaries.h"

#include <fmt/core.h>

#include "runtime/errors.h"
#include "runtime/system.h"

namespace trilith::cli {
namespace {

template <class T>
Json or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

Json totals_json(const Totals& totals, const std::optional<uint64_t>& triangles) {
    return {{"vertices", totals.vertices},
            {"edges", totals.edges},
            {"triangles", or_null(triangles)},
            {"self_loops", totals.self_loops},
            {"repeated_edges", totals.repeated_edges}};
}

std::string readable_time(double seconds) {
    if (seconds < 120) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
    if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
    return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

std::string stats_text(const Stats& stats) {
    std::string text;
    const auto line = [&](std::string_view name, const auto& value) {
        text += fmt::format("{:<34}{}\n", name, value);
    };
    const auto ratio = [&](std::string_view name, std::optional<double> value,
                           std::string_view lacking) {
        line(name, value ? fmt::format("{}", *value) : fmt::format("undefined (no {})", lacking));
    };
    line("vertices", stats.totals.vertices);
    line("edges", stats.totals.edges);
    line("triangles", stats.triangles);
    line("self-loops dropped", stats.totals.self_loops);
    line("repeated edges dropped", stats.totals.repeated_edges);
    line("greatest degree", stats.max_degree);
    line("wedges", stats.wedges);
    ratio("transitivity", stats.transitivity, "wedges");
    ratio("average clustering", stats.average_clustering, "vertices");
    ratio("average clustering, degree >= 2", stats.average_clustering_degree2, "such vertices");
    if (!stats.census) return text;
    line("arcs", stats.census->arcs);
    for (size_t type = 0; type < kTriadNames.size(); ++type)
        line(fmt::format("triads {}", kTriadNames[type]), stats.census->triads[type]);
    line("cycles", stats.census->cycles);
    return text;
}

std::string stats_json(const Stats& stats) {
    Json json = totals_json(stats.totals, stats.triangles);
    json["max_degree"] = stats.max_degree;
    json["wedges"] = stats.wedges;
    json["transitivity"] = or_null(stats.transitivity);
    json["average_clustering"] = or_null(stats.average_clustering);
    json["average_clustering_degree2"] = or_null(stats.average_clustering_degree2);
    if (stats.census) {
        json["arcs"] = stats.census->arcs;
        for (size_t type = 0; type < kTriadNames.size(); ++type)
            json["triads"][std::string(kTriadNames[type])] = stats.census->triads[type];
        json["cycles"] = stats.census->cycles;
    }
    return json.dump() + '\n';
}

std::string estimate_text(const Estimate& estimate) {
    std::string text;
    const auto line = [&](std::string_view name, const auto& value) {
        text += fmt::format("{:<16}{}\n", name, value);
    };
    const auto about = [&](uint64_t count) {
        return fmt::format("{}{}", estimate.exact ? "" : "about ", count);
    };
    line("rows", estimate.rows);
    line("vertices", about(estimate.vertices));
    line("edges", about(estimate.edges));
    line("triangles", about(estimate.triangles) +
                          (estimate.exact ? " (exact)"
                                          : fmt::format(" (95%: {} to {})", estimate.triangles_low,
                                                        estimate.triangles_high)));
    line("prepared file", readable_size(estimate.prepared_bytes));
    line("scratch space", readable_size(estimate.scratch_bytes));
    line("output of list", readable_size(estimate.output_bytes));
    line("prepare", readable_time(estimate.prepare_seconds));
    line("count", readable_time(estimate.count_seconds));
    line("list", readable_time(estimate.list_seconds));
    return text;
}

std::string estimate_json(const Estimate& estimate) {
    return Json{{"rows", estimate.rows},
                {"vertices", estimate.vertices},
                {"edges", estimate.edges},
                {"triangles", estimate.triangles},
                {"triangles_low", estimate.triangles_low},
                {"triangles_high", estimate.triangles_high},
                {"exact", estimate.exact},
                {"prepared_bytes", estimate.prepared_bytes},
                {"scratch_bytes", estimate.scratch_bytes},
                {"output_bytes", estimate.output_bytes},
                {"prepare_seconds", estimate.prepare_seconds},
                {"count_seconds", estimate.count_seconds},
                {"list_seconds", estimate.list_seconds}}
               .dump() +
           '\n';
}

Json phases_json(std::span<const Phase> phases) {
    Json json = Json::array();
    for (const Phase& phase : phases) {
        json.push_back({{"name", phase.name},
                        {"seconds", phase.seconds},
                        {"cpu_seconds", phase.cpu_seconds},
                        {"bytes_read", phase.bytes_read},
                        {"bytes_written", phase.bytes_written}});
    }
    return json;
}

Json report_json(const Totals& totals, const Report& report,
                 const std::optional<Compression>& compression) {
    Json json = totals_json(totals, report.triangles);
    json["rows_filtered"] = report.rows_filtered;
    json["chunks"] = report.chunks;
    json["peak_rss_bytes"] = peak_resident_bytes();
    json["peak_scratch_bytes"] = report.peak_scratch_bytes;
    json["threads"] = report.threads;
    json["strategy"] = report.strategy.empty() ? Json() : Json(report.strategy);
    json["simd"] = report.simd;
    if (compression) {
        json["modules"] = {{"series", compression->series_modules},
                           {"parallel", compression->parallel_modules},
                           {"prime", compression->prime_modules},
                           {"edges_kept", compression->edges_kept},
                           {"complete", compression->complete}};
    }
    json["phases"] = phases_json(report.phases);
    json["inputs"] = inputs_json(report.inputs);
    return json;
}

std::string compression_text(const Totals& totals, const Compression& compression) {
    const double kept = totals.edges == 0 ? 1
                                          : static_cast<double>(compression.edges_kept) /
                                                static_cast<double>(totals.edges);
    return fmt::format(
        "{} series, {} parallel and {} prime modules; {} of {} edges kept ({:.1f}%){}",
        compression.series_modules, compression.parallel_modules, compression.prime_modules,
        compression.edges_kept, totals.edges, 100 * kept,
        compression.complete ? ""
                             : "; the decomposition is partial, and still exact: only twins were "
                               "merged, since the rest did not fit the memory budget");
}

}  // namespace trilith::cli
