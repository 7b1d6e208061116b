#include "triangles/costs.h"

#include <cmath>

#include "triangles/deal.h"
#include "triangles/dealt_cones.h"

namespace trilith {
namespace {

// Nanoseconds of one core. Only the work in which the strategies differ is counted.
constexpr double kLoadByte = 0.25;
constexpr double kScanCone = 3.5;
constexpr double kScanEdge = 0.15;
constexpr double kDealEdge = 2;
constexpr double kDealtCone = 6;
constexpr double kDealtByte = 0.9;
constexpr double kFreshCacheByte = 1;
constexpr double kMissedTable = 13;
// Nanoseconds of the disk, which all threads share.
constexpr double kDiskReadByte = 0.7;
constexpr double kDiskWriteByte = 0.8;

double real(uint64_t count) { return static_cast<double>(count); }

struct Cost {
    double core = 0;
    double disk = 0;
};

// For each edge from the first pivot on.
struct Dealt {
    double cones = 0;
    double bytes = 0;
    double far_cones = 0;  // Those that go neither to their own chunk nor to that of the hubs.
};

// The loop's chunks, each cut into even parts. That is near enough, and reads nothing.
Bands split_evenly(const Bands& chunks, uint64_t parts) {
    Bands split;
    for (size_t i = 0; i + 1 < chunks.size(); ++i) {
        const auto [from, to] = std::pair(chunks[i], chunks[i + 1]);
        for (uint64_t part = 0; part < parts; ++part) {
            split.push_back({from.vertex + (to.vertex - from.vertex) * part / parts,
                             from.edge + (to.edge - from.edge) * part / parts});
        }
    }
    split.push_back(chunks.back());
    return split;
}

constexpr size_t kSamples = 24;

// Edges spread evenly from `start` on, each with the vertex whose list it is in.
std::array<Position, kSamples> sample_edges(const OrientedGraph& graph, Position start) {
    const uint64_t step = (graph.edges() - start.edge) / kSamples;
    ColumnReader<uint64_t> offsets(graph.offsets);
    std::array<Position, kSamples> samples;
    for (size_t i = 0; i < kSamples; ++i) {
        const uint64_t edge = start.edge + step * i + step / 2;
        samples[i] = {first_failing(start.vertex, graph.vertices() - 1,
                                    [&](uint64_t rank) { return offsets[rank + 1] <= edge; }),
                      edge};
    }
    return samples;
}

Dealt sample_dealing(const ChunkLoop& loop, const Bands& chunks, const DealPlan& plan) {
    constexpr size_t kSampledLists = 256;
    const OrientedGraph& graph = loop.graph();
    // With more chunks than a finder can number, dealing wins whatever the sample says.
    const ChunkFinder finder({chunks.data(), std::min(chunks.size(), Buckets::kMostBuckets)});
    Dealer dealer(graph, loop.needs(), plan.band, loop.phase().budget().at_least(plan.least_bytes));
    Dealt dealt;
    for (const Position sample : sample_edges(graph, chunks[0])) {
        const uint64_t first = sample.vertex;
        const Bands bands = cut_into_bands(
            graph, {narrow(first), narrow(std::min(first + kSampledLists, graph.vertices()))},
            plan.band);
        const double weight =
            1 / real(kSamples * std::max<uint64_t>(bands[1].edge - bands[0].edge, 1));
        const size_t own_chunk = band_of(chunks, first) + 1;
        for (size_t i = dealer.find_reaches(bands[0], bands[1], finder); i > 0; --i) {
            const Dealer::Reach reach = dealer.reach(i - 1);
            const size_t edges = reach.end - dealer.band().offsets[reach.list];
            dealt.cones += weight;
            dealt.bytes +=
                weight * real((dealt_overhead_words(loop.needs()) + edges) * sizeof(Rank) +
                              edges * loop.needs().columns.cell_bytes());
            if (reach.chunk != 1 && reach.chunk != own_chunk) dealt.far_cones += weight;
        }
    }
    return dealt;
}

// The times of scanning, and of dealing to large chunks and to small ones.
class Estimates {
public:
    explicit Estimates(const ChunkLoop& loop)
        : loop_(loop),
          graph_(loop.graph()),
          edges_(real(graph_.edges() - loop.chunks()[0].edge)),
          cache_(real(loop.phase().pages().cache_bytes())),
          cached_chunk_bytes_(loop.phase().tuning().processor_cache_bytes),
          large_bytes_(loop.plan().chunk.bytes) {
        const size_t small_bytes = small_chunk_bytes();
        if (small_bytes <= large_bytes_ / 2) {
            const Bands chunks = split_evenly(
                loop.chunks(), divide_up(std::min(large_bytes_, all_chunk_bytes()), small_bytes));
            consider_dealing(chunks, small_bytes);
        }
        consider_dealing(loop.chunks(), large_bytes_);
    }

    size_t dealt_chunk_bytes() const { return dealt_chunk_bytes_; }
    double deal() const { return deal_; }
    double scan() const {
        Cost cost{missed(large_bytes_), 0};
        for (const Position from : std::span(loop_.chunks()).first(loop_.chunks().size() - 1)) {
            add_reading(cost, bytes_from(from), bytes_from(from));
            cost.core += real(graph_.vertices() - from.vertex) * kScanCone +
                         real(graph_.edges() - from.edge) * kScanEdge;
        }
        return time_of(cost);
    }

private:
    uint64_t all_chunk_bytes() const {
        const auto [from, to] = std::pair(loop_.chunks().front(), loop_.chunks().back());
        const BandLimits& chunk = loop_.plan().chunk;
        const bool has_names = chunk.ids != nullptr && chunk.ids->are_names;
        return (to.vertex - from.vertex) *
                   (chunk.per_list + (has_names ? chunk.ids->average_bytes() : 0)) +
               (to.edge - from.edge) * chunk.per_edge;
    }

    // Large enough to keep all threads busy, and for one pass to deal to all in efficient segments.
    size_t small_chunk_bytes() const {
        const unsigned threads = loop_.plan().threads;
        const size_t segment = loop_.phase().pages().has_outgrown_cache()
                                   ? Buckets::kMostSegmentBytes / 2
                                   : Buckets::kEfficientSegmentBytes;
        const size_t buckets = large_bytes_ / threads / segment / 5 * 4 + 1;
        return std::max(cached_chunk_bytes_ * divide_up(threads, 2), all_chunk_bytes() / buckets);
    }

    // Stored offsets take about two bytes.
    double bytes_from(Position from) const {
        const Needs& needs = loop_.needs();
        const size_t list_bytes = 2 + (needs.note == Note::kId ? needs.ids->average_bytes() : 0);
        return real((graph_.edges() - from.edge) * (sizeof(Rank) + needs.columns.cell_bytes()) +
                    (graph_.vertices() - from.vertex) * list_bytes);
    }

    // Reading the same bytes again and again finds them in the cache only if they all fit.
    void add_reading(Cost& cost, double bytes, double among) const {
        cost.core += bytes * kLoadByte;
        if (among > cache_) cost.disk += bytes * kDiskReadByte;
    }

    // A far visit looks up its pivot's offset, its list, and perhaps its id. Nearly all of those
    // miss once the chunk is eight times what the processor's cache holds.
    double missed(size_t chunk_bytes) const {
        const double share = std::log2(real(chunk_bytes) / real(cached_chunk_bytes_)) / 3;
        const double tables = loop_.needs().note == Note::kId ? 3 : 2;
        return far_visits_ * std::clamp(share, 0.0, 1.0) * tables * kMissedTable;
    }

    // The cores and the disk overlap in part.
    double time_of(Cost cost) const {
        const double cores = cost.core / loop_.plan().threads;
        return std::max(cores, cost.disk) + std::min(cores, cost.disk) / 2;
    }

    void consider_dealing(const Bands& chunks, size_t chunk_bytes) {
        const DealPlan plan = plan_dealing(loop_, chunks.size() - 1);
        const double round = real(round_bytes(loop_, plan));
        if (round == 0) return;
        const Dealt dealt = sample_dealing(loop_, chunks, plan);
        // The smallest chunks come first, and tell this best.
        far_visits_ = std::max(far_visits_, dealt.far_cones * edges_);

        const double dealt_bytes = dealt.bytes * edges_;
        const double stored = std::min(round, dealt_bytes);
        const double held = bytes_from(chunks[0]) + stored;
        Cost cost{
            dealt.cones * edges_ * kDealtCone + dealt_bytes * kDealtByte + missed(chunk_bytes), 0};
        for (size_t chunk = 0; chunk + 1 < chunks.size(); chunk += plan.chunks_at_once) {
            add_reading(cost, bytes_from(chunks[chunk]), held);
            cost.core += real(graph_.edges() - chunks[chunk].edge) * kDealEdge;
        }
        // A further round loads about two thirds of the chunks again.
        const double all_chunks = bytes_from(chunks[0]) - bytes_from(chunks.back());
        add_reading(cost, std::floor(dealt_bytes / round) * all_chunks * 2 / 3, held);
        if (stored > cache_) {
            cost.disk += dealt_bytes * (kDiskWriteByte + kDiskReadByte);
        } else {
            cost.core += stored * kFreshCacheByte;
        }
        if (time_of(cost) > deal_) return;
        deal_ = time_of(cost);
        dealt_chunk_bytes_ = chunk_bytes;
    }

    const ChunkLoop& loop_;
    const OrientedGraph& graph_;
    double edges_;
    double cache_;
    size_t cached_chunk_bytes_;
    size_t large_bytes_;
    double far_visits_ = 0;
    double deal_ = HUGE_VAL;
    size_t dealt_chunk_bytes_ = SIZE_MAX;
};

}  // namespace

Forecast forecast(const ChunkLoop& loop) {
    if (loop.chunks().size() == 1) return {};
    const Estimates estimates(loop);
    return {estimates.deal() < estimates.scan(), estimates.dealt_chunk_bytes()};
}

}  // namespace trilith
