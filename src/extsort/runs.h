// Sorted runs in scratch space, and the extra merge passes needed when they are too many.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "scratch/spool.h"

namespace trilith {

struct StoredRun {
    std::shared_ptr<Spool> spool;
    uint64_t offset = 0;
    uint64_t bytes = 0;

    /// Moves up to `room` bytes from the front of the run, and starts reading the next ones.
    size_t consume(void* to, size_t room) {
        const size_t count = std::min<uint64_t>(room, bytes);
        spool->consume(offset, to, count);
        offset += count;
        bytes -= count;
        spool->read_ahead(offset, std::min<uint64_t>(count, bytes));
        return count;
    }
};

class StoredRuns {
public:
    bool empty() const { return runs_.empty(); }

    /// Any thread may call this.
    void add(StoredRun run) {
        const std::lock_guard lock(mutex_);
        runs_.push_back(std::move(run));
    }

    /// Calls `merge_into(some runs, spool)` until at most `fan_in` runs are left, and gives those.
    template <class Merge>
    std::vector<StoredRun> reduce(Pages& pages, size_t fan_in, const Merge& merge_into) {
        const auto spool = std::make_shared<Spool>(pages);
        size_t first = 0;
        while (runs_.size() - first > fan_in) {
            const size_t count = std::min(fan_in, runs_.size() - first - fan_in + 1);
            const uint64_t offset = spool->size();
            merge_into(std::span(runs_).subspan(first, count), *spool);
            runs_.push_back({spool, offset, spool->size() - offset});
            first += count;
        }
        runs_.erase(runs_.begin(), runs_.begin() + static_cast<std::ptrdiff_t>(first));
        return std::exchange(runs_, {});
    }

private:
    std::mutex mutex_;
    std::vector<StoredRun> runs_;
};

}  // namespace trilith
