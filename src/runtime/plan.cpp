#include "runtime/plan.h"

#include <algorithm>

#include "runtime/errors.h"
#include "runtime/system.h"
#include "runtime/team.h"

namespace trilith {
namespace {

// Code, libraries and the heap. The system may map nearly all pages of the code, which measure 8
// MiB. Beside a host, which has loaded the libraries, less is needed.
constexpr size_t kProgramBytes = 10 * kMiB;
constexpr size_t kGuestBytes = 4 * kMiB;
// This part of the budget is for the tables that grow with the scratch space.
constexpr size_t kTablesDivisor = 32;
constexpr size_t kLeastPerThread = 6 * kMiB;
// The part of a thread's reserve that is touched is mostly small, since it is room for long rows.
constexpr size_t kBytesPerThread = Team::kResidentStackBytes + Tuning{}.reserve_bytes / 2;
// A small budget is better spent on work than on holding a graph that will overflow it anyway.
constexpr size_t kLeastForLargePool = 200 * kMiB;
constexpr size_t kSmallPoolPercent = 12;
constexpr size_t kLargePoolPercent = 40;

uint64_t set_aside(uint64_t host_bytes) {
    // Each of about this many mappings ends in a page that it uses only in part.
    constexpr size_t kMappings = 96;
    return std::max<uint64_t>(kProgramBytes, host_bytes + kGuestBytes) +
           kMappings * less(system_page_bytes(), 4 * kKiB);
}

}  // namespace

ProcessPlan plan_process(const Settings& settings, const Tuning& tuning) {
    const size_t free =
        less(settings.memory - settings.memory / kTablesDivisor, set_aside(settings.host_memory));
    if (free < kLeastPerThread) {
        fail_budget("what the process already holds",
                    budget_that_gives(kLeastPerThread, settings.host_memory));
    }
    const auto threads =
        narrow<unsigned>(std::min<size_t>(settings.threads, free / kLeastPerThread));
    const size_t usable = std::min(free - threads * kBytesPerThread, tuning.usable_bytes);
    const size_t pool_percent = usable < kLeastForLargePool ? kSmallPoolPercent : kLargePoolPercent;
    return {threads,
            {usable, (threads + 2) * tuning.reserve_bytes,
             settings.memory - set_aside(settings.host_memory)},
            usable / 100 * pool_percent,
            std::min(settings.memory / kTablesDivisor, tuning.table_bytes)};
}

uint64_t budget_that_gives(uint64_t step_bytes, uint64_t host_bytes) {
    const uint64_t usable = divide_up(step_bytes, 100 - kLargePoolPercent) * 100;
    const uint64_t free = divide_up(usable, kLeastPerThread - kBytesPerThread) * kLeastPerThread;
    return divide_up(free + set_aside(host_bytes), kTablesDivisor - 1) * kTablesDivisor;
}

uint64_t budget_with_tables_of(uint64_t bytes) { return bytes * kTablesDivisor; }

size_t plan_batch(size_t bytes, unsigned threads, size_t most) {
    constexpr size_t kBatchesDivisor = 16;
    return std::min(bytes / kBatchesDivisor / threads, most);
}

}  // namespace trilith
