// Google Benchmark cases for the parser, the sort, the kernels and the formatter, on one thread.
#include <random>

#include <benchmark/benchmark.h>

#include "extsort/key_sorter.h"
#include "input/read.h"
#include "listing/listing.h"
#include "output/rows.h"
#include "prepare/orient.h"

namespace trilith {
namespace {

constexpr size_t kEdges = size_t{1} << 20;

Settings one_thread() { return {.memory = 256 * kMiB, .threads = 1}; }

// Cubing a uniform number gives hubs.
std::vector<Edge> skewed_edges() {
    std::mt19937_64 random(1);
    const auto vertex = [&] {
        const double x = std::uniform_real_distribution<>()(random);
        return static_cast<Id>(x * x * x * 65536);
    };
    std::vector<Edge> edges(kEdges);
    for (Edge& edge : edges) edge = {vertex(), vertex()};
    return edges;
}

void set_items(benchmark::State& state, uint64_t each) {
    state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(each));
}

void parse(benchmark::State& state, const char* prefix) {
    std::string text;
    for (const auto& [a, b] : skewed_edges()) text += fmt::format("{0}{1} {0}{2}\n", prefix, a, b);
    Workspace workspace(one_thread());
    const ReadPlan plan = plan_reading(workspace.memory(), 1, workspace.tuning());
    const InputOptions options;
    for ([[maybe_unused]] const auto run : state) {
        Collector collector(workspace, plan);
        Reading reading{options, plan, collector, workspace.monitor()};
        Input input{stream_of(text, "edges"), "edges"};
        read_edges(input, reading);
    }
    state.SetBytesProcessed(state.iterations() * std::ssize(text));
}
BENCHMARK_CAPTURE(parse, numbers, "");
BENCHMARK_CAPTURE(parse, names, "user-");

// The argument is the sorter's memory in MiB, for 32 MiB of keys.
void sort(benchmark::State& state) {
    Workspace workspace(one_thread());
    std::mt19937_64 random(1);
    for ([[maybe_unused]] const auto run : state) {
        KeySorter<uint64_t> sorter(workspace, static_cast<size_t>(state.range(0)) * kMiB,
                                   4 * kEdges, 1);
        for (size_t i = 0; i < 4 * kEdges; ++i) sorter.writer(0).add(random() / 2);
        sorter.drain([](std::span<const uint64_t> keys) {
            benchmark::DoNotOptimize(keys.data());
            return nullptr;
        });
    }
    set_items(state, 4 * kEdges);
}
BENCHMARK(sort)->Arg(2)->Arg(8)->Arg(64);

void kernel(benchmark::State& state, const char* name) {
    Settings settings = one_thread();
    settings.kernel = name;
    Workspace workspace(settings);
    Collector collector(workspace, plan_reading(workspace.memory(), 1, workspace.tuning()));
    collector.add(0, skewed_edges());
    const OrientedGraph graph = orient(collector.finish(), workspace).graph.lists;
    Lister lister(workspace, settings);
    TriangleSink only_count;
    for ([[maybe_unused]] const auto run : state) {
        benchmark::DoNotOptimize(lister.run(graph, workspace.memory(), only_count).triangles);
    }
    set_items(state, graph.edges());
}
BENCHMARK_CAPTURE(kernel, hubs, "auto");
BENCHMARK_CAPTURE(kernel, aot, "aot");
BENCHMARK_CAPTURE(kernel, compact_forward, "compact-forward");
BENCHMARK_CAPTURE(kernel, new_listing, "new-listing");
BENCHMARK_CAPTURE(kernel, dodg, "dodg");

void format(benchmark::State& state, const char* name) {
    constexpr size_t kFan = 32;
    const Format& spelling = find_format(name);
    const Buffer<char> text(32 * kFan);
    std::vector<std::string_view> labels;
    for (size_t i = 0; i < kFan; ++i)
        labels.emplace_back(&text[32 * i], spelling.number(&text[32 * i], 40000 * i));
    const auto discard = [](unsigned /*thread*/, std::string_view rows) {
        benchmark::DoNotOptimize(rows.data());
    };
    Rows rows({&spelling, discard}, kTriangleTable, std::nullopt, 1, 256 * kKiB);
    for ([[maybe_unused]] const auto run : state) {
        rows.writer(0).add_fan(labels[30], labels[31], kFan, [&](size_t i) { return labels[i]; });
    }
    set_items(state, kFan);
}
BENCHMARK_CAPTURE(format, tsv, "tsv");
BENCHMARK_CAPTURE(format, jsonl, "jsonl");
BENCHMARK_CAPTURE(format, bin32, "bin32");

}  // namespace
}  // namespace trilith

BENCHMARK_MAIN();
