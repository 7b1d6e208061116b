#include "graph/oriented_graph.h"

#include <algorithm>

#include "runtime/parallel.h"

namespace trilith {

namespace {

constexpr size_t kEdgesAtOnce = 16 * kKiB;

}  // namespace

// Edges are only given their place in order. They are then written on all threads.
SortedSink<uint64_t> OrientedGraphWriter::sink(unsigned threads) {
    const auto places = std::make_shared<std::vector<Position>>(threads);
    return {.take = [=, this](unsigned thread, auto edges) { (*places)[thread] = place(edges); },
            .follow = [=, this](unsigned thread, auto edges) { write(edges, (*places)[thread]); }};
}

Position OrientedGraphWriter::place(std::span<const uint64_t> edges) {
    if (edges.empty()) return {};
    const auto count_before = [&](uint64_t cone) {
        return static_cast<size_t>(std::ranges::lower_bound(edges, cone, {}, high_half) -
                                   edges.begin());
    };
    // Only here can the length of a list that spans calls be seen.
    const uint64_t last = high_half(edges.back());
    open_length_ += count_before(lists_);
    raise_to(longest_list_, open_length_);
    if (last >= lists_) open_length_ = edges.size() - count_before(last);

    const uint64_t first_list = std::exchange(lists_, last + 1);
    offsets_->reserve((lists_ - first_list) * offset_bytes_);
    const uint64_t first_edge = targets_->reserve(edges.size() * sizeof(Rank)) / sizeof(Rank);
    return {first_list, first_edge};
}

void OrientedGraphWriter::write(std::span<const uint64_t> edges, Position from) {
    uint64_t first_edge = from.edge;
    uint64_t first_list = from.vertex;
    std::array<Rank, kEdgesAtOnce> targets;
    std::array<uint16_t, kEdgesAtOnce> starts;
    // Each is stored as a whole word, whose high half the next may overwrite.
    std::array<char, kEdgesAtOnce * sizeof(uint32_t) + sizeof(uint64_t)> offsets;
    const size_t width = offset_bytes_;
    size_t held = 0;
    const auto flush_offsets = [&] {
        offsets_->overwrite((first_list - first_list_) * width, offsets.data(), held * width);
        first_list += std::exchange(held, 0);
    };
    uint64_t list_start = first_edge;
    size_t longest = 0;
    for (; !edges.empty(); first_edge += kEdgesAtOnce) {
        // Two passes, so that the end of a list costs no mispredicted branch.
        const auto some = edges.first(std::min(kEdgesAtOnce, edges.size()));
        size_t lists = 0;
        uint64_t previous = first_list + held - 1;
        for (size_t i = 0; i < some.size(); ++i) {
            targets[i] = low_half(some[i]);
            starts[lists] = static_cast<uint16_t>(i);
            lists += static_cast<size_t>(high_half(some[i]) !=
                                         std::exchange(previous, high_half(some[i])));
        }
        for (const uint16_t start : std::span(starts).first(lists)) {
            longest = std::max(longest, first_edge + start - list_start);
            list_start = first_edge + start;
            while (first_list + held <= high_half(some[start])) {
                store(&offsets[held++ * width], list_start);
                if (held * width == kEdgesAtOnce * sizeof(uint32_t)) flush_offsets();
            }
        }
        targets_->overwrite(first_edge * sizeof(Rank), targets.data(), some.size() * sizeof(Rank));
        edges = edges.subspan(some.size());
    }
    flush_offsets();
    raise_to(longest_list_, longest);
}

OrientedGraph OrientedGraphWriter::finish(uint64_t vertices) {
    raise_to(longest_list_, open_length_);
    const uint64_t edges = targets_->size() / sizeof(Rank);
    std::string ends;
    while (ends.size() < kColumnBlock * offset_bytes_)
        ends += bytes_of(edges).substr(0, offset_bytes_);
    for (; lists_ <= vertices; lists_ += kColumnBlock)
        offsets_->append(ends.data(),
                         std::min(kColumnBlock, vertices + 1 - lists_) * offset_bytes_);
    return {offset_bytes_ == sizeof(uint64_t) ? Column<uint64_t>(offsets_)
                                              : widened(Column<uint32_t>(offsets_)),
            Column<Rank>(targets_),
            longest_list_,
            {}};
}

}  // namespace trilith
