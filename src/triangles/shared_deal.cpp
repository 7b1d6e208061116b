#include "triangles/shared_deal.h"

#include "cluster/alarm.h"
#include "cluster/exchange.h"
#include "triangles/bucket_meeting.h"
#include "triangles/dealt_cones.h"

namespace trilith {
namespace {

// A cone crosses once for a bucket, and is read once for each of its chunks. Reading is cheaper.
constexpr size_t kChunksPerRemoteBucket = 4;

// What comes before the records of a segment, between peers.
struct SentSegmentHead {
    uint32_t bucket;
    uint32_t bytes;
};

// The rest is left to the sink and to the output, which may share the disk.
uint64_t room_for_buckets(const Cluster& cluster, const Pages& pages) {
    return pages.room() / 4 / cluster.peers_on_this_node();
}

// A thread has a segment and a message for each peer, and some to spare.
size_t least_bytes_to_send(const Cluster& cluster, size_t longest_record) {
    return size_t{3} * cluster.size() * Buckets::segment_bytes_for(1, 0, longest_record);
}

}  // namespace

bool SharedDeal::is_possible(const OrientedGraph& graph, size_t longest_record, Cluster& cluster,
                             const WorkPhase& phase) {
    constexpr size_t kLeastPages = 8;
    const size_t to_send = least_bytes_to_send(cluster, longest_record);
    const GraphShape leaders = cluster.value_of(0, graph.shape());
    return cluster.holds_for_all(
        graph.edges() == leaders.edges && graph.longest_list == leaders.longest_list &&
        graph.longest_list <= kLongestDealtList && cluster.size() < Buckets::kMostBuckets &&
        to_send <= std::max(phase.budget().usable_bytes() / 4, phase.tuning().reserve_bytes) &&
        room_for_buckets(cluster, phase.pages()) >= graph.edges() * sizeof(Rank) / cluster.size() +
                                                        kLeastPages * phase.pages().page_bytes());
}

SharedDeal::SharedDeal(const ChunkLoop& loop, Cluster& cluster, Bands shares)
    : cluster_(cluster),
      shares_(std::move(shares)),
      next_(shares_.begin(), shares_.end() - 1),
      needs_(loop.needs()) {
    agree_on_buckets(loop);
}

SharedDeal::~SharedDeal() = default;

void SharedDeal::agree_on_buckets(const ChunkLoop& loop) {
    Pages& pages = loop.phase().pages();
    const unsigned peers = cluster_.size();
    const Bands& chunks = loop.chunks();
    const uint64_t all_chunks = cluster_.sum(chunks.size() - 1);
    const size_t least_group = cluster_.is_alone() ? 1 : kChunksPerRemoteBucket;

    ListPlan listing = loop.plan();
    // The messages get the other half.
    if (!cluster_.is_alone()) listing.chunk.bytes /= 2;
    listing.chunk_bytes_on_two_threads = listing.chunk.bytes;
    listing.threads = listing.threads.at_most(
        listing.chunk.bytes /
        least_bytes_to_send(cluster_, longest_dealt_cone(needs_, loop.graph().longest_list + 1)));
    plan_ = plan_dealing(listing, loop.graph().shape(), needs_, all_chunks / least_group + peers,
                         pages.has_outgrown_cache());
    // Each bucket ends in a page that it fills only in part.
    const uint64_t in_room = room_for_buckets(cluster_, pages) / 2 / pages.page_bytes() * peers;
    const uint64_t most_buckets =
        std::ranges::min(cluster_.gather(std::min(plan_.chunks_at_once, in_room)));
    plan_.writer_bytes = std::ranges::min(cluster_.gather(plan_.writer_bytes));

    const size_t group =
        std::max(least_group, divide_up(all_chunks, less(most_buckets, peers + 1) + 1));
    std::vector<Rank> own;
    for (size_t chunk = 0; chunk + 1 < chunks.size(); chunk += group)
        own.push_back(narrow(chunks[chunk].vertex));
    const auto all = cluster_.gather(own);
    for (unsigned peer = 0; peer < peers; ++peer) {
        cuts_.insert(cuts_.end(), all[peer].begin(), all[peer].end());
        owners_.resize(cuts_.size(), peer);
    }
    cuts_.push_back(cluster_.value_of(peers - 1, narrow<Rank>(chunks.back().vertex)));
    buckets_ = std::make_unique<Buckets>(pages, std::max<size_t>(owners_.size(), 1),
                                         plan_.writer_bytes, plan_.longest_record);
}

void SharedDeal::deal(ChunkLoop& loop) {
    loop.drop_chunk();
    const WorkPhase phase = loop.phase().on_at_most(plan_.threads);
    const unsigned self = cluster_.self();
    const uint64_t room = room_for_buckets(cluster_, phase.pages());
    Alarm is_full(cluster_);
    std::vector<Buckets::Writer> writers;
    const auto store_arrivals = [&](unsigned thread, unsigned /*from*/, std::string_view message) {
        while (!message.empty()) {
            const auto [bucket, bytes] = load<SentSegmentHead>(message.data());
            message.copy(writers[thread].claim(bucket, bytes), bytes, sizeof(SentSegmentHead));
            message.remove_prefix(sizeof(SentSegmentHead) + bytes);
        }
        if (buckets_->stored_bytes() >= room) is_full.raise();
    };
    Exchange exchange(cluster_, phase, cluster_.is_alone() ? 0 : loop.plan().chunk.bytes / 2,
                      cluster_.is_alone() ? 1 : buckets_->segment_bytes(), store_arrivals);

    const Budget budget = phase.budget().at_least(plan_.least_bytes);
    auto dealers = one_per_thread<Dealer>(plan_.threads, loop.graph(), needs_, plan_.band, budget);
    writers.reserve(plan_.threads);
    for (unsigned thread = 0; thread < plan_.threads; ++thread) {
        writers.emplace_back(
            *buckets_, budget, [&, thread](size_t bucket, std::string_view records) {
                if (owners_[bucket] == self) return false;
                char* to = exchange.sender(thread).claim(owners_[bucket],
                                                         sizeof(SentSegmentHead) + records.size());
                std::ranges::copy(
                    records, store(to, SentSegmentHead{narrow(bucket), narrow(records.size())}));
                return true;
            });
    }

    Bands bounds;
    for (const Rank cut : cuts_) bounds.push_back({cut});
    const ChunkFinder finder(bounds);
    BandCutter bands(loop.graph(), {narrow(next_[self].vertex), narrow(shares_[self + 1].vertex)},
                     plan_.band);
    bands.run(
        plan_.threads, [&](Position /*next*/) { return is_full.is_raised(); },
        [&](unsigned thread, Position from, Position to) {
            phase.monitor().check_stop();
            dealers[thread].deal(from, to, finder, writers[thread]);
            exchange.sender(thread).take_arrivals();
            if (buckets_->stored_bytes() >= room) is_full.raise();
        });
    flush_all(writers, plan_.threads);
    exchange.finish();
    flush_all(writers, plan_.threads);
    is_full.finish();
    next_ = cluster_.gather(bands.is_done() ? shares_[self + 1] : bands.position());
}

std::vector<Rank> SharedDeal::dealt_cones() const {
    std::vector<Rank> bounds;
    for (unsigned peer = 0; peer < next_.size(); ++peer) {
        bounds.push_back(narrow(shares_[peer].vertex));
        bounds.push_back(narrow(next_[peer].vertex));
    }
    return bounds;
}

bool SharedDeal::suits(const Needs& needs) const {
    return needs.note == needs_.note && needs.columns.is_directed == needs_.columns.is_directed &&
           needs.columns.value_kind == needs_.columns.value_kind;
}

void SharedDeal::meet(ChunkLoop& loop) {
    BucketMeeting meeting(loop, *buckets_);
    const Bands& chunks = loop.chunks();
    for (size_t chunk = 0; chunk + 1 < chunks.size(); ++chunk) {
        const auto [from, to] = std::pair(chunks[chunk], chunks[chunk + 1]);
        const auto end = std::ranges::upper_bound(cuts_, from.vertex);
        const auto bucket = narrow<size_t>(end - cuts_.begin() - 1);
        if (buckets_->is_empty(bucket)) continue;
        if (chunk + 2 < chunks.size()) loop.read_ahead(to, chunks[chunk + 2]);
        meeting.meet({bucket, from, to, ChunkLoop::Checked::kNotYet,
                      from.vertex != end[-1] || to.vertex != *end,
                      to.vertex == *end ? Afterwards::kFree : Afterwards::kKeep});
    }
}

}  // namespace trilith
