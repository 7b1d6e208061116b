// Google Benchmark cases for the parser, the sort, the kernels and the formatter, on one thread,
// and for the library's consumers.
#include <random>

#include <benchmark/benchmark.h>

#include "extsort/key_sorter.h"
#include "input/read.h"
#include "listing/listing.h"
#include "output/rows.h"
#include "prepare/collector.h"
#include "prepare/orient.h"
#include "trilith/graph.h"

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
    const InputOptions options;
    const InputFiles no_more({}, options, workspace.monitor());
    CodecMemory memory(0, workspace.monitor());
    InputQueue queue(no_more, options, memory);
    for ([[maybe_unused]] const auto run : state) {
        Collector collector(workspace, 1, workspace.memory(), {});
        Reading reading{options, collector, memory, workspace.pages(),
                        workspace.tuning().text_block_bytes};
        read_inputs({stream_of(text, "edges"), "edges"}, queue, reading, {});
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
                                   4 * kEdges);
        for (size_t i = 0; i < 4 * kEdges; ++i) sorter.writer(0).add(random() / 2);
        sorter.drain({.take = [](unsigned /*thread*/, std::span<const uint64_t> keys) {
            benchmark::DoNotOptimize(keys.data());
        }});
    }
    set_items(state, 4 * kEdges);
}
BENCHMARK(sort)->Arg(2)->Arg(8)->Arg(64);

void kernel(benchmark::State& state, const char* name) {
    Settings settings = one_thread();
    settings.kernel = name;
    Workspace workspace(settings);
    Collector collector(workspace, 1, workspace.memory(), {});
    collector.add(0, skewed_edges(), nullptr);
    const OrientedGraph graph = orient(collector.finish(), workspace).graph.lists;
    Lister lister(workspace, settings);
    TriangleSink only_count;
    for ([[maybe_unused]] const auto run : state) {
        benchmark::DoNotOptimize(lister.run(graph, workspace.memory(), only_count));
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
    Workspace workspace(one_thread());
    Rows rows(workspace, {&spelling, discard}, triangle_table({}), std::nullopt, 256 * kKiB);
    for ([[maybe_unused]] const auto run : state) {
        rows.writer(0).add_fan(labels[30], labels[31], kFan, [&](size_t i) { return labels[i]; });
    }
    set_items(state, kFan);
}
BENCHMARK_CAPTURE(format, tsv, "tsv");
BENCHMARK_CAPTURE(format, jsonl, "jsonl");
BENCHMARK_CAPTURE(format, bin32, "bin32");

// Both consumers add up the ids, on all threads.
void consume(benchmark::State& state, bool in_parallel) {
    Graph graph = Graph::from_edges(skewed_edges(), {.memory = 256 * kMiB});
    const auto add_up = [](std::span<const Triangle> rows) {
        Id sum = 0;
        for (const auto& [a, b, c] : rows) sum += a + b + c;
        benchmark::DoNotOptimize(sum);
    };
    for ([[maybe_unused]] const auto run : state) {
        in_parallel
            ? graph.triangles_in_parallel([&](unsigned /*thread*/, auto rows) { add_up(rows); })
            : graph.triangles(add_up);
    }
    set_items(state, graph.count());
}
BENCHMARK_CAPTURE(consume, one_at_a_time, false)->UseRealTime();
BENCHMARK_CAPTURE(consume, in_parallel, true)->UseRealTime();

}  // namespace
}  // namespace trilith

BENCHMARK_MAIN();
