// The late join for triangles whose ids have 32 bits. Their rows stay numbers, and are spelt many
// at a time once they are complete.
#pragma once

#include "triangles/rows/waiting_rows.h"

namespace trilith {

class NarrowJoin {
public:
    /// Gets complete rows, on all threads.
    using Take = std::function<void(unsigned thread, const NarrowFans& fans)>;

    /// It keeps the ids of up to `most_hubs` first ranks in memory, as far as they fit `hub_bytes`.
    NarrowJoin(const WorkPhase& phase, const Ids& ids, const Format& format, Rank most_hubs,
               size_t hub_bytes, WaitingRows& waiting, Take take);

    /// The last of each row is a rank. Rows whose id is at hand are passed on, and the others wait.
    void add(unsigned thread, const NarrowFans& fans);
    /// Passes on all that waits. No other thread may be running.
    void finish(const Budget& budget);

private:
    void put_off(unsigned thread, const NarrowFans& fans);
    void join_records(unsigned thread, std::span<const char> records, WaitingRows::Loaded loaded,
                      const uint32_t* table) const;

    Threads threads_;
    const Ids& ids_;
    WaitingRows& waiting_;
    Take take_;
    // The hubs have one of these: their ids, or their digits if the format can take those.
    Buffer<uint32_t> hub_ids_;
    Buffer<uint64_t> hub_digits_;
};

}  // namespace trilith
