#include "listing/costs.h"

#include <cmath>

#include "listing/deal.h"
#include "listing/dealt_cones.h"

namespace trilith {
namespace {

// Nanoseconds of one core. Only the work in which the strategies differ is counted.
constexpr double kLoadByte = 0.25;
constexpr double kScanCone = 5;
constexpr double kScanEdge = 0.1;
constexpr double kDealEdge = 3;
constexpr double kDealtCone = 8;
constexpr double kDealtByte = 0.6;
constexpr double kFreshCacheByte = 0.7;
// Nanoseconds of the disk, which all threads share.
constexpr double kDiskReadByte = 0.5;
constexpr double kDiskWriteByte = 0.7;

double real(uint64_t count) { return static_cast<double>(count); }

struct Cost {
    double core = 0;
    double disk = 0;

    // The two overlap in part.
    double time(unsigned threads) const {
        return std::max(core / threads, disk) + std::min(core / threads, disk) / 2;
    }
};

// For each edge from the first pivot on.
struct Dealt {
    double cones = 0;
    double bytes = 0;
};

Dealt sample_dealing(const ChunkLoop& loop, const DealPlan& plan) {
    constexpr uint64_t kSamples = 24;
    constexpr size_t kSampledLists = 256;
    const OrientedGraph& graph = loop.graph();
    const Position start = loop.chunks()[0];
    // With more chunks than a finder can number, dealing wins whatever the sample says.
    const ChunkFinder chunks(
        std::span(loop.chunks()).first(std::min(loop.chunks().size(), Buckets::kMostBuckets)));
    Dealer dealer(graph, loop.needs(), plan.band);
    ColumnReader<uint64_t> offsets(graph.offsets);
    Dealt dealt;
    for (uint64_t sample = 0; sample < kSamples; ++sample) {
        const uint64_t edge = start.edge + (graph.edges() - start.edge) / kSamples * sample +
                              (graph.edges() - start.edge) / kSamples / 2;
        const uint64_t first =
            first_failing(start.vertex, graph.vertices() - 1,
                          [&](uint64_t rank) { return offsets[rank + 1] <= edge; });
        const Bands bands = cut_into_bands(
            graph, {narrow(first), narrow(std::min(first + kSampledLists, graph.vertices()))},
            plan.band);
        const double weight =
            1 / real(kSamples * std::max<uint64_t>(bands[1].edge - bands[0].edge, 1));
        for (const Dealer::Reach& reach : dealer.find_reaches(bands[0], bands[1], chunks)) {
            const size_t words =
                dealt_overhead_words(loop.needs()) + reach.end - dealer.band().offsets[reach.list];
            dealt.cones += weight;
            dealt.bytes += weight * real(words * sizeof(Rank));
        }
    }
    return dealt;
}

}  // namespace

bool deal_should_win(const ChunkLoop& loop) {
    const OrientedGraph& graph = loop.graph();
    const Bands& chunks = loop.chunks();
    constexpr size_t kLeastChunks = 3;
    if (chunks.size() <= kLeastChunks) return false;
    const DealPlan plan = plan_dealing(loop);
    const double round = real(round_bytes(loop, plan));
    if (round == 0) return false;

    // Stored offsets take about two bytes.
    const double list_bytes =
        2 + (loop.needs().note == Note::kId ? real(loop.needs().ids->average_bytes()) : 0);
    const auto bytes_from = [&](Position from) {
        return real(graph.edges() - from.edge) * sizeof(Rank) +
               real(graph.vertices() - from.vertex) * list_bytes;
    };
    // Reading the same bytes again and again finds them in the cache only if they all fit.
    const double cache = real(loop.workspace().pages().cache_bytes());
    const auto add_reading = [&](Cost& cost, double bytes, double among) {
        cost.core += bytes * kLoadByte;
        if (among > cache) cost.disk += bytes * kDiskReadByte;
    };

    const Dealt dealt = sample_dealing(loop, plan);
    const double edges = real(graph.edges() - chunks[0].edge);
    const double dealt_bytes = dealt.bytes * edges;
    const double cached_round = std::min(round, dealt_bytes);
    const double held = bytes_from(chunks[0]) + cached_round;
    Cost scan;
    Cost deal{dealt.cones * edges * kDealtCone + dealt_bytes * kDealtByte, 0};
    for (size_t chunk = 0; chunk + 1 < chunks.size(); ++chunk) {
        const Position from = chunks[chunk];
        add_reading(scan, bytes_from(from), bytes_from(from));
        scan.core += real(graph.vertices() - from.vertex) * kScanCone +
                     real(graph.edges() - from.edge) * kScanEdge;
        if (chunk % plan.chunks_at_once != 0) continue;
        add_reading(deal, bytes_from(from), held);
        deal.core += real(graph.edges() - from.edge) * kDealEdge;
    }
    // A further round loads about two thirds of the chunks again.
    const double chunk_bytes = bytes_from(chunks[0]) - bytes_from(chunks.back());
    add_reading(deal, std::floor(dealt_bytes / round) * chunk_bytes * 2 / 3, held);
    if (cached_round > cache) {
        deal.disk += dealt_bytes * (kDiskWriteByte + kDiskReadByte);
    } else {
        deal.core += cached_round * kFreshCacheByte;
    }
    return deal.time(loop.plan().threads) < scan.time(loop.plan().threads);
}

}  // namespace trilith
