// What one graph's work owns: threads, memory, scratch space and the monitor. It hands them out a
// phase at a time.
#pragma once

#include "storage/work_phase.h"

namespace trilith {

class Workspace {
public:
    /// Checks the settings and the scratch directories.
    explicit Workspace(const Settings& settings);
    ~Workspace();

    unsigned threads() const { return team_.size(); }
    Monitor& monitor() { return monitor_; }
    Pages& pages() { return pages_; }
    bool sorts_by_stxxl() const { return sorts_by_stxxl_; }

    /// It has all threads, and the memory that nothing holds. No other thread may be running. The
    /// scratch pool first gives up its memory if it has overflowed, or if the phase would otherwise
    /// get less than it `wants`.
    WorkPhase begin_phase(uint64_t wants = 0);

    /// Ends the phase and all threads, as a call of the host returns.
    void rest() noexcept;

private:
    bool sorts_by_stxxl_;
    Tuning tuning_;
    ProcessPlan plan_;
    Monitor monitor_;
    Team team_;
    Budget budget_;
    Pages pages_;
};

}  // namespace trilith
