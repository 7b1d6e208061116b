// What every stage of one graph's work shares: threads, memory, scratch space and the monitor.
#pragma once

#include "base/monitor.h"
#include "base/parallel.h"
#include "base/plan.h"
#include "scratch/pages.h"

namespace trilith {

class Workspace {
public:
    /// Checks the settings and the scratch directories.
    explicit Workspace(const Settings& settings);
    ~Workspace();

    /// While it lives, no more threads run than that many rows or ids can keep busy. Each would
    /// otherwise take longer to touch its buffers than to do its share.
    class FewerThreads {
    public:
        FewerThreads(Workspace& workspace, uint64_t items) : workspace_(workspace) {
            workspace.most_threads_ = workspace.threads_for(items);
        }
        FewerThreads(const FewerThreads&) = delete;
        FewerThreads& operator=(const FewerThreads&) = delete;
        ~FewerThreads() { workspace_.most_threads_ = UINT32_MAX; }

    private:
        Workspace& workspace_;
    };

    Threads threads() { return Threads(team_).at_most(most_threads_); }
    Threads threads_for(uint64_t items);
    const Tuning& tuning() const { return tuning_; }
    Monitor& monitor() { return monitor_; }
    Pages& pages() { return pages_; }

    /// The bytes that the next step may use. Call it between steps, with no other thread running.
    /// The scratch pool gives up its memory once it has overflowed, or if the step would
    /// otherwise get less than it `wants`.
    size_t memory(uint64_t wants = 0);

    /// What a step gets once the pool has given up its memory.
    size_t all_memory() const { return plan_.usable_bytes; }

    /// Ends the phase and all threads, as a call of the host returns.
    void rest() noexcept;

private:
    Tuning tuning_;
    ProcessPlan plan_;
    Monitor monitor_;
    Team team_;
    Pages pages_;
    unsigned most_threads_ = UINT32_MAX;
};

}  // namespace trilith
