// A result as a directory: a part file for each shard, and a manifest once all are there.
//
// A job that finds the parts of another writes its own into a hidden directory, and the two sets
// change places when it is complete. So the earlier result outlasts any failure before that.
#pragma once

#include "io/write/input_guard.h"
#include "io/write/part_record.h"
#include "io/write/temporary_name.h"
#include "runtime/file.h"

namespace trilith {

/// Without the slashes at its end, so that its name can choose a format.
std::string directory_name(std::string directory);

/// Whether a file of that name would pass for a part, or for the record of them.
bool is_kept_for_parts(const std::string& name);

/// What the writers of parts need to know, in any process.
struct PartPlan {
    std::string subdirectory;  ///< "", or a slash and its name.
    uint64_t shards = 0;
    /// The shards whose files are there, but are not as they were written.
    std::vector<uint64_t> damaged = {};

    friend auto members_of(PartPlan& p) { return std::tie(p.subdirectory, p.shards, p.damaged); }
};

/// One process keeps it.
class PartDirectory {
public:
    /// Creates and locks it. Throws if the parts could replace an input, or meet a file that
    /// Trilith did not write. `format` is as an Output's.
    PartDirectory(const std::string& directory, const std::string& format, const InputGuard& guard);
    PartDirectory(const PartDirectory&) = delete;
    PartDirectory& operator=(const PartDirectory&) = delete;
    /// Without `commit`, a replacement that this run has begun is given up.
    ~PartDirectory();

    /// Goes on from an earlier run of this job. Unless the job's number of shards `is_chosen`, that
    /// of the earlier run holds.
    PartPlan begin(const PartJob& job, bool is_chosen);
    /// What to tell the user about an earlier run, or "".
    std::string note() const;
    /// The parts that are done.
    const PartRecord& record() const { return record_; }
    /// The shards of the others, ascending.
    std::vector<uint64_t> missing() const;
    void add(uint64_t shard, PartSize size);
    /// Makes the parts the directory's result.
    void commit();

private:
    std::vector<std::string> recorded_files() const;
    bool goes_on_from(const std::optional<PartRecord>& earlier, bool is_chosen);
    void copy_earlier_access() const;
    void exchange() const;

    std::string directory_;
    std::string next_;  // Where a replacement is written.
    std::string old_;   // Where the parts that it replaces wait to be deleted.
    File lock_;
    std::optional<TemporaryName> lock_name_;  // It goes first, and so never outlasts the lock.
    bool is_new_ = false;
    std::optional<PartRecord> earlier_;
    PartRecord record_;
    bool replaces_ = false;
    bool discards_next_ = false;
    File journal_;
};

}  // namespace trilith
