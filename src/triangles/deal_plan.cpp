#include "triangles/deal_plan.h"

#include "triangles/dealt_cones.h"

namespace trilith {

DealPlan plan_dealing(const ListPlan& listing, const GraphShape& graph, const Needs& needs,
                      size_t chunks, bool goes_to_disk) {
    // Bands of this size are dealt within the processor's cache.
    constexpr size_t kBandEdges = 32 * kKiB;
    constexpr size_t kBandLists = 4 * kColumnBlock;
    const size_t list = graph.longest_list + 1;
    const size_t longest = longest_dealt_cone(needs, list);
    const size_t per_edge = Dealer::bytes_per_edge(needs);
    const Need for_dealer{1, list * per_edge, kBandEdges * per_edge};
    const Need for_writer{4, Buckets::least_writer_bytes(longest)};
    const auto most_threads = [&](size_t bytes) {
        return bytes / (for_dealer.least + for_writer.least);
    };
    const auto passes = [&](size_t bytes, size_t threads, size_t count) {
        return divide_up(
            count, Buckets::count_for(divide(bytes / threads, for_dealer, for_writer)[1], longest));
    };

    const size_t bytes = listing.chunk.bytes;
    // Two threads would also have the memory of the other threads' stacks.
    const size_t bytes_of_two = std::max(listing.chunk_bytes_on_two_threads, bytes) / 10 * 11;
    const uint64_t passes_of_two =
        passes(bytes_of_two, std::clamp<size_t>(most_threads(bytes_of_two), 1, 2),
               std::max<size_t>(less(chunks, 1) * bytes / (bytes_of_two + 1), 1));
    DealPlan plan{.threads = listing.threads.at_most(most_threads(bytes))};
    plan.threads = plan.threads.at_most(first_failing(3, plan.threads + 1,
                                                      [&](size_t threads) {
                                                          return passes(bytes, threads, chunks) <=
                                                                 2 * passes_of_two;
                                                      }) -
                                        1);
    if (listing.chunk_bytes_on_two_threads > bytes &&
        passes(bytes, plan.threads, chunks) > 2 * passes_of_two)
        plan.threads = plan.threads.at_most(1);

    const auto [dealer, writer] = divide(bytes / plan.threads, for_dealer, for_writer);
    // The lists and ids of a band take the room of a scanned block, which is idle.
    plan.band = listing.block;
    plan.band.lists = std::min(plan.band.lists, kBandLists);
    plan.band.edges = dealer / per_edge;
    plan.chunks_at_once = std::min(chunks, Buckets::count_for(writer, longest));
    // A segment fits a block, unless the longest list forbids that. Only a disk needs large ones.
    const size_t most_segment =
        std::min(listing.block.edges * sizeof(Rank),
                 goes_to_disk ? SIZE_MAX : 2 * Buckets::kEfficientSegmentBytes);
    plan.writer_bytes = std::min(writer, Buckets::segments_for(plan.chunks_at_once) * most_segment);
    plan.segment_bytes =
        Buckets::segment_bytes_for(plan.chunks_at_once, plan.writer_bytes, longest);
    plan.longest_record = longest;
    plan.least_bytes = for_dealer.least + for_writer.least + plan.band.bytes +
                       plan.band.lists * (sizeof(uint32_t) + sizeof(Id));
    return plan;
}

}  // namespace trilith
