#include "runtime/monitor.h"

#include <algorithm>

#include "runtime/errors.h"
#include "runtime/plan.h"
#include "runtime/system.h"

namespace trilith {

void Monitor::begin(std::string_view phase, uint64_t total, std::string_view unit) {
    end();
    check_stop();
    const auto found = std::ranges::find(phases_, phase, &Phase::name);
    phase_ = found != phases_.end() ? &*found : &phases_.emplace_back(Phase{std::string(phase)});
    progress_ = {.phase = phase, .unit = unit, .total = total};
    done_ = 0;
    work_ = 0;
    seconds_before_ = 0;
    began_ = Clock::now();
    cpu_seconds_before_ = process_cpu_seconds();
    if (on_progress_) on_progress_(progress_);
}

void Monitor::resume(std::string_view phase, uint64_t total) {
    begin(phase, total);
    seconds_before_ = phase_->seconds;
}

void Monitor::end() noexcept {
    if (phase_ == nullptr) return;
    phase_->seconds += seconds();
    phase_->cpu_seconds += process_cpu_seconds() - cpu_seconds_before_;
    phase_->bytes_read += read_.exchange(0);
    phase_->bytes_written += written_.exchange(0);
    phase_ = nullptr;
    progress_ = {};
}

void Monitor::advance(uint64_t amount) {
    constexpr double kSecondsBetweenCalls = 0.1;
    check_stop();
    if (!on_progress_) return;
    done_ += amount;
    const std::unique_lock lock(host_mutex_, std::try_to_lock);
    if (!lock || seconds_before_ + seconds() < progress_.seconds + kSecondsBetweenCalls) return;
    progress_.seconds = seconds_before_ + seconds();
    // An estimate of the work may fall short.
    progress_.done = work_ == 0 ? done_.load()
                                : static_cast<uint64_t>(uint128_t{std::min(done_.load(), work_)} *
                                                        progress_.total / work_);
    on_progress_(progress_);
}

void Monitor::tell(const Listener& listener, const std::string& message) {
    const std::lock_guard lock(host_mutex_);
    if (listener) listener(with_options_spelt(message, spell_option_));
}

void Monitor::fail_cancelled() { throw Cancelled("the work was stopped on request"); }

void Monitor::fail_budget(std::string_view what, uint64_t step_bytes) const {
    trilith::fail_budget(what, budget_that_gives(step_bytes, host_bytes_));
}

}  // namespace trilith
