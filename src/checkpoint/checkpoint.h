// The finished work of one peer's preparing, as a chain of segments in a directory. What they hold
// does not depend on the budget or the threads.
//
// A segment gets its name when it is complete, which is enough for a run that is killed. It is then
// synced in the background. If the power fails before that, its checksums tell, and the
// chain ends at the segment before.
#pragma once

#include <deque>
#include <future>

#include "base/errors.h"
#include "base/record.h"
#include "checkpoint/segment.h"
#include "scratch/work_phase.h"

namespace trilith {

/// The segment and those after it have been removed, so another try does their work again.
class CheckpointDamaged : public ResourceError {
public:
    using ResourceError::ResourceError;
};

/// How much of a job of that many bytes goes into one segment.
inline uint64_t checkpoint_step(uint64_t bytes, const Tuning& tuning) {
    constexpr uint64_t kSegments = 16;
    constexpr uint64_t kMostBytes = 4096 * kMiB;
    return std::clamp(bytes / kSegments, tuning.least_checkpoint_bytes, kMostBytes);
}

/// Those of all peers, whoever holds their locks.
void remove_checkpoint_files(const std::string& directory);

class Checkpoint {
public:
    /// Makes the directory and locks it. It throws if that is in use, or holds other work.
    Checkpoint(std::string directory, WorkIdentity identity, unsigned peer, const WorkPhase& phase);
    Checkpoint(const Checkpoint&) = delete;
    Checkpoint& operator=(const Checkpoint&) = delete;
    ~Checkpoint();

    size_t segments_of(Work work) const;
    /// Whether segments had to be dropped as damaged.
    bool was_damaged() const { return was_damaged_; }
    /// That of the last segment of this work.
    template <class Note>
    std::optional<Note> note_of(Work work) {
        const auto note = last_note(work);
        return note ? std::optional(from_record<Note>(*note)) : std::nullopt;
    }

    /// Begins the next segment. One that has been begun and not kept is lost.
    SegmentWriter& begin();
    void keep(Work work, const std::string& note);
    /// Removes this work, and all that comes after it.
    void drop(Work work);

    /// As in OrderedSteps, for the blocks of the first segments of some work.
    struct BlockSteps {
        std::function<void(unsigned thread, const StoredBlock& block)> work;
        std::function<void(unsigned thread)> give = [](unsigned) {};
        std::function<void(unsigned thread)> follow = nullptr;
    };
    void replay(Work work, size_t segments, Threads threads, const BlockSteps& steps);
    /// Reads everything, and drops what is damaged with a warning.
    void check(Threads threads);

    /// Waits for the disk, and frees its memory. No further segment may be begun.
    void end_writing();
    /// Removes all its files, and the lock last.
    void clear(Threads threads);

private:
    std::string path_of(std::string_view ending) const;
    std::string path_of(size_t segment) const { return path_of(fmt::format("{:06}", segment)); }
    void lock();
    void find_segments();
    void remove_from(size_t segment);
    size_t first_of(Work work) const;
    std::optional<std::string> last_note(Work work);
    [[noreturn]] void fail_at(size_t segment);

    std::string directory_;
    WorkIdentity identity_;
    unsigned peer_;
    Monitor& monitor_;
    File lock_;
    std::vector<SegmentFooter> segments_;
    BlockBuffer memory_;
    std::optional<SegmentWriter> open_;
    std::deque<std::future<void>> syncs_;
    bool was_damaged_ = false;
};

}  // namespace trilith
