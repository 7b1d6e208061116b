// What one phase of the work is given. It is a value: its threads never change, and nothing that is
// asked of it affects another phase.
#pragma once

#include "runtime/budget.h"
#include "runtime/monitor.h"
#include "runtime/parallel.h"
#include "runtime/plan.h"
#include "storage/pages.h"

namespace trilith {

class WorkPhase {
public:
    WorkPhase(Threads threads, Budget budget, Pages& pages, const Tuning& tuning)
        : threads_(threads), budget_(std::move(budget)), pages_(&pages), tuning_(&tuning) {}

    Threads threads() const { return threads_; }
    const Budget& budget() const { return budget_; }
    /// What is left of the budget.
    size_t bytes() const { return budget_.bytes(); }
    Pages& pages() const { return *pages_; }
    Monitor& monitor() const { return pages_->monitor(); }
    const Tuning& tuning() const { return *tuning_; }

    WorkPhase with(Budget part) const { return {threads_, std::move(part), *pages_, *tuning_}; }
    /// See Budget::split.
    WorkPhase part(size_t share, size_t least = 0) const {
        return with(budget_.split(share, least));
    }
    WorkPhase on_at_most(uint64_t threads) const {
        return {threads_.at_most(threads), budget_, *pages_, *tuning_};
    }
    /// On no more threads than that many rows or ids keep busy. Each would otherwise take longer to
    /// touch its buffers than to do its share.
    WorkPhase for_items(uint64_t items) const {
        return on_at_most(std::min(items / tuning_->items_per_thread, kMaxVertices) + 4);
    }

private:
    Threads threads_;
    Budget budget_;
    Pages* pages_;
    const Tuning* tuning_;
};

}  // namespace trilith
