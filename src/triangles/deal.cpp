#include "triangles/deal.h"

#include "triangles/dealt_cones.h"
#include "triangles/scan.h"

namespace trilith {
namespace {

// The first rounds are short, so that rows flow early. Each is this many times the one before.
constexpr uint64_t kRoundGrowth = 32;

// Of an edge; see WorkRates.
constexpr uint64_t kWorkOfDealing = 4;

class Dealing {
public:
    explicit Dealing(ChunkLoop& loop)
        : loop_(loop),
          graph_(loop.graph()),
          plan_(plan_dealing(loop, loop.chunks().size() - 1)),
          cones_(one_per_thread<Buffer<Cone>>(loop.plan().threads, loop.phase().budget(),
                                              loop.plan().block.lists)) {}

    void run() {
        const Bands& chunks = loop_.chunks();
        // Dealing an edge counts as half of its work, and meeting it as the other half.
        for (size_t first = 0; first + 1 < chunks.size(); first += plan_.chunks_at_once)
            loop_.phase().monitor().expect_work(2 * kWorkOfDealing *
                                                (graph_.edges() - chunks[first].edge));

        for (size_t first = 0; first + 1 < chunks.size(); first += plan_.chunks_at_once) {
            const size_t end = std::min(first + plan_.chunks_at_once, chunks.size() - 1);
            uint64_t short_round = first == 0 ? chunks[1].edge - chunks[0].edge : graph_.edges();
            const Rank first_cone = std::max(narrow(chunks[first].vertex), loop_.first_cone());
            for (BandCutter bands(graph_, {first_cone, graph_.ranks().end}, plan_.band);
                 !bands.is_done();) {
                if (loop_.has_enough()) return;
                const uint64_t bytes = round_bytes(loop_, plan_);
                if (bytes == 0) return scan_the_rest(first, end, narrow(bands.position().vertex));
                run_round(std::span(chunks).subspan(first, end - first + 1), bands, short_round,
                          bytes);
                short_round = loop_.triangles() > 0
                                  ? graph_.edges()
                                  : std::min(short_round * kRoundGrowth + 1, graph_.edges());
            }
        }
    }

private:
    void scan_the_rest(size_t first_chunk, size_t end_chunk, Rank first_cone) {
        cones_.clear();
        scan_chunks(loop_, first_chunk, end_chunk, first_cone);
        scan_chunks(loop_, end_chunk, loop_.chunks().size() - 1, loop_.first_cone());
    }

    // It deals about `most_edges`, or until it has filled `bytes`.
    void run_round(std::span<const Position> chunks, BandCutter& bands, uint64_t most_edges,
                   uint64_t bytes) {
        Buckets buckets(loop_.phase().pages(), chunks.size() - 1, plan_.writer_bytes,
                        plan_.longest_record);
        const size_t segment_bytes = buckets.segment_bytes();
        const uint64_t first_edge = bands.position().edge;
        deal(ChunkFinder(chunks), buckets, bands, first_edge + most_edges, bytes);
        const Position dealt = bands.position();

        const auto edges = static_cast<double>(dealt.edge - first_edge);
        const double progress_per_byte =
            edges * kWorkOfDealing / static_cast<double>(buckets.stored_bytes() + 1);
        const size_t planned_bytes = loop_.plan().block.edges * sizeof(Rank);
        const size_t block_bytes =
            std::max<size_t>(planned_bytes / segment_bytes, 1) * segment_bytes;
        // A thread holds two batches.
        const size_t batch_bytes =
            std::min(loop_.spare_bytes() / 2 / loop_.plan().threads, Buckets::kMostBatchBytes);
        Buckets::Readers readers(loop_.phase().budget(), loop_.plan().threads,
                                 std::max(planned_bytes, batch_bytes));
        readers.pauses = [&] { return loop_.pauses(); };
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
                loop_.phase().monitor().advance(
                    static_cast<uint64_t>(progress_per_byte * static_cast<double>(batch.size())));
            };
            loop_.run_chunk(chunks[bucket], to, ChunkLoop::Checked::kAlready, [&] {
                next = buckets.read(bucket, readers, Afterwards::kFree, take, *next);
                return !next;
            });
        }
    }

    void deal(const ChunkFinder& chunks, Buckets& buckets, BandCutter& bands, uint64_t end_edge,
              uint64_t bytes) {
        const Threads threads = plan_.threads;
        loop_.drop_chunk();
        const Budget budget = loop_.phase().budget().at_least(plan_.least_bytes);
        auto dealers = one_per_thread<Dealer>(threads, graph_, loop_.needs(), plan_.band, budget);
        auto writers = one_per_thread<Buckets::Writer>(threads, buckets, budget);
        bands.run(
            threads,
            [&](Position next) { return next.edge > end_edge || buckets.stored_bytes() >= bytes; },
            [&](unsigned thread, Position from, Position to) {
                dealers[thread].deal(from, to, chunks, writers[thread]);
                loop_.phase().monitor().advance((to.edge - from.edge) * kWorkOfDealing);
            });
        flush_all(writers, threads);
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

    std::vector<Buffer<Cone>> cones_;
};

}  // namespace

DealPlan plan_dealing(const ChunkLoop& loop, size_t chunks) {
    return plan_dealing(loop.plan(), loop.graph().shape(), loop.needs(), chunks,
                        loop.phase().pages().has_outgrown_cache());
}

uint64_t round_bytes(const ChunkLoop& loop, const DealPlan& plan) {
    constexpr uint64_t kLeastBytes = 128 * kMiB;
    const Pages& pages = loop.phase().pages();
    const OrientedGraph& graph = loop.graph();
    if (graph.longest_list > kLongestDealtList) return 0;
    // Half of the room is left to the sink. Each thread finishes its band.
    const uint64_t overshoot =
        Buckets::padding_bytes(pages, plan.chunks_at_once, plan.segment_bytes, plan.threads) +
        plan.threads * plan.band.edges * std::min(graph.longest_list, plan.chunks_at_once) *
            (dealt_overhead_words(loop.needs()) * sizeof(Rank) + loop.needs().columns.cell_bytes());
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
