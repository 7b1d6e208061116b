// Keeps the time and traffic of each phase, and passes progress and warnings to the host.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <vector>

#include "base/types.h"
#include "trilith/settings.h"

namespace trilith {

class Monitor {
public:
    explicit Monitor(const Settings& settings)
        : on_warning_(settings.on_warning), on_progress_(settings.on_progress) {}

    /// Ends the phase before. Phases of one name are added together. Both texts must be literals.
    void begin(std::string_view phase, uint64_t total = 0, std::string_view unit = "edges");
    void end();
    const std::vector<Phase>& phases() const { return phases_; }

    // Any thread may call these.
    void advance(uint64_t amount);
    void warn(const std::string& message);
    void count_read(uint64_t bytes) { read_ += bytes; }
    void count_written(uint64_t bytes) { written_ += bytes; }

private:
    using Clock = std::chrono::steady_clock;
    double seconds() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }

    std::function<void(const std::string&)> on_warning_;
    std::function<void(const Progress&)> on_progress_;
    std::mutex host_mutex_;
    std::vector<Phase> phases_;
    Progress progress_;
    Clock::time_point began_;
    std::atomic<uint64_t> done_ = 0;
    std::atomic<uint64_t> read_ = 0;
    std::atomic<uint64_t> written_ = 0;
};

}  // namespace trilith
