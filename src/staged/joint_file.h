// A file whose parts several peers write side by side. Where they cannot all open one, each keeps
// its parts in scratch space, and sends them to those that need the whole.
#pragma once

#include <deque>

#include "cluster/cluster.h"
#include "graph/packed_column.h"
#include "output/output_file.h"

namespace trilith {

class JointFile {
public:
    /// All peers make one. `file` is the leader's, and may be null. A shared one stays in the page
    /// cache only if it `is_read_back`.
    JointFile(Cluster& cluster, OutputFile* file, Pages& pages, bool is_read_back);

    bool is_shared() const { return shared_.has_value(); }

    /// For one thread at a time.
    void write_at(uint64_t offset, std::string_view bytes);

    /// For a shared one. When it returns, all parts are on the disk.
    void sync();
    /// The whole, for all peers or only for the leader.
    PreparedBytes read_back(bool is_for_all, const WorkPhase& phase);

private:
    struct Extent {
        uint64_t offset;
        uint64_t bytes;
    };
    void open_shared(OutputFile* file);
    void start_flushing();

    Cluster& cluster_;
    Monitor& monitor_;
    bool is_read_back_;
    OutputFile::SharedPath path_;
    std::optional<TemporaryName> name_;
    std::optional<File> shared_;
    std::shared_ptr<Spool> kept_;
    std::vector<Extent> extents_;
    std::deque<Extent> flushing_;
    uint64_t unflushed_ = 0;
};

}  // namespace trilith
