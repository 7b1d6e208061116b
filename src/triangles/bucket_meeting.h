// Meets chunks with the cones that have been dealt to buckets.
#pragma once

#include "storage/buckets.h"
#include "triangles/chunk_loop.h"

namespace trilith {

class BucketMeeting {
public:
    BucketMeeting(ChunkLoop& loop, Buckets& buckets, double progress_per_byte = 0);

    struct Pairing {
        size_t bucket;
        /// The chunk.
        Position from;
        Position to;
        ChunkLoop::Checked checked;
        /// Whether the bucket's cones may have pivots outside the chunk.
        bool is_wider = false;
        Afterwards afterwards = Afterwards::kFree;
    };
    void meet(const Pairing& pairing);

private:
    void meet_block(unsigned thread, std::span<const char> segments, bool is_wider);

    ChunkLoop& loop_;
    Buckets& buckets_;
    double progress_per_byte_;
    std::vector<Buffer<Cone>> cones_;
    Buckets::Readers readers_;
};

}  // namespace trilith
