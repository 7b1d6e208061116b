#include "prepare/stages/joint_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <random>

#include "cluster/shared_columns.h"
#include "graph/prepared_file.h"
#include "runtime/system.h"

namespace trilith {
namespace {

// Processes that agree in this can name each other in /proc. It is empty if that is unknown.
std::string space_of_processes() {
    const std::string boot = boot_id();
    std::error_code error;
    const std::string space = std::filesystem::read_symlink("/proc/self/ns/pid", error);
    const bool is_own_proc =
        std::filesystem::read_symlink("/proc/self", error) == std::to_string(getpid());
    return boot.empty() || space.empty() || !is_own_proc ? "" : boot + space;
}

}  // namespace

JointFile::JointFile(Cluster& cluster, OutputFile* file, Pages& pages, bool is_read_back)
    : cluster_(cluster),
      monitor_(pages.monitor()),
      is_read_back_(is_read_back),
      path_(),
      kept_(std::make_shared<Spool>(pages)) {
    if (cluster.value_of(0, file != nullptr && file->can_be_shared())) open_shared(file);
}

// A file without a name leaves nothing behind, however the job ends. A hidden name is removed by
// any peer that outlives the leader. A random mark shows that all have found the same file.
void JointFile::open_shared(OutputFile* file) {
    const std::string space = space_of_processes();
    const bool is_one_node =
        cluster_.holds_for_all(space == cluster_.value_of(0, space) && !space.empty());
    path_ = cluster_.value_of(0, file != nullptr ? file->share(!is_one_node) : path_);
    if (path_.is_a_name && !cluster_.leads()) name_.emplace(TemporaryName::Adopted{path_.path});
    const std::string name = cluster_.value_of(0, file != nullptr ? file->name() : "");
    std::random_device random;
    uint64_t mark = join(random(), random());
    if (cluster_.leads()) file->mark(bytes_of(mark), path_.is_a_name);
    mark = cluster_.value_of(0, mark);
    File opened(open(path_.path.c_str(), O_RDWR | O_CLOEXEC), name);
    uint64_t found = ~mark;
    if (opened.descriptor() >= 0 && pread(opened.descriptor(), &found, sizeof found, 0) < 0)
        fail_system("read", opened.name());
    page_bytes_ = std::ranges::max(cluster_.gather(system_page_bytes()));
    if (cluster_.holds_for_all(found == mark)) shared_ = std::move(opened);
}

void JointFile::keep(uint64_t offset, std::string_view bytes) {
    if (bytes.empty()) return;
    if (extents_.empty() || extents_.back().end() != offset) extents_.push_back({offset, 0});
    extents_.back().bytes += bytes.size();
    kept_->append(bytes.data(), bytes.size());
}

void JointFile::write_at(uint64_t offset, std::string_view bytes) {
    if (!shared_) return keep(offset, bytes);
    if (offset != next_) {
        keep(next_ - page_.size(), page_);
        page_.clear();
    }
    next_ = offset + bytes.size();
    const uint64_t boundary = round_up(offset, page_bytes_);
    page_ += bytes.substr(0, boundary - offset);
    if (next_ < boundary) return;
    page_.size() == page_bytes_ ? write_pages(boundary - page_bytes_, page_)
                                : keep(boundary - page_.size(), page_);
    bytes.remove_prefix(boundary - offset);
    const size_t whole = bytes.size() / page_bytes_ * page_bytes_;
    write_pages(boundary, bytes.substr(0, whole));
    page_ = bytes.substr(whole);
}

void JointFile::write_pages(uint64_t offset, std::string_view pages) {
    constexpr uint64_t kFlushBytes = 16 * kMiB;
    if (unflushed_.end() != offset || unflushed_.bytes >= kFlushBytes) {
        start_flushing();
        unflushed_ = {offset, 0};
    }
    shared_.value().write_at(offset, pages.data(), pages.size());
    monitor_.count_written(pages.size());
    unflushed_.bytes += pages.size();
}

void JointFile::start_flushing() {
    constexpr size_t kMostFlushing = 2;
    if (unflushed_.bytes == 0) return;
    shared_.value().start_flushing(unflushed_.offset, unflushed_.bytes);
    if (!is_read_back_) flushing_.push_back(unflushed_);
    // The peers of one node take turns in the file, and a turn is spent mostly on getting pages.
    for (; flushing_.size() > kMostFlushing; flushing_.pop_front())
        shared_.value().drop_from_cache(flushing_.front().offset, flushing_.front().bytes);
}

void JointFile::write_kept(const WorkPhase& phase) {
    constexpr size_t kPieceBytes = kKiB;
    keep(next_ - page_.size(), page_);
    const auto write = [&](unsigned /*thread*/, unsigned /*from*/, std::string_view message) {
        for (; !message.empty(); message.remove_prefix(sizeof(Extent) + kPieceBytes)) {
            const auto [offset, bytes] = load<Extent>(message.data());
            shared_.value().write_at(offset, message.data() + sizeof(Extent), bytes);
            monitor_.count_written(bytes);
        }
    };
    Exchange exchange(cluster_, phase.on_at_most(1), phase.bytes(), sizeof(Extent) + kPieceBytes,
                      write);
    uint64_t first = 0;
    for (const auto [offset, bytes] : extents_) {
        for (uint64_t done = 0; done < bytes; done += kPieceBytes) {
            const Extent piece{offset + done, std::min(kPieceBytes, bytes - done)};
            char* record = exchange.sender(0).claim(0, sizeof piece + kPieceBytes);
            kept_->read(first + done, store(record, piece), piece.bytes);
        }
        first += bytes;
    }
    exchange.finish();
}

void JointFile::sync(const WorkPhase& phase) {
    write_kept(phase);
    shared_.value().sync();
    cluster_.wait_for_all();
}

PreparedBytes JointFile::read_back(bool is_for_all, const WorkPhase& phase) {
    if (shared_) {
        write_kept(phase);
        // A network file system shows what others have written only to those who open it after.
        if (path_.is_a_name) shared_->sync();
        cluster_.wait_for_all();
        PreparedBytes whole = bytes_of_file(File::open(path_.path, O_RDONLY), monitor_);
        cluster_.wait_for_all();
        return whole;
    }
    const uint64_t size = cluster_.sum(kept_->size());
    const unsigned takers = is_for_all ? cluster_.size() : 1;
    ColumnMover<char> mover(cluster_, phase, cluster_.self() < takers ? size : 0);
    const Column<char> kept(std::exchange(kept_, nullptr));
    for (unsigned i = 0; i < takers; ++i) {
        uint64_t first = 0;
        for (const auto [offset, bytes] : extents_)
            mover.send((cluster_.self() + i) % takers, offset, kept,
                       std::exchange(first, first + bytes), bytes);
    }
    return {mover.finish().storage(), "the prepared graph"};
}

}  // namespace trilith
