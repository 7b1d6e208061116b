#include "triangles/deal.h"

#include "triangles/bucket_meeting.h"
#include "triangles/dealt_cones.h"
#include "triangles/scan.h"

namespace trilith {
namespace {

// The first rounds are short, so that rows flow early. Each is this many times the one before.
constexpr uint64_t kRoundGrowth = 32;

// The work of dealing one edge, in the unit of WorkRates.
constexpr uint64_t kWorkOfDealing = 4;

class Dealing {
public:
    explicit Dealing(ChunkLoop& loop)
        : loop_(loop), graph_(loop.graph()), plan_(plan_dealing(loop, loop.chunks().size() - 1)) {}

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
        scan_chunks(loop_, first_chunk, end_chunk, first_cone);
        scan_chunks(loop_, end_chunk, loop_.chunks().size() - 1, loop_.first_cone());
    }

    // It deals about `most_edges`, or until it has filled `bytes`.
    void run_round(std::span<const Position> chunks, BandCutter& bands, uint64_t most_edges,
                   uint64_t bytes) {
        Buckets buckets(loop_.phase().pages(), chunks.size() - 1, plan_.writer_bytes,
                        plan_.longest_record);
        const uint64_t first_edge = bands.position().edge;
        deal(ChunkFinder(chunks), buckets, bands, first_edge + most_edges, bytes);
        const Position dealt = bands.position();

        const auto edges = static_cast<double>(dealt.edge - first_edge);
        BucketMeeting meeting(
            loop_, buckets,
            edges * kWorkOfDealing / static_cast<double>(buckets.stored_bytes() + 1));
        for (size_t bucket = 0; bucket < buckets.size(); ++bucket) {
            if (buckets.is_empty(bucket)) continue;
            // A pivot comes before its cones, so those after the last dealt cone are not needed,
            // and the others were checked as they were dealt.
            const Position to =
                chunks[bucket + 1].vertex < dealt.vertex ? chunks[bucket + 1] : dealt;
            if (bucket + 1 < buckets.size() && to != dealt)
                loop_.read_ahead(to, chunks[bucket + 2]);
            meeting.meet({bucket, chunks[bucket], to, ChunkLoop::Checked::kAlready});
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
                if (!loop_.skips(from.vertex))
                    dealers[thread].deal(from, to, chunks, writers[thread]);
                loop_.phase().monitor().advance((to.edge - from.edge) * kWorkOfDealing);
            });
        flush_all(writers, threads);
    }

    ChunkLoop& loop_;
    const OrientedGraph& graph_;
    DealPlan plan_;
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
