// Google Benchmark cases for the parser, the sort, the kernels and the formatter, on one thread,
// and for the library's consumers.
#include <random>

#include <benchmark/benchmark.h>

#include "io/read/read.h"
#include "io/write/rows.h"
#include "prepare/collector.h"
#include "prepare/edge_bins.h"
#include "prepare/orient.h"
#include "storage/sort/stxxl_sorter.h"
#include "triangles/listing.h"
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
    const InputFiles no_more;
    CodecMemory memory(0, workspace.monitor());
    InputQueue queue(no_more, options, memory);
    for ([[maybe_unused]] const auto run : state) {
        Collector collector(workspace.begin_phase(), 1, {});
        Reading reading{options, collector, memory, workspace.pages(), Tuning().text_block_bytes};
        ReadingState place;
        InputWalk(queue, Input{stream_of(text, "edges"), "edges"}, reading, {}, place, nullptr)
            .read_until();
    }
    state.SetBytesProcessed(state.iterations() * std::ssize(text));
}
BENCHMARK_CAPTURE(parse, numbers, "");
BENCHMARK_CAPTURE(parse, names, "user-");

// The same edges of a uniform graph go through each sorter, in the MiB that the argument says.
constexpr uint32_t kSortedVertices = 1U << 21;
constexpr uint32_t kSortedEdges = 16 * kSortedVertices;

uint64_t sorted_edge(uint64_t i) {
    const uint64_t bits = scramble(i + 1);
    const Pair ends = {low_half(bits) % kSortedVertices, high_half(bits) % kSortedVertices};
    return std::max(join(ends[0], ends[1]), join(ends[1], ends[0]));
}

template <class Sorter>
void sort_edges_with(Sorter& sorter) {
    std::array<uint64_t, 1024> some{};
    for (uint64_t first = 0; first < kSortedEdges; first += some.size()) {
        for (size_t i = 0; i < some.size(); ++i) some[i] = sorted_edge(first + i);
        if constexpr (requires { sorter.writer(0); }) {
            sorter.writer(0).add_all(some);
        } else {
            sorter.add(some);
        }
    }
    sorter.drain({.take = [](unsigned /*thread*/, std::span<const uint64_t> keys) {
        benchmark::DoNotOptimize(keys.data());
    }});
}

enum class Sorting { kBins, kKeys, kStxxl };

void sort(benchmark::State& state, Sorting sorting) {
    Workspace workspace(one_thread());
    const WorkPhase phase =
        workspace.begin_phase(UINT64_MAX).part(static_cast<size_t>(state.range(0)) * kMiB);
    std::vector<uint32_t> degrees(kSortedVertices, 2 * kSortedEdges / kSortedVertices);
    RankOrder order;
    order.count(degrees, {});
    order.close();
    for ([[maybe_unused]] const auto run : state) {
        if (sorting == Sorting::kBins) {
            EdgeBins bins(EdgeBins::plan(order, kSortedEdges, phase, phase.bytes()).value(), phase);
            sort_edges_with(bins);
        } else if (sorting == Sorting::kStxxl) {
            StxxlSorter<uint64_t> sorter(phase, phase.bytes(), kSortedEdges, EqualKeys::kDrop);
            sort_edges_with(sorter);
        } else {
            KeySorter<uint64_t> sorter(phase, phase.bytes(), kSortedEdges);
            sort_edges_with(sorter);
        }
    }
    set_items(state, kSortedEdges);
}
BENCHMARK_CAPTURE(sort, bins, Sorting::kBins)->Arg(32)->UseRealTime();
BENCHMARK_CAPTURE(sort, keys, Sorting::kKeys)->Arg(32)->UseRealTime();
BENCHMARK_CAPTURE(sort, stxxl, Sorting::kStxxl)->Arg(32)->UseRealTime();

void kernel(benchmark::State& state, const char* name) {
    Settings settings = one_thread();
    settings.kernel = name;
    Workspace workspace(settings);
    Collector collector(workspace.begin_phase(), 1, {});
    collector.add(0, skewed_edges(), nullptr);
    const OrientedGraph graph = orient(collector.finish(workspace, false), workspace).graph.lists;
    Lister lister(settings);
    TriangleSink only_count;
    for ([[maybe_unused]] const auto run : state) {
        benchmark::DoNotOptimize(lister.run(graph, workspace.begin_phase(), only_count));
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
    const SmallBuffer<char, 32 * kFan> text;
    std::vector<std::string_view> labels;
    for (size_t i = 0; i < kFan; ++i)
        labels.emplace_back(&text[32 * i], spelling.number(&text[32 * i], 40000 * i));
    const auto discard = [](unsigned /*thread*/, std::string_view rows) {
        benchmark::DoNotOptimize(rows.data());
    };
    Workspace workspace(one_thread());
    Rows rows(workspace.begin_phase(), {&spelling, discard}, triangle_table({}), std::nullopt,
              256 * kKiB);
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
