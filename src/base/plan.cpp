#include "base/plan.h"

#include <algorithm>

#include "base/errors.h"
#include "base/system.h"
#include "base/team.h"

namespace trilith {
namespace {

// Code, libraries and small buffers. Beside a host, which has loaded the libraries, less is needed.
constexpr size_t kProgramBytes = 7 * kMiB;
constexpr size_t kGuestBytes = 4 * kMiB;
// This part of the budget is for the tables that grow with the scratch space.
constexpr size_t kTablesDivisor = 32;
constexpr size_t kLeastPerThread = 6 * kMiB;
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
    const auto pool_of = [](size_t usable) {
        return usable / 100 * (usable < kLeastForLargePool ? kSmallPoolPercent : kLargePoolPercent);
    };
    if (tuning.usable_bytes)
        return {settings.threads, *tuning.usable_bytes, pool_of(*tuning.usable_bytes),
                tuning.table_bytes};

    const size_t free =
        less(settings.memory - settings.memory / kTablesDivisor, set_aside(settings.host_memory));
    if (free < kLeastPerThread) {
        fail_budget("what the process already holds",
                    budget_that_gives(kLeastPerThread, settings.host_memory));
    }
    const auto threads =
        narrow<unsigned>(std::min<size_t>(settings.threads, free / kLeastPerThread));
    const size_t usable = free - threads * Team::kResidentStackBytes;
    return {threads, usable, pool_of(usable), settings.memory / kTablesDivisor};
}

uint64_t budget_that_gives(uint64_t step_bytes, uint64_t host_bytes) {
    const uint64_t usable = divide_up(step_bytes, 100 - kLargePoolPercent) * 100;
    const uint64_t free =
        divide_up(usable, kLeastPerThread - Team::kResidentStackBytes) * kLeastPerThread;
    return divide_up(free + set_aside(host_bytes), kTablesDivisor - 1) * kTablesDivisor;
}

uint64_t budget_with_tables_of(uint64_t bytes) { return bytes * kTablesDivisor; }

void divide_into(size_t bytes, std::span<const Need> needs, std::span<size_t> shares) {
    // Each part gets its weight times one level, and the highest level that fits is searched for.
    const auto total_at = [&](size_t level) {
        uint128_t total = 0;
        for (size_t i = 0; i < needs.size(); ++i) {
            const Need& need = needs[i];
            shares[i] = std::max(need.least, std::min(level * need.weight, need.most));
            total += shares[i];
        }
        return total;
    };
    total_at(first_failing(1, bytes + 1, [&](size_t level) { return total_at(level) <= bytes; }) -
             1);
}

size_t plan_batch(size_t bytes, unsigned threads, size_t most) {
    constexpr size_t kBatchesDivisor = 16;
    return std::min(bytes / kBatchesDivisor / threads, most);
}

}  // namespace trilith
