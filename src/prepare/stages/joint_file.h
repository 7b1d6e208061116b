// A file whose parts several peers write side by side. Where they cannot all open one, each keeps
// its parts in scratch space, and sends them to those that need the whole.
//
// No page of the file has two writers, since an NFS client may send the whole of a page that it has
// changed in part. A peer writes the pages that it fills, and the leader is sent all other bytes.
#pragma once

#include <deque>

#include "cluster/cluster.h"
#include "graph/packed_column.h"
#include "io/write/output_file.h"

namespace trilith {

class JointFile {
public:
    /// All peers make one. `file` is the leader's, and may be null. A shared one stays in the page
    /// cache only if it `is_read_back`.
    JointFile(Cluster& cluster, OutputFile* file, Pages& pages, bool is_read_back);

    bool is_shared() const { return shared_.has_value(); }

    /// For one thread at a time.
    void write_at(uint64_t offset, std::string_view bytes);

    /// Only if `is_shared`. When it returns, all parts are on the disk.
    void sync(const WorkPhase& phase);
    /// Gives the whole file to all peers, or only to the leader.
    PreparedBytes read_back(bool is_for_all, const WorkPhase& phase);

private:
    struct Extent {
        uint64_t offset;
        uint64_t bytes;

        uint64_t end() const { return offset + bytes; }
    };
    void open_shared(OutputFile* file);
    void keep(uint64_t offset, std::string_view bytes);
    void write_pages(uint64_t offset, std::string_view pages);
    void start_flushing();
    void write_kept(const WorkPhase& phase);

    Cluster& cluster_;
    Monitor& monitor_;
    bool is_read_back_;
    OutputFile::SharedPath path_;
    std::optional<TemporaryName> name_;
    std::optional<File> shared_;
    size_t page_bytes_ = 0;
    // What has come of the current page, which ends at `next_`.
    std::string page_;
    uint64_t next_ = 0;
    std::shared_ptr<Spool> kept_;
    std::vector<Extent> extents_;  // Of what is kept.
    std::deque<Extent> flushing_;
    Extent unflushed_{};
};

}  // namespace trilith
