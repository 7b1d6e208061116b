#include "prepare/checkpoint/checkpoint.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <numeric>

#include "prepare/checkpoint/own_files.h"
#include "runtime/directory_lock.h"

namespace trilith {
namespace {

// It is raised whenever a segment or a note changes its form.
constexpr uint64_t kCheckpointVersion = 4;

struct BlockIsDamaged {};

std::string what_differs(const SegmentFooter& footer, const WorkIdentity& own) {
    if (footer.version != kCheckpointVersion) return "another version of Trilith";
    if (footer.identity.inputs != own.inputs) return "other inputs, or inputs that have changed";
    if (footer.identity.options != own.options) return "other options";
    if (footer.identity.peers == own.peers) return "";
    return footer.identity.peers == 1 ? "a single process"
                                      : fmt::format("{} ranks", footer.identity.peers);
}

}  // namespace

Checkpoint::Checkpoint(std::string directory, WorkIdentity identity, unsigned peer,
                       const WorkPhase& phase)
    : directory_(std::move(directory)),
      identity_(identity),
      peer_(peer),
      open_path_(path_of("open")),
      monitor_(phase.monitor()) {
    constexpr size_t kLeastBytes = SegmentWriter::kParts * kBlockAlignment;
    constexpr size_t kUsefulBytes = 16 * kMiB;
    const size_t bytes = std::bit_floor(std::clamp(phase.bytes() / 8, kLeastBytes, kUsefulBytes));
    // This pays for stacks: those of the threads that write and sync, and a StoredBlock on that of
    // each worker.
    of_threads_ = phase.budget().set_aside(
        std::min(phase.bytes() / 8, (phase.threads() + 4) * kSmallBufferBytes));
    memory_ = BlockBuffer(phase.budget().set_aside(bytes), bytes);
    create_private_directory(directory_);
    lock_ = lock_directory(directory_, fmt::format("{}{}.lock", kCheckpointPrefix, peer_),
                           S_IRUSR | S_IWUSR);
    try {
        find_segments();
        // A mark left by an earlier run would point to work that this run is about to replace.
        remove_finish_mark(directory_);
    } catch (...) {
        unlink(lock_.name().c_str());
        throw;
    }
}

Checkpoint::~Checkpoint() {
    if (lock_.descriptor() < 0) return;
    unlink(open_path_.c_str());
    unlink(lock_.name().c_str());
}

std::string Checkpoint::path_of(std::string_view ending) const {
    return fmt::format("{}/{}{}.{}", directory_, kCheckpointPrefix, peer_, ending);
}

void Checkpoint::find_segments() {
    const std::string own = std::filesystem::path(path_of("")).filename();
    std::vector<size_t> numbers;
    for (const std::string& name : names_in(directory_)) {
        if (const auto number =
                name.starts_with(own) ? segment_number(name.substr(own.size())) : std::nullopt)
            numbers.push_back(*number);
    }
    std::ranges::sort(numbers);
    std::string note;
    for (const size_t number : numbers) {
        const auto footer = read_footer(File::open(path_of(number), O_RDONLY), note);
        if (!footer) continue;
        if (const std::string other = what_differs(*footer, identity_); !other.empty()) {
            throw InputError(
                fmt::format("the checkpoint in {} was made by a run with {}; empty the directory "
                            "to begin again, or give another {}",
                            printable(directory_), other, option("checkpoint")));
        }
        if (number == segments_.size() &&
            footer->nonce_before == (segments_.empty() ? 0 : segments_.back().nonce))
            segments_.push_back(*footer);
    }
    is_resumed_ = !segments_.empty();
    if (numbers.size() == segments_.size()) return;
    monitor_.warn(fmt::format("{} is missing or damaged, so the work from there on is done again",
                              printable(path_of(segments_.size()))));
    for (size_t i = numbers.size(); i > segments_.size(); --i) remove_file(path_of(numbers[i - 1]));
}

std::vector<size_t> Checkpoint::segments_of(Work work) const {
    std::vector<size_t> numbers;
    for (size_t i = 0; i < segments_.size(); ++i) {
        if (segments_[i].work == static_cast<uint64_t>(work)) numbers.push_back(i);
    }
    return numbers;
}

std::string Checkpoint::read_note(size_t segment) {
    std::string note;
    if (!read_footer(File::open(path_of(segment), O_RDONLY), note)) fail_at(segment);
    return note;
}

SegmentWriter& Checkpoint::begin() {
    open_.reset();
    // One that an earlier run has left may have other permissions.
    remove_file(open_path_);
    return open_.emplace(open_private_file(open_path_, O_WRONLY | O_EXCL),
                         std::span(memory_.data(), memory_.size()), is_resumed_);
}

void Checkpoint::keep(Work work, const std::string& note) {
    constexpr size_t kMostSyncs = 32;
    SegmentFooter footer{.version = kCheckpointVersion,
                         .identity = identity_,
                         .nonce_before = segments_.empty() ? 0 : segments_.back().nonce,
                         .work = static_cast<uint64_t>(work)};
    const auto file = std::make_shared<File>(open_.value().finish(footer, note));
    const std::string path = path_of(segments_.size());
    if (rename(open_path_.c_str(), path.c_str()) != 0) fail_system("create", path);
    open_.reset();
    segments_.push_back(footer);
    monitor_.count_written(footer.body_bytes);
    for (; syncs_.size() >= kMostSyncs; syncs_.pop_front()) syncs_.front().get();
    syncs_.push_back(std::async([file, this] {
        file->sync();
        sync_directory(directory_);
    }));
}

void Checkpoint::free_blocks(Work work) {
    std::vector<std::pair<std::string, uint64_t>> bodies;
    for (const size_t segment : segments_of(work))
        bodies.emplace_back(path_of(segment), segments_[segment].body_bytes);
    // Where the file system cannot punch holes, the blocks stay until the checkpoint is emptied.
    const auto punch = [bodies](std::deque<std::future<void>> earlier) {
        for (auto& sync : earlier) sync.get();
        for (const auto& [path, bytes] : bodies) {
            const File file(open(path.c_str(), O_WRONLY | O_CLOEXEC), path);
            fallocate(file.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                      narrow<off_t>(bytes));
        }
    };
    auto task = std::async(punch, std::exchange(syncs_, {}));
    syncs_.push_back(std::move(task));
}

void Checkpoint::end_writing() {
    open_.reset();
    memory_ = {};
    of_threads_ = {};
    for (auto& sync : std::exchange(syncs_, {})) sync.get();
}

void Checkpoint::remove_from(size_t segment) {
    // No new segment may take the name of one whose blocks are still to be freed.
    for (const auto& sync : syncs_) sync.wait();
    for (; segments_.size() > segment; segments_.pop_back())
        remove_file(path_of(segments_.size() - 1));
}

void Checkpoint::drop(Work work) {
    if (has(work)) remove_from(segments_of(work).front());
}

void Checkpoint::fail_at(size_t segment) {
    remove_from(segment);
    throw CheckpointDamaged(fmt::format("{} is damaged, so the work from there on is done again",
                                        printable(path_of(segment))));
}

void Checkpoint::replay_blocks(size_t segment, const NextBlock& next, Threads threads,
                               const BlockSteps& steps) {
    struct alignas(kCacheLine) BlockReader {
        SmallBuffer<StoredBlock, 1> block;
        std::optional<uint64_t> offset;
    };
    std::vector<BlockReader> readers(threads);
    const SegmentFooter footer = segments_[segment];
    const File file = File::open(path_of(segment), O_RDONLY);
    const auto take = [&](unsigned thread) {
        return (readers[thread].offset = next(file, readers[thread].block[0].head)).has_value();
    };
    const auto check_and_work = [&](unsigned thread) {
        StoredBlock& block = readers[thread].block[0];
        if (!read_body(file, footer, readers[thread].offset.value_or(0), block))
            throw BlockIsDamaged();
        monitor_.check_stop();
        monitor_.count_read(block.head.bytes);
        steps.work(thread, block);
    };
    try {
        run_ordered(threads, {take, check_and_work, steps.give, steps.follow});
    } catch (const BlockIsDamaged&) {
        fail_at(segment);
    }
}

void Checkpoint::replay(std::span<const size_t> segments, Threads threads, const BlockSteps& steps,
                        Shard stretch) {
    constexpr uint64_t kAheadBytes = 16 * kMiB;
    uint64_t total = 0;
    for (const size_t segment : segments) total += segments_[segment].body_bytes;
    uint64_t first = total / stretch.count * stretch.index;
    uint64_t end = stretch.index + 1 == stretch.count ? total : first + total / stretch.count;
    for (const size_t segment : segments) {
        const SegmentFooter footer = segments_[segment];
        const uint64_t stop = std::min(end, footer.body_bytes);
        uint64_t at = 0;
        uint64_t asked_for = first;
        const auto next = [&](const File& file, BlockHead& head) -> std::optional<uint64_t> {
            for (; asked_for < std::min(at + kAheadBytes, stop); asked_for += kMiB)
                file.read_ahead(asked_for, kMiB);
            while (at < stop) {
                if (!read_head(file, footer, at, head)) throw BlockIsDamaged();
                const uint64_t offset = std::exchange(at, at + sizeof head + head.bytes);
                if (offset >= first) return offset;
            }
            return std::nullopt;
        };
        if (first < stop) replay_blocks(segment, next, threads, steps);
        first = less(first, footer.body_bytes);
        end = less(end, footer.body_bytes);
    }
}

void Checkpoint::replay_at(size_t segment, std::span<const uint64_t> offsets, Threads threads,
                           const BlockSteps& steps) {
    constexpr size_t kAheadBlocks = 128;
    size_t taken = 0;
    size_t asked_for = 0;
    const auto next = [&](const File& file, BlockHead& head) -> std::optional<uint64_t> {
        for (; asked_for < std::min(taken + kAheadBlocks, offsets.size()); ++asked_for)
            file.read_ahead(offsets[asked_for], StoredBlock::kMostBytes);
        if (taken == offsets.size()) return std::nullopt;
        if (!read_head(file, segments_[segment], offsets[taken], head)) throw BlockIsDamaged();
        return offsets[taken++];
    };
    replay_blocks(segment, next, threads, steps);
}

void Checkpoint::check(Threads threads) {
    try {
        std::vector<size_t> all(segments_.size());
        std::iota(all.begin(), all.end(), 0);
        replay(all, threads, {[](unsigned, const StoredBlock&) {}});
    } catch (const CheckpointDamaged& damage) {
        monitor_.warn(damage.what());
    }
}

void Checkpoint::clear(Threads threads) {
    // Freeing a file's space takes a while, and is put off until the names are gone. A run that is
    // killed in between has then not left half a checkpoint.
    constexpr size_t kMostHeld = 64;
    syncs_.clear();
    std::vector<File> held;
    for (size_t i = 0; i < std::min(segments_.size(), kMostHeld); ++i)
        held.emplace_back(open(path_of(i).c_str(), O_RDONLY | O_CLOEXEC), "");
    remove_from(0);
    remove_file(open_path_);
    // An earlier run may have had more peers, whose files nobody else would remove.
    if (peer_ == 0) remove_checkpoint_files(directory_);
    remove_file(lock_.name());
    lock_ = {};
    for_each_task(threads, held.size(), [&](unsigned /*thread*/, uint64_t i) { held[i] = {}; });
}

}  // namespace trilith
