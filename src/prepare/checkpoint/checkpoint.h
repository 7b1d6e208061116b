// The finished work of one peer's preparing, as a chain of segments in a directory. What they hold
// does not depend on the budget or the threads.
//
// A segment gets its name when it is complete, which is enough for a run that is killed. It is then
// synced in the background. If the power fails before that, its checksums tell, and the
// chain ends at the segment before.
#pragma once

#include <deque>
#include <future>

#include "prepare/checkpoint/segment.h"
#include "runtime/errors.h"
#include "runtime/record.h"
#include "storage/work_phase.h"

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

class Checkpoint {
public:
    /// Makes the directory and locks it. It throws if that is in use, or holds other work.
    Checkpoint(std::string directory, WorkIdentity identity, unsigned peer, const WorkPhase& phase);
    Checkpoint(const Checkpoint&) = delete;
    Checkpoint& operator=(const Checkpoint&) = delete;
    ~Checkpoint();

    /// Whether an earlier run has left any work.
    bool is_resumed() const { return is_resumed_; }

    /// The numbers of the segments that hold this work, rising.
    std::vector<size_t> segments_of(Work work) const;
    bool has(Work work) const { return !segments_of(work).empty(); }
    template <class Note>
    Note note_of(size_t segment) {
        return from_record<Note>(read_note(segment));
    }
    template <class Note>
    std::optional<Note> last_note_of(Work work) {
        return has(work) ? std::optional(note_of<Note>(segments_of(work).back())) : std::nullopt;
    }

    /// Begins the next segment. One that has been begun and not kept is lost.
    SegmentWriter& begin();
    void keep(Work work, const std::string& note);
    /// Frees the blocks of work that later work has made needless, once that is synced. They count
    /// as damaged if they are wanted after all.
    void free_blocks(Work work);
    /// Removes this work, and all that comes after it.
    void drop(Work work);

    /// What is done with each block that is read back. The steps run as those of OrderedSteps do.
    struct BlockSteps {
        std::function<void(unsigned thread, const StoredBlock& block)> work;
        std::function<void(unsigned thread)> give = [](unsigned) {};
        std::function<void(unsigned thread)> follow = nullptr;
    };
    /// All blocks of the segments, or one of several equal stretches of them.
    void replay(std::span<const size_t> segments, Threads threads, const BlockSteps& steps,
                Shard stretch = {});
    void replay_at(size_t segment, std::span<const uint64_t> offsets, Threads threads,
                   const BlockSteps& steps);
    /// Reads all blocks. The first damaged segment and all later ones are dropped, with a warning.
    void check(Threads threads);

    /// Waits for the disk, and frees its memory. No further segment may be begun.
    void end_writing();
    /// Removes all its files, and the lock last.
    void clear(Threads threads);

private:
    std::string path_of(std::string_view ending) const;
    std::string path_of(size_t segment) const { return path_of(fmt::format("{:06}", segment)); }
    void find_segments();
    void remove_from(size_t segment);
    std::string read_note(size_t segment);
    /// It gives the offset of the next block and reads its head, or gives nothing at the end.
    using NextBlock = std::function<std::optional<uint64_t>(const File& file, BlockHead& head)>;
    void replay_blocks(size_t segment, const NextBlock& next, Threads threads,
                       const BlockSteps& steps);
    [[noreturn]] void fail_at(size_t segment);

    std::string directory_;
    WorkIdentity identity_;
    unsigned peer_;
    std::string open_path_;  // Of the segment that is being written.
    Monitor& monitor_;
    File lock_;
    std::vector<SegmentFooter> segments_;
    Budget of_threads_;
    BlockBuffer memory_;
    std::optional<SegmentWriter> open_;
    std::deque<std::future<void>> syncs_;
    bool is_resumed_ = false;
};

}  // namespace trilith
