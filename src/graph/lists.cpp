#include "graph/lists.h"

namespace trilith {
namespace {

constexpr size_t kPieceValues = 64 * kColumnBlock;

}  // namespace

Lists ListsBuffer::load(const OrientedGraph& graph, Position from, Position to, unsigned threads) {
    const size_t lists = to.vertex - from.vertex;
    const size_t edges = to.edge - from.edge;
    if (lists >= offsets_.size() || edges > targets_.size()) fail_damaged(graph.source, "offsets");

    for_each_piece(threads, lists + 1, kPieceValues, [&](unsigned, uint64_t first, size_t count) {
        std::array<uint64_t, kColumnBlock> wide;
        for (uint64_t at = first; at < first + count;) {
            const uint64_t vertex = from.vertex + at;
            const size_t some = std::min(kColumnBlock - vertex % kColumnBlock, first + count - at);
            graph.offsets.read(vertex, std::span(wide).first(some));
            for (size_t i = 0; i < some; ++i) {
                offsets_[at + i] = low_half(std::clamp(wide[i], from.edge, to.edge) - from.edge);
            }
            at += some;
        }
    });
    for_each_piece(threads, edges, 4 * kPieceValues, [&](unsigned, uint64_t first, size_t count) {
        graph.targets.read(from.edge + first, targets_.slice(first, count));
    });
    return {low_half(from.vertex), low_half(to.vertex), from.edge, offsets_.data(),
            targets_.first(edges)};
}

void check_lists(const OrientedGraph& graph, const Lists& lists, unsigned threads) {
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

std::vector<Position> cut_into_bands(const OrientedGraph& graph, Rank first, size_t lists,
                                     size_t edges) {
    ColumnReader<uint64_t> offsets(graph.offsets);
    std::vector<Position> cuts = {{first, offsets[first]}};
    while (cuts.back().vertex < graph.vertices()) {
        const Position from = cuts.back();
        const auto fits = [&](uint64_t vertex) { return offsets[vertex] - from.edge <= edges; };
        uint64_t end = std::min(from.vertex + lists, graph.vertices());
        if (!fits(end)) end = first_failing(from.vertex + 1, end, fits) - 1;
        if (end == from.vertex || offsets[end] > graph.edges())
            fail_damaged(graph.source, "offsets");
        cuts.push_back({end, offsets[end]});
    }
    return cuts;
}

size_t band_of(const std::vector<Position>& bands, uint64_t cone) {
    const auto after = std::ranges::upper_bound(bands, cone, {}, &Position::vertex);
    return static_cast<size_t>(after - bands.begin()) - 1;
}

void for_each_band(const OrientedGraph& graph, unsigned threads, size_t bytes,
                   const std::function<void(unsigned, const Lists&)>& take) {
    const size_t share = bytes / 2 / sizeof(Rank);
    const size_t lists = std::max<size_t>(1, std::min(share, graph.vertices()));
    const size_t edges = std::max(graph.longest_list, std::min(share, graph.edges()));
    const auto cuts = cut_into_bands(graph, 0, lists, edges);
    auto buffers = one_per_thread<ListsBuffer>(threads, lists, edges);
    for_each_task(threads, cuts.size() - 1, [&](unsigned thread, uint64_t band) {
        const Lists loaded = buffers[thread].load(graph, cuts[band], cuts[band + 1]);
        check_lists(graph, loaded);
        take(thread, loaded);
    });
}

}  // namespace trilith
