#include "graph/filter.h"

namespace trilith {
namespace {

template <size_t kBytes>
void close_gaps(char* cells, std::span<const uint8_t> keeps) {
    char* to = cells;
    for (const uint8_t keep : keeps) {
        std::memmove(to, std::exchange(cells, cells + kBytes), kBytes);
        to += keep * kBytes;
    }
}

struct alignas(kCacheLine) FilteredBand {
    /// For its place among the lists and their offsets, its judgement, its key and its cells.
    static constexpr size_t kBytesPerEdge = 2 * sizeof(uint32_t) + 1 + sizeof(uint64_t);

    FilteredBand(const Budget& budget, size_t size, size_t cell_bytes)
        : lists(budget, size, size),
          keeps(budget, size),
          edges(budget, size),
          cells(budget, size * cell_bytes) {}

    ListsBuffer lists;
    Buffer<uint8_t> keeps;
    Buffer<uint64_t> edges;
    Buffer<char> cells;
    Position from;
    Position to;
    size_t kept = 0;
    uint64_t first_kept = 0;
};

}  // namespace

FilteredGraph filter_edges(const OrientedGraph& graph, const std::vector<CarriedCells>& carried,
                           const WorkPhase& phase, const JudgeEdges& judge) {
    FilteredGraph result{{}, 0, {}};
    size_t cell_bytes = 0;
    for (const CarriedCells& column : carried) {
        cell_bytes = std::max(cell_bytes, column.bytes_per_edge);
        result.carried.push_back(std::make_shared<Spool>(phase.pages()));
    }
    const size_t per_edge = FilteredBand::kBytesPerEdge + cell_bytes;
    const size_t size = std::max(plan_batch(phase.bytes(), phase.threads(), kMiB) / per_edge,
                                 graph.longest_list + 1);
    const Threads threads = phase.threads().at_most(phase.bytes() / 4 / (size * per_edge));
    auto bands = one_per_thread<FilteredBand>(threads, phase.budget().at_least(size * per_edge),
                                              size, cell_bytes);
    BandCutter cutter(graph, graph.ranks(), {size, size});
    OrientedGraphWriter writer(phase.pages(), graph.edges());
    const SortedSink<uint64_t> sink = writer.sink(threads);
    uint64_t all_kept = 0;

    const auto take = [&](unsigned thread) {
        if (cutter.is_done()) return false;
        bands[thread].from = cutter.position();
        bands[thread].to = cutter.cut();
        return true;
    };
    const auto filter = [&](unsigned thread) {
        FilteredBand& band = bands[thread];
        const Lists lists = band.lists.load(graph, band.from, band.to);
        check_lists(graph, lists);
        judge(lists, band.keeps.first(lists.targets.size()));
        uint64_t* next = band.edges.data();
        const uint8_t* keep = band.keeps.data();
        lists.for_each_edge([&](Rank cone, Rank target, uint64_t /*edge*/) {
            *next = join(cone, target);
            next += *keep++;
        });
        band.kept = narrow<size_t>(next - band.edges.data());
    };
    const auto place = [&](unsigned thread) {
        FilteredBand& band = bands[thread];
        sink.take(thread, band.edges.first(band.kept));
        band.first_kept = std::exchange(all_kept, all_kept + band.kept);
        if (band.kept > 0) result.used_ranks = high_half(band.edges[band.kept - 1]) + 1;
        for (size_t i = 0; i < carried.size(); ++i)
            result.carried[i]->reserve(band.kept * carried[i].bytes_per_edge);
    };
    const auto write = [&](unsigned thread) {
        const FilteredBand& band = bands[thread];
        sink.follow(thread, band.edges.first(band.kept));
        const auto keeps = band.keeps.first(band.to.edge - band.from.edge);
        for (size_t i = 0; i < carried.size() && band.kept > 0; ++i) {
            const size_t bytes = carried[i].bytes_per_edge;
            if (bytes == 0) continue;
            carried[i].storage->read(band.from.edge * bytes, band.cells.data(),
                                     keeps.size() * bytes);
            const auto close = bytes == 1   ? close_gaps<1>
                               : bytes == 4 ? close_gaps<4>
                               : bytes == 8 ? close_gaps<8>
                                            : close_gaps<16>;
            close(band.cells.data(), keeps);
            result.carried[i]->overwrite(band.first_kept * bytes, band.cells.data(),
                                         band.kept * bytes);
        }
    };
    run_ordered(threads, {take, filter, place, write});
    result.lists = writer.finish(graph.vertices());
    return result;
}

}  // namespace trilith
