// Emptying a large checkpoint takes a while. Until that is over, a mark in it says that the
// prepared file is complete, so a run that is killed then is not followed by one that begins again.
#pragma once

#include <string>
#include <vector>

#include "trilith/input.h"

namespace trilith {

class FinishMark {
public:
    /// Make it before the inputs are read. `form` is whatever else decides the output's bytes.
    FinishMark(const std::vector<std::string>& paths, const InputOptions& options,
               std::string output, const std::string& form);

    /// True if this very job was finished. The checkpoint is then emptied.
    bool ends_earlier_run() const;
    /// Once the output has been committed.
    void set() const;
    void remove() const;

private:
    std::string text() const;

    std::string directory_;
    std::string path_;
    std::string output_;
    std::string job_;
};

}  // namespace trilith
