// Opens bytes as a prepared graph, with checksums off, and asks it every kind of question.
#include "memory_file.h"
#include "trilith/trilith.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    static Settings settings{.memory = kLeastMemory, .threads = 1};
    settings.strategy = size % 2 == 0 ? "scan" : "deal";
    const test::MemoryFile file(data, size);
    const auto ignore = [](auto /*rows*/) {};
    try {
        Graph graph = Graph::open(file.path(), settings);
        // A few bytes can describe a huge clique, which is slow and no fault.
        if (graph.totals().vertices > 200) return 0;
        graph.count({.shard = {1, 2}});
        graph.named_triangles(ignore, {.limit = 2000});
        graph.named_triads(ignore, {.limit = 2000});
        graph.named_arcs(ignore);
        graph.stream(
            {.selection = {.limit = 2000,
                           .within = graph.has_times() ? std::optional("all") : std::nullopt}},
            [](unsigned, const RowBatch&) {});
        graph.stats();
        graph.compress();
    } catch (const Error&) {
    }
    return 0;
}
