#include "listing/deal.h"

#include "listing/dealt_cones.h"
#include "listing/scan.h"

namespace trilith {
namespace {

// Bands of this size are dealt within the processor's cache.
constexpr size_t kBandEdges = 32 * kKiB;
constexpr size_t kBandLists = 4 * kColumnBlock;
// The first rounds are short, so that rows flow early. Each is this many times the one before.
constexpr uint64_t kRoundGrowth = 32;

class Dealing {
public:
    explicit Dealing(ChunkLoop& loop)
        : loop_(loop),
          graph_(loop.graph()),
          plan_(plan_dealing(loop, loop.chunks().size() - 1)),
          bands_(cut_into_bands(graph_, {narrow(loop.chunks()[0].vertex), graph_.ranks().end},
                                plan_.band)),
          cones_(one_per_thread<Buffer<Cone>>(loop.plan().threads, loop.plan().block.lists)) {}

    void run() {
        const Bands& chunks = loop_.chunks();
        uint64_t edges_to_deal = 0;
        for (size_t first = 0; first + 1 < chunks.size(); first += plan_.chunks_at_once)
            edges_to_deal += graph_.edges() - chunks[first].edge;
        // Dealing an edge counts as half of its progress, and meeting it as the other half.
        loop_.workspace().monitor().begin("list", edges_to_deal);

        for (size_t first = 0; first + 1 < chunks.size(); first += plan_.chunks_at_once) {
            const size_t end = std::min(first + plan_.chunks_at_once, chunks.size() - 1);
            uint64_t short_round = first == 0 ? chunks[1].edge - chunks[0].edge : graph_.edges();
            for (size_t band = band_of(bands_, chunks[first].vertex); band + 1 < bands_.size();) {
                if (loop_.has_enough()) return;
                const uint64_t bytes = round_bytes(loop_, plan_);
                if (bytes == 0) return scan_the_rest(first, end, band);
                const size_t end_band =
                    first_failing(band + 1, bands_.size() - 1, [&](uint64_t later) {
                        return bands_[later].edge - bands_[band].edge < short_round;
                    });
                band = run_round(std::span(chunks).subspan(first, end - first + 1), band, end_band,
                                 bytes);
                short_round = loop_.triangles() > 0
                                  ? graph_.edges()
                                  : std::min(short_round * kRoundGrowth + 1, graph_.edges());
            }
        }
    }

private:
    void scan_the_rest(size_t first_chunk, size_t end_chunk, size_t band) {
        const Rank first_cone = narrow(bands_[band].vertex);
        bands_ = {};
        cones_.clear();
        scan_chunks(loop_, first_chunk, end_chunk, first_cone);
        scan_chunks(loop_, end_chunk, loop_.chunks().size() - 1);
    }

    // Returns the first band that it did not get to.
    size_t run_round(std::span<const Position> chunks, size_t first_band, size_t end_band,
                     uint64_t bytes) {
        Buckets buckets(loop_.workspace().pages(), chunks.size() - 1, plan_.segment_bytes);
        end_band = deal(ChunkFinder(chunks), buckets, first_band, end_band, bytes);
        const Position dealt = bands_[end_band];
        const auto edges = static_cast<double>(dealt.edge - bands_[first_band].edge);
        const double progress_per_byte =
            edges / 2 / static_cast<double>(buckets.stored_bytes() + 1);
        const size_t block_bytes =
            std::max<size_t>(loop_.plan().block.edges * sizeof(Rank) / plan_.segment_bytes, 1) *
            plan_.segment_bytes;
        // A thread holds two batches.
        const size_t batch_bytes =
            std::min(loop_.spare_bytes() / 2 / loop_.plan().threads, Buckets::kMostBatchBytes);
        Buckets::Readers readers{loop_.plan().threads, std::max(block_bytes, batch_bytes),
                                 [&] { return loop_.pauses(); }};
        for (size_t bucket = 0; bucket < buckets.size(); ++bucket) {
            if (buckets.is_empty(bucket)) continue;
            // A pivot comes before its cones, so those after the last dealt cone are not needed,
            // and the others were checked as they were dealt.
            const Position to =
                chunks[bucket + 1].vertex < dealt.vertex ? chunks[bucket + 1] : dealt;
            if (bucket + 1 < buckets.size() && to != dealt)
                loop_.read_ahead(to, chunks[bucket + 2]);
            std::optional<uint64_t> next = 0;
            const auto take = [&](unsigned thread, std::span<const char> batch) {
                for (size_t at = 0; at < batch.size(); at += block_bytes) {
                    meet(thread, buckets,
                         batch.subspan(at, std::min(block_bytes, batch.size() - at)),
                         narrow(chunks[bucket].vertex));
                }
                loop_.workspace().monitor().advance(
                    static_cast<uint64_t>(progress_per_byte * static_cast<double>(batch.size())));
            };
            loop_.run_chunk(chunks[bucket], to, ChunkLoop::Checked::kAlready, [&] {
                next = buckets.read(bucket, readers, Afterwards::kFree, take, *next);
                return !next;
            });
        }
        return end_band;
    }

    size_t deal(const ChunkFinder& chunks, Buckets& buckets, size_t first_band, size_t end_band,
                uint64_t bytes) {
        const Threads threads = plan_.threads;
        loop_.drop_chunk();
        auto dealers = one_per_thread<Dealer>(threads, graph_, loop_.needs(), plan_.band);
        auto writers = one_per_thread<Buckets::Writer>(threads, buckets);
        end_band = for_each_task_until(
            threads, first_band, end_band, [&] { return buckets.stored_bytes() >= bytes; },
            [&](unsigned thread, uint64_t band) {
                dealers[thread].deal(bands_[band], bands_[band + 1], chunks, writers[thread]);
                loop_.workspace().monitor().advance((bands_[band + 1].edge - bands_[band].edge) /
                                                    2);
            });
        flush_all(writers, threads);
        return end_band;
    }

    void meet(unsigned thread, const Buckets& buckets, std::span<const char> batch,
              Rank first_pivot) {
        const std::span words(reinterpret_cast<const Rank*>(batch.data()),
                              batch.size() / sizeof(Rank));
        const Needs& needs = loop_.needs();
        const Buffer<Cone>& cones = cones_[thread];
        size_t count = 0;
        const auto process = [&] {
            NotedBlock block{{words, cones.first(std::exchange(count, 0))}};
            block.id_width = needs.note == Note::kId ? needs.ids->width() : 0;
            loop_.process(thread, block);
        };
        // One segment may be larger than a block, whose cones then come one at a time.
        const size_t room = words.size() <= loop_.plan().block.edges ? cones.size() : 1;
        buckets.for_each_segment<Rank>(batch, [&](std::span<const Rank> records) {
            uint32_t at = narrow(records.data() - words.data());
            for (const uint32_t end = at + narrow(records.size()); at < end;) {
                count += read_dealt_cones(words.data(), at, end, needs, first_pivot,
                                          cones.slice(count, room - count));
                if (count == room) process();
            }
        });
        process();
    }

    ChunkLoop& loop_;
    const OrientedGraph& graph_;
    DealPlan plan_;
    Bands bands_;
    std::vector<Buffer<Cone>> cones_;
};

}  // namespace

// Dealing has the memory of a chunk, since none is loaded.
DealPlan plan_dealing(const ChunkLoop& loop, size_t chunks) {
    const ListPlan& listing = loop.plan();
    const size_t list = loop.graph().longest_list + 1;
    const size_t longest = longest_dealt_cone(loop.needs(), list);
    const size_t least_dealer = list * Dealer::kBytesPerEdge;
    const size_t least_writer = Buckets::least_writer_bytes(longest);

    DealPlan plan{};
    plan.threads = listing.threads.at_most(listing.chunk.bytes / (least_dealer + least_writer));
    const size_t share = listing.chunk.bytes / plan.threads;
    const size_t for_few_bands = std::min(
        loop.graph().edges() / kUsualBands * Dealer::kBytesPerEdge, less(share, least_writer) / 2);
    const auto [dealer, writer] = divide(
        share, Need{1, std::max(least_dealer, for_few_bands), kBandEdges * Dealer::kBytesPerEdge},
        Need{4, least_writer});
    // The lists and ids of a band take the room of a scanned block, which is idle.
    plan.band = listing.block;
    plan.band.lists =
        std::min(plan.band.lists, std::max(kBandLists, loop.graph().vertices() / kUsualBands));
    plan.band.edges = dealer / Dealer::kBytesPerEdge;
    plan.chunks_at_once = std::min(chunks, Buckets::count_for(writer, longest));
    // A segment fits a block, unless the longest list forbids that. Only a disk needs large ones.
    const bool goes_to_disk = loop.workspace().pages().has_outgrown_cache();
    const size_t most_segment =
        std::min(listing.block.edges * sizeof(Rank),
                 goes_to_disk ? SIZE_MAX : 2 * Buckets::kEfficientSegmentBytes);
    plan.segment_bytes = Buckets::segment_bytes_for(
        plan.chunks_at_once,
        std::min(writer, Buckets::segments_for(plan.chunks_at_once) * most_segment), longest);
    return plan;
}

uint64_t round_bytes(const ChunkLoop& loop, const DealPlan& plan) {
    constexpr uint64_t kLeastBytes = 128 * kMiB;
    const Pages& pages = loop.workspace().pages();
    const OrientedGraph& graph = loop.graph();
    if (graph.longest_list > kLongestDealtList) return 0;
    // Half of the room is left to the sink. Each thread finishes its band.
    const uint64_t overshoot =
        Buckets::padding_bytes(pages, plan.chunks_at_once, plan.segment_bytes, plan.threads) +
        plan.threads * plan.band.edges * std::min(graph.longest_list, plan.chunks_at_once) *
            dealt_overhead_words(loop.needs()) * sizeof(Rank);
    const uint64_t room = less(pages.room() / 2, overshoot);
    // Each round loads the chunks again, and with less than this they would be scanned as fast.
    const uint64_t useful = graph.edges() * sizeof(Rank) / (plan.chunks_at_once + 1);
    if (room <= useful) return 0;
    // Long rounds cost a disk nothing. In the page cache they take fresh memory, and the system
    // starts to write them out once a tenth of it is dirty.
    const uint64_t wanted =
        pages.has_outgrown_cache()
            ? 16 * graph.edges()
            : std::clamp(pages.cache_bytes() / 12, 4 * graph.edges(), 8 * graph.edges());
    return std::min(room, std::max(kLeastBytes, wanted));
}

void run_deal(ChunkLoop& loop) { Dealing(loop).run(); }

}  // namespace trilith
