#include "graph/lists.h"

#include <algorithm>

#include "runtime/spin.h"

namespace trilith {
namespace {

constexpr size_t kValuesPerTask = 8 * kColumnBlock;
constexpr size_t kCutterCacheBytes = 4 * kColumnBlock * sizeof(uint64_t);

}  // namespace

Lists load_lists(const OrientedGraph& graph, Position from, Position to, std::span<uint32_t> room,
                 Threads threads) {
    const size_t lists = to.vertex - from.vertex;
    const size_t edges = to.edge - from.edge;
    if (edges > UINT32_MAX || lists >= room.size() || edges >= room.size() - lists)
        fail_damaged(graph.source, "offsets");
    const auto targets = room.subspan(lists + 1, edges);

    for_each_piece(threads, lists + 1, kValuesPerTask, [&](unsigned, uint64_t first, size_t count) {
        if (!graph.offsets.read_differences(from.vertex + first, from.edge, narrow(edges),
                                            room.subspan(first, count)))
            fail_damaged(graph.source, "offsets");
    });
    for_each_piece(threads, edges, 2 * kValuesPerTask, [&](unsigned, uint64_t first, size_t count) {
        graph.targets.read(from.edge + first, targets.subspan(first, count));
    });
    return {narrow(from.vertex), narrow(to.vertex), from.edge, room.data(), targets};
}

void check_lists(const OrientedGraph& graph, const Lists& lists, Threads threads) {
    if (graph.source.empty()) return;
    const size_t count = lists.end - lists.first;
    if (lists.offsets[0] != 0 || lists.offsets[count] != lists.targets.size()) {
        fail_damaged(graph.source, "offsets");
    }
    for_each_piece(threads, count, kColumnBlock, [&](unsigned, uint64_t first, size_t size) {
        // Targets may fail to rise only where a list begins. Counting such places needs no branch
        // for each list.
        const Rank* targets = lists.targets.data();
        const uint32_t* offsets = lists.offsets + first;
        uint32_t falls = 0;
        for (size_t i = offsets[0] + size_t{1}; i < offsets[size]; ++i) {
            falls += static_cast<uint32_t>(targets[i] <= targets[i - 1]);
        }
        bool wrong = false;
        for (size_t i = 0; i < size; ++i) {
            wrong |=
                offsets[i + 1] - offsets[i] > graph.longest_list || offsets[i + 1] < offsets[i];
            if (offsets[i + 1] <= offsets[i]) continue;
            const Rank last = targets[offsets[i + 1] - 1];
            wrong |= last >= lists.first + first + i;
            if (offsets[i + 1] < offsets[size]) falls -= targets[offsets[i + 1]] <= last ? 1 : 0;
        }
        if (wrong || falls != 0) fail_damaged(graph.source, "an out-list is out of order");
    });
}

void read_ahead(const OrientedGraph& graph, Position from, Position to) {
    graph.offsets.read_ahead(from.vertex, to.vertex - from.vertex);
    graph.targets.read_ahead(from.edge, to.edge - from.edge);
}

BandCutter::BandCutter(const OrientedGraph& graph, RankRange ranks, const BandLimits& limits)
    : graph_(graph),
      limits_(limits),
      has_names_(limits.ids != nullptr && limits.ids->are_names),
      offsets_(graph.offsets, kCutterCacheBytes),
      name_starts_(has_names_ ? limits.ids->numbers : Column<uint64_t>(), kCutterCacheBytes),
      position_{ranks.first, offsets_[ranks.first]},
      end_(ranks.end) {}

Position BandCutter::cut() {
    const Position from = position_;
    const uint64_t names_before = has_names_ ? name_starts_[from.vertex] : 0;
    const auto fits = [&](uint64_t vertex) {
        const uint64_t lists = vertex - from.vertex;
        const uint64_t edges = offsets_[vertex] - from.edge;
        if (edges > limits_.edges || (limits_.allows && !limits_.allows(lists, edges)))
            return false;
        const uint64_t names = has_names_ ? name_starts_[vertex] - names_before : 0;
        return names <= limits_.bytes &&
               lists * limits_.per_list + edges * limits_.per_edge <= limits_.bytes - names;
    };
    uint64_t stop = end_;
    if (const auto cut = std::ranges::upper_bound(limits_.cuts, from.vertex);
        cut != limits_.cuts.end())
        stop = std::min<uint64_t>(stop, *cut);
    uint64_t end = std::min<uint64_t>(from.vertex + limits_.lists, stop);
    if (!fits(end)) end = first_failing(from.vertex + 2, end, fits) - 1;
    // A band that ends with a block of its columns saves reading that block twice.
    if (end < stop && end - from.vertex > 2 * kColumnBlock) end -= end % kColumnBlock;
    const uint64_t edge = offsets_[end];
    if (edge < from.edge || edge > graph_.edges() ||
        edge - from.edge > std::max(limits_.edges, graph_.longest_list))
        fail_damaged(graph_.source, "offsets");
    return position_ = {end, edge};
}

void BandCutter::run(Threads threads, const std::function<bool(Position)>& pauses,
                     const std::function<void(unsigned, Position, Position)>& take) {
    const Position start = position_;
    std::mutex mutex;
    std::atomic<bool> has_ended = false;
    const auto take_next = [&](unsigned thread, uint64_t /*task*/) {
        auto lock = lock_after_spinning(mutex);
        const Position from = position_;
        if (has_ended || is_done() || (pauses && from != start && pauses(from))) {
            has_ended = true;
            return;
        }
        const Position to = cut();
        lock.unlock();
        take(thread, from, to);
    };
    for_each_task_until(
        threads, 0, less(end_, start.vertex), [&] { return has_ended.load(); }, take_next);
}

Bands cut_into_bands(const OrientedGraph& graph, RankRange ranks, const BandLimits& limits) {
    BandCutter cutter(graph, ranks, limits);
    Bands bands = {cutter.position()};
    while (!cutter.is_done()) bands.push_back(cutter.cut());
    return bands;
}

size_t band_of(const Bands& bands, uint64_t cone) {
    const auto after = std::ranges::upper_bound(bands, cone, {}, &Position::vertex);
    return static_cast<size_t>(after - bands.begin()) - 1;
}

void for_each_band(const OrientedGraph& graph, Threads threads, const Budget& budget, size_t bytes,
                   const std::function<void(unsigned, const Lists&)>& take, RankRange cones) {
    const size_t words = bytes / 2 / sizeof(Rank);
    const size_t lists = std::max<size_t>(1, std::min(words, graph.vertices()));
    const size_t edges = std::max(graph.longest_list, std::min(words, graph.edges()));
    const size_t each = (lists + edges) * sizeof(Rank);
    threads = threads.at_most(budget.bytes() / each);
    auto buffers = one_per_thread<ListsBuffer>(
        threads, budget.split(std::min(threads * each, budget.bytes()), each), lists, edges);
    BandCutter(graph, {cones.first, std::min(cones.end, graph.ranks().end)}, {lists, edges})
        .run(threads, nullptr, [&](unsigned thread, Position from, Position to) {
            const Lists loaded = buffers[thread].load(graph, from, to);
            check_lists(graph, loaded);
            take(thread, loaded);
        });
}

Bands cut_into_shares(const OrientedGraph& graph, size_t count) {
    ColumnReader<uint64_t> offsets(graph.offsets, kCutterCacheBytes);
    Bands shares(1);
    for (size_t share = 1; share < count; ++share) {
        const uint128_t edges = uint128_t{graph.edges()} * share / count;
        const uint64_t first = first_failing(shares.back().vertex, graph.vertices(),
                                             [&](uint64_t rank) { return offsets[rank] < edges; });
        shares.push_back({first, offsets[first]});
    }
    shares.push_back({graph.vertices(), graph.edges()});
    return shares;
}

}  // namespace trilith
