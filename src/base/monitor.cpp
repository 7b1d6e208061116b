#include "base/monitor.h"

#include <algorithm>

namespace trilith {

void Monitor::begin(std::string_view phase, uint64_t total, std::string_view unit) {
    end();
    progress_ = {.phase = phase, .unit = unit, .total = total};
    done_ = 0;
    began_ = Clock::now();
    if (on_progress_) on_progress_(progress_);
}

void Monitor::end() {
    if (progress_.phase.empty()) return;
    auto phase = std::ranges::find(phases_, progress_.phase, &Phase::name);
    if (phase == phases_.end()) phase = phases_.insert(phase, {std::string(progress_.phase)});
    phase->seconds += seconds();
    phase->bytes_read += read_.exchange(0);
    phase->bytes_written += written_.exchange(0);
    progress_ = {};
}

void Monitor::advance(uint64_t amount) {
    constexpr double kSecondsBetweenCalls = 0.1;
    if (!on_progress_) return;
    done_ += amount;
    const std::unique_lock lock(host_mutex_, std::try_to_lock);
    if (!lock || seconds() < progress_.seconds + kSecondsBetweenCalls) return;
    progress_.seconds = seconds();
    progress_.done = done_;
    on_progress_(progress_);
}

void Monitor::warn(const std::string& message) {
    const std::lock_guard lock(host_mutex_);
    if (on_warning_) on_warning_(message);
}

}  // namespace trilith
