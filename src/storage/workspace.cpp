#include "storage/workspace.h"

#include "runtime/errors.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

const Settings& checked(const Settings& settings) {
    if (settings.memory < kLeastMemory) {
        throw UsageError(fmt::format("a memory budget of {} is too small; the least is 32M",
                                     readable_size(settings.memory)));
    }
    if (settings.threads == 0) throw UsageError("the number of threads must be at least 1");
    if (settings.temp_dirs.empty()) throw UsageError("at least one temp dir is needed");
    if (settings.sorter != "auto" && settings.sorter != "stxxl")
        throw UsageError(
            fmt::format("unknown sorter {}; choose from auto, stxxl", excerpt(settings.sorter)));
    return settings;
}

}  // namespace

Workspace::Workspace(const Settings& settings)
    : sorts_by_stxxl_(settings.sorter == "stxxl"),
      tuning_(settings.tuning ? *settings.tuning : Tuning{}),
      plan_(plan_process(checked(settings), tuning_)),
      monitor_(settings),
      team_(plan_.threads, monitor_),
      budget_(plan_.limits),
      pages_(settings, plan_, budget_, tuning_, monitor_) {
    choose_simd();
}

Workspace::~Workspace() {
    constexpr uint64_t kSlowToFreeBytes = 256 * kMiB;
    if (pages_.peak_disk_bytes() > kSlowToFreeBytes) pages_.close_files(team_);
}

void Workspace::rest() noexcept {
    monitor_.end();
    team_.dismiss();
    pages_.rest();
}

WorkPhase Workspace::begin_phase(uint64_t wants) {
    if (pages_.has_spilled() || wants > budget_.bytes()) pages_.close_pool();
    return {Threads(team_), budget_, pages_, tuning_};
}

}  // namespace trilith
