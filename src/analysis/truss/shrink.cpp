#include "analysis/truss/shrink.h"

#include <algorithm>

#include "graph/filter.h"

namespace trilith {

Shrunk shrink(const OrientedGraph& graph, const Supports& supports, uint32_t least_support,
              const WorkPhase& phase) {
    const auto words =
        computed_column<uint32_t>(graph.edges(), std::bind_front(&Supports::read, &supports));
    const auto trusses = std::make_shared<Spool>(phase.pages());
    trusses->reserve(graph.edges() * sizeof(uint32_t));
    const auto judge = [&](const Lists& band, std::span<uint8_t> keeps) {
        std::array<uint32_t, 4 * kColumnBlock> room;
        for (size_t done = 0; done < keeps.size(); done += room.size()) {
            const auto some = std::span(room).first(std::min(room.size(), keeps.size() - done));
            words.read(band.first_edge + done, some);
            uint8_t* keep = &keeps[done];
            for (uint32_t& word : some) {
                *keep++ = static_cast<uint8_t>(word >= least_support && word < kPeeled);
                word = word >= kPeeled        ? (word & kSupportBits) + 2
                       : word < least_support ? least_support + 1
                                              : 0;
            }
            trusses->overwrite((band.first_edge + done) * sizeof(uint32_t), some.data(),
                               some.size_bytes());
        }
    };
    const FilteredGraph left =
        filter_edges(graph, {{words.storage(), sizeof(uint32_t)}}, phase, judge);
    return {left.used(), Column<uint32_t>(left.carried[0]), Column<uint32_t>(trusses)};
}

// Each column is kept well below the one before, so that all of them are linear in the edges.
void TrussStack::push(Column<uint32_t> trusses) {
    columns_.push_back(std::move(trusses));
    if (columns_.size() > 1 &&
        5 * columns_.back().size() > 3 * columns_[columns_.size() - 2].size())
        merge_last_two();
}

Column<uint32_t> TrussStack::finish() {
    while (columns_.size() > 1) merge_last_two();
    return columns_.empty() ? Column<uint32_t>() : columns_[0];
}

void TrussStack::merge_last_two() {
    constexpr size_t kAtOnce = 8 * kColumnBlock;
    const Column<uint32_t> later = columns_.back();
    columns_.pop_back();
    const Column<uint32_t> earlier = columns_.back();
    const auto merged = std::make_shared<Spool>(pages_);
    const SmallBuffer<uint32_t, kAtOnce> room;
    const SmallBuffer<uint32_t, kAtOnce> missing;
    uint64_t taken = 0;
    for (uint64_t first = 0; first < earlier.size(); first += kAtOnce) {
        const auto trusses = room.first(std::min(kAtOnce, earlier.size() - first));
        earlier.read(first, trusses);
        const auto count = narrow<size_t>(std::ranges::count(trusses, 0U));
        later.read(std::exchange(taken, taken + count), missing.first(count));
        const uint32_t* next = missing.data();
        for (uint32_t& truss : trusses) {
            const auto is_missing = static_cast<uint32_t>(truss == 0);
            truss |= *next & (0 - is_missing);
            next += is_missing;
        }
        merged->append(trusses);
    }
    columns_.back() = Column<uint32_t>(merged);
}

}  // namespace trilith
