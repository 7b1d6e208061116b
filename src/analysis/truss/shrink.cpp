#include "analysis/truss/shrink.h"

#include <algorithm>

#include "graph/lists.h"

namespace trilith {
namespace {

struct alignas(kCacheLine) BandFilter {
    static constexpr size_t kBytesPerEdge = 4 * sizeof(uint32_t) + sizeof(uint64_t);

    BandFilter(const Budget& budget, size_t size)
        : lists(budget, size, size),
          words(budget, size),
          edges(budget, size),
          supports(budget, size) {}

    // The words become trusses.
    void filter(const OrientedGraph& graph, const Supports& all, uint32_t least_support) {
        const Lists band = lists.load(graph, from, to);
        check_lists(graph, band);
        all.read(from.edge, words.first(band.targets.size()));
        size_t count = 0;
        for (Rank cone = band.first; cone < band.end; ++cone) {
            for (uint32_t at = band.begin_of(cone), end = band.end_of(cone); at < end; ++at) {
                const uint32_t word = words[at];
                edges[count] = join(cone, band.targets[at]);
                supports[count] = word;
                count += static_cast<size_t>(word >= least_support && word < kPeeled);
                words[at] = word >= kPeeled        ? (word & kSupportBits) + 2
                            : word < least_support ? least_support + 1
                                                   : 0;
            }
        }
        kept = count;
    }

    ListsBuffer lists;
    Buffer<uint32_t> words;
    Buffer<uint64_t> edges;
    Buffer<uint32_t> supports;
    Position from;
    Position to;
    size_t kept = 0;
    uint64_t first_kept = 0;
};

}  // namespace

Shrunk shrink(const OrientedGraph& graph, const Supports& supports, uint32_t least_support,
              const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const size_t size =
        std::max(plan_batch(bytes, phase.threads(), kMiB) / BandFilter::kBytesPerEdge,
                 graph.longest_list + 1);
    const Threads threads = phase.threads().at_most(bytes / 4 / (size * BandFilter::kBytesPerEdge));
    auto filters = one_per_thread<BandFilter>(
        threads, phase.budget().at_least(size * BandFilter::kBytesPerEdge), size);
    BandCutter bands(graph, graph.ranks(), {size, size});
    OrientedGraphWriter writer(phase.pages(), graph.edges());
    const SortedSink<uint64_t> lists = writer.sink(threads);
    const auto kept = std::make_shared<Spool>(phase.pages());
    const auto trusses = std::make_shared<Spool>(phase.pages());
    trusses->reserve(graph.edges() * sizeof(uint32_t));
    uint64_t vertices = 0;

    const auto take = [&](unsigned thread) {
        if (bands.is_done()) return false;
        filters[thread].from = bands.position();
        filters[thread].to = bands.cut();
        return true;
    };
    const auto place = [&](unsigned thread) {
        BandFilter& band = filters[thread];
        lists.take(thread, band.edges.first(band.kept));
        band.first_kept = kept->reserve(band.kept * sizeof(uint32_t));
        if (band.kept > 0) vertices = high_half(band.edges[band.kept - 1]) + uint64_t{1};
    };
    const auto write = [&](unsigned thread) {
        const BandFilter& band = filters[thread];
        lists.follow(thread, band.edges.first(band.kept));
        kept->overwrite(band.first_kept, band.supports.data(), band.kept * sizeof(uint32_t));
        trusses->overwrite(band.from.edge * sizeof(uint32_t), band.words.data(),
                           (band.to.edge - band.from.edge) * sizeof(uint32_t));
    };
    run_ordered(
        threads,
        {take, [&](unsigned thread) { filters[thread].filter(graph, supports, least_support); },
         place, write});
    return {writer.finish(vertices), Column<uint32_t>(kept), Column<uint32_t>(trusses)};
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
