#include "checkpoint/checkpoint.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <thread>

#include "base/text.h"

namespace trilith {
namespace {

// It is raised whenever a segment or a note changes its form.
constexpr uint64_t kCheckpointVersion = 1;
constexpr std::string_view kCheckpointPrefix = "trilith-checkpoint-";

std::string what_differs(const SegmentFooter& footer, const WorkIdentity& own) {
    if (footer.version != kCheckpointVersion) return "another version of Trilith";
    if (footer.identity.inputs != own.inputs) return "other inputs, or inputs that have changed";
    if (footer.identity.options != own.options) return "other options";
    if (footer.identity.peers == own.peers) return "";
    return footer.identity.peers == 1 ? "a single process"
                                      : fmt::format("{} ranks", footer.identity.peers);
}

}  // namespace

void remove_checkpoint_files(const std::string& directory) {
    for (const std::string& name : names_in(directory)) {
        if (name.starts_with(kCheckpointPrefix)) remove_file(fmt::format("{}/{}", directory, name));
    }
}

Checkpoint::Checkpoint(std::string directory, WorkIdentity identity, unsigned peer,
                       const WorkPhase& phase)
    : directory_(std::move(directory)),
      identity_(identity),
      peer_(peer),
      monitor_(phase.monitor()) {
    constexpr size_t kLeastBytes = SegmentWriter::kParts * kBlockAlignment;
    constexpr size_t kUsefulBytes = 16 * kMiB;
    const size_t bytes = std::bit_floor(std::clamp(phase.bytes() / 8, kLeastBytes, kUsefulBytes));
    memory_ = BlockBuffer(phase.budget().set_aside(bytes), bytes);
    create_directory(directory_);
    lock();
    try {
        find_segments();
    } catch (...) {
        unlink(path_of("lock").c_str());
        throw;
    }
}

Checkpoint::~Checkpoint() {
    if (lock_.descriptor() < 0) return;
    unlink(path_of("open").c_str());
    unlink(path_of("lock").c_str());
}

std::string Checkpoint::path_of(std::string_view ending) const {
    return fmt::format("{}/{}{}.{}", directory_, kCheckpointPrefix, peer_, ending);
}

void Checkpoint::lock() {
    // A run that has just been killed holds its lock until its memory and files are freed.
    constexpr int kTries = 40;
    constexpr std::chrono::milliseconds kPause(25);
    const std::string path = path_of("lock");
    for (int tries = 0; tries < kTries; ++tries, std::this_thread::sleep_for(kPause)) {
        File file = File::open(path, O_RDWR | O_CREAT);
        if (flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0) {
            if (errno == EWOULDBLOCK) continue;
            monitor_.warn(fmt::format("{} cannot be locked; see that no other run uses it",
                                      printable(directory_)));
        }
        // Whoever held it may have removed it since it was opened.
        struct stat named {};
        if (stat(path.c_str(), &named) != 0 || named.st_ino != file.status().st_ino) continue;
        lock_ = std::move(file);
        return;
    }
    throw ResourceError(
        fmt::format("another run is using {}; wait for it, or give another --checkpoint",
                    printable(directory_)));
}

void Checkpoint::find_segments() {
    const std::string own = std::filesystem::path(path_of("")).filename();
    std::vector<size_t> numbers;
    for (const std::string& name : names_in(directory_)) {
        if (const auto number =
                name.starts_with(own) ? to_number(name.substr(own.size())) : std::nullopt)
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
                            "to begin again, or give another --checkpoint",
                            printable(directory_), other));
        }
        if (number == segments_.size() &&
            footer->nonce_before == (segments_.empty() ? 0 : segments_.back().nonce))
            segments_.push_back(*footer);
    }
    if (numbers.size() == segments_.size()) return;
    was_damaged_ = true;
    monitor_.warn(fmt::format("{} is missing or damaged, so the work from there on is done again",
                              printable(path_of(segments_.size()))));
    for (size_t i = numbers.size(); i > segments_.size(); --i) remove_file(path_of(numbers[i - 1]));
}

size_t Checkpoint::first_of(Work work) const {
    return first_failing(0, segments_.size(),
                         [&](size_t i) { return segments_[i].work < static_cast<uint64_t>(work); });
}

size_t Checkpoint::segments_of(Work work) const {
    return narrow<size_t>(
        std::ranges::count(segments_, static_cast<uint64_t>(work), &SegmentFooter::work));
}

std::optional<std::string> Checkpoint::last_note(Work work) {
    if (segments_of(work) == 0) return std::nullopt;
    const size_t last = first_of(work) + segments_of(work) - 1;
    std::string note;
    if (!read_footer(File::open(path_of(last), O_RDONLY), note)) fail_at(last);
    return note;
}

SegmentWriter& Checkpoint::begin() {
    open_.reset();
    return open_.emplace(path_of("open"), std::span(memory_.data(), memory_.size()));
}

void Checkpoint::keep(Work work, const std::string& note) {
    constexpr size_t kMostSyncs = 4;
    SegmentFooter footer{.version = kCheckpointVersion,
                         .identity = identity_,
                         .nonce_before = segments_.empty() ? 0 : segments_.back().nonce,
                         .work = static_cast<uint64_t>(work)};
    const auto file = std::make_shared<File>(open_.value().finish(footer, note));
    const std::string path = path_of(segments_.size());
    if (rename(path_of("open").c_str(), path.c_str()) != 0) fail_system("create", path);
    open_.reset();
    segments_.push_back(footer);
    monitor_.count_written(footer.body_bytes);
    for (; syncs_.size() >= kMostSyncs; syncs_.pop_front()) syncs_.front().get();
    syncs_.push_back(std::async([file, this] {
        file->sync();
        sync_directory(directory_);
    }));
}

void Checkpoint::end_writing() {
    open_.reset();
    memory_ = {};
    for (auto& sync : std::exchange(syncs_, {})) sync.get();
}

void Checkpoint::remove_from(size_t segment) {
    for (; segments_.size() > segment; segments_.pop_back())
        remove_file(path_of(segments_.size() - 1));
}

void Checkpoint::drop(Work work) { remove_from(first_of(work)); }

void Checkpoint::fail_at(size_t segment) {
    was_damaged_ = true;
    remove_from(segment);
    throw CheckpointDamaged(fmt::format("{} is damaged, so the work from there on is done again",
                                        printable(path_of(segment))));
}

void Checkpoint::replay(Work work, size_t segments, Threads threads, const BlockSteps& steps) {
    struct Damage {};
    struct alignas(kCacheLine) Reader {
        SmallBuffer<StoredBlock, 1> block;
        uint64_t offset = 0;
    };
    std::vector<Reader> readers(threads);
    const size_t first = first_of(work);
    for (size_t segment = first; segment < first + segments; ++segment) {
        const SegmentFooter& footer = segments_[segment];
        const File file = File::open(path_of(segment), O_RDONLY);
        posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_SEQUENTIAL);
        uint64_t next = 0;
        const auto take = [&](unsigned thread) {
            if (next == footer.body_bytes) return false;
            BlockHead& head = readers[thread].block[0].head;
            if (!read_head(file, footer, next, head)) throw Damage();
            readers[thread].offset = std::exchange(next, next + sizeof head + head.bytes);
            return true;
        };
        const auto check_and_work = [&](unsigned thread) {
            StoredBlock& block = readers[thread].block[0];
            if (!read_body(file, footer, readers[thread].offset, block)) throw Damage();
            monitor_.check_stop();
            monitor_.count_read(block.head.bytes);
            steps.work(thread, block);
        };
        try {
            run_ordered(threads, {take, check_and_work, steps.give, steps.follow});
        } catch (const Damage&) {
            fail_at(segment);
        }
    }
}

void Checkpoint::check(Threads threads) {
    try {
        replay(Work::kRows, segments_.size(), threads, {[](unsigned, const StoredBlock&) {}});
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
    remove_file(path_of("open"));
    // Those of ranks that an earlier run had, and this one has not.
    if (peer_ == 0) remove_checkpoint_files(directory_);
    remove_file(path_of("lock"));
    lock_ = {};
    for_each_task(threads, held.size(), [&](unsigned /*thread*/, uint64_t i) { held[i] = {}; });
}

}  // namespace trilith
