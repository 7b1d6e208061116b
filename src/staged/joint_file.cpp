#include "staged/joint_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <random>

#include "base/system.h"
#include "cluster/shared_columns.h"
#include "graph/prepared_file.h"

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
    if (cluster_.holds_for_all(found == mark)) shared_ = std::move(opened);
}

void JointFile::write_at(uint64_t offset, std::string_view bytes) {
    constexpr uint64_t kFlushBytes = 16 * kMiB;
    if (extents_.empty() || extents_.back().offset + extents_.back().bytes != offset) {
        start_flushing();
        extents_.push_back({offset, 0});
    }
    extents_.back().bytes += bytes.size();
    if (!shared_) return void(kept_->append(bytes.data(), bytes.size()));
    shared_->write_at(offset, bytes.data(), bytes.size());
    monitor_.count_written(bytes.size());
    unflushed_ += bytes.size();
    if (unflushed_ >= kFlushBytes) start_flushing();
}

void JointFile::start_flushing() {
    constexpr size_t kMostFlushing = 2;
    if (unflushed_ == 0) return;
    const uint64_t end = extents_.back().offset + extents_.back().bytes;
    shared_->start_flushing(end - unflushed_, unflushed_);
    if (!is_read_back_) flushing_.push_back({end - unflushed_, unflushed_});
    unflushed_ = 0;
    // The peers of one node take turns in the file, and a turn is spent mostly on getting pages.
    for (; flushing_.size() > kMostFlushing; flushing_.pop_front())
        shared_->drop_from_cache(flushing_.front().offset, flushing_.front().bytes);
}

void JointFile::sync() {
    shared_.value().sync();
    cluster_.wait_for_all();
}

PreparedBytes JointFile::read_back(bool is_for_all, const WorkPhase& phase) {
    if (shared_) {
        // A network file system shows what others have written only to those who open it after.
        path_.is_a_name ? sync() : cluster_.wait_for_all();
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
