#include "triangles/bucket_meeting.h"

#include "triangles/dealt_cones.h"

namespace trilith {
namespace {

// A thread holds two batches.
size_t bytes_of_dealt_batch(const ChunkLoop& loop) {
    return std::max(
        loop.plan().block.edges * sizeof(Rank),
        std::min(loop.spare_bytes() / 2 / loop.plan().threads, Buckets::kMostBatchBytes));
}

// Keeps the cones that reach the chunk, with only their pivots there. Returns how many they are.
size_t clip_to(const Chunk& chunk, const Rank* words, std::span<Cone> cones) {
    size_t count = 0;
    for (Cone cone : cones) {
        const Rank* first =
            first_not_below(words + cone.pivots_begin, words + cone.end, chunk.first);
        cone.end = narrow(first_not_below(first, words + cone.end, chunk.end) - words);
        cone.pivots_begin = narrow(first - words);
        cones[count] = cone;
        count += static_cast<size_t>(cone.pivots_begin < cone.end);
    }
    return count;
}

}  // namespace

BucketMeeting::BucketMeeting(ChunkLoop& loop, Buckets& buckets, double progress_per_byte)
    : loop_(loop),
      buckets_(buckets),
      progress_per_byte_(progress_per_byte),
      cones_(one_per_thread<Buffer<Cone>>(loop.plan().threads, loop.phase().budget(),
                                          loop.plan().block.lists)),
      readers_(loop.phase().budget(), loop.plan().threads, bytes_of_dealt_batch(loop)) {
    readers_.pauses = [&loop] { return loop.pauses(); };
}

void BucketMeeting::meet(const Pairing& pairing) {
    const size_t segment_bytes = buckets_.segment_bytes();
    const size_t block_bytes =
        std::max<size_t>(loop_.plan().block.edges * sizeof(Rank) / segment_bytes, 1) *
        segment_bytes;
    const auto take = [&](unsigned thread, std::span<const char> batch) {
        for (size_t at = 0; at < batch.size(); at += block_bytes)
            meet_block(thread, batch.subspan(at, std::min(block_bytes, batch.size() - at)),
                       pairing.is_wider);
        loop_.phase().monitor().advance(
            static_cast<uint64_t>(progress_per_byte_ * static_cast<double>(batch.size())));
    };
    // Long lists need large blocks to repay their marking, but every thread is to have several.
    constexpr size_t kBlocksPerThread = 4;
    if (loop_.graph().longest_list >= kLeastListForLargeBlocks) {
        readers_.cached_batch_bytes =
            std::min(readers_.batch_bytes,
                     std::max(kCachedBatchBytes, buckets_.bytes_of(pairing.bucket) /
                                                     kBlocksPerThread / readers_.threads));
    }
    std::optional<uint64_t> next = 0;
    loop_.run_chunk(pairing.from, pairing.to, pairing.checked, [&] {
        next = buckets_.read(pairing.bucket, readers_, pairing.afterwards, take, *next);
        return !next;
    });
}

void BucketMeeting::meet_block(unsigned thread, std::span<const char> segments, bool is_wider) {
    const std::span words(reinterpret_cast<const Rank*>(segments.data()),
                          segments.size() / sizeof(Rank));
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
    buckets_.for_each_segment<Rank>(segments, [&](std::span<const Rank> records) {
        uint32_t at = narrow(records.data() - words.data());
        for (const uint32_t end = at + narrow(records.size()); at < end;) {
            const size_t more = read_dealt_cones(words.data(), at, end, needs, loop_.chunk().first,
                                                 cones.slice(count, room - count));
            count +=
                is_wider ? clip_to(loop_.chunk(), words.data(), cones.slice(count, more)) : more;
            if (count == room) process();
        }
    });
    process();
}

}  // namespace trilith
