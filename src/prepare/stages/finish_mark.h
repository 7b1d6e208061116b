// The end of `prepare` takes a while: the file is synced, and the checkpoint is emptied. Meanwhile
// a mark in the checkpoint says where the complete file is, so that a run which is killed then is
// followed by one that only ends the job.
#pragma once

#include <string>
#include <vector>

#include "trilith/input.h"
#include "trilith/output.h"
#include "trilith/settings.h"

namespace trilith {

class FinishMark {
public:
    /// Make it before the inputs are read. `form` is whatever else decides the output's bytes.
    FinishMark(const std::vector<std::string>& paths, const Settings& settings,
               const InputOptions& options, const std::string& output, const std::string& form);

    /// If the mark shows that an earlier run of this very job had completed the output, this ends
    /// that job and returns true.
    bool ends_earlier_run() const;
    /// Commits the output, which is complete.
    void commit(Output& output) const;
    /// Removes the mark, as the last step of the job.
    void remove() const;

private:
    std::string text_for(const std::string& file) const;
    void set(const std::string& file) const;

    std::string directory_;
    std::string path_;
    std::string unsynced_;  // A second name of the output, which has no other yet.
    std::string output_;
    std::string job_;  // Empty for a pipe, of which nothing is known until it has been read.
};

}  // namespace trilith
