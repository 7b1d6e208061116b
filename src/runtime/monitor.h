// The link between a run and its host: it keeps the time and traffic of each phase, passes on
// progress, warnings and notes, and tells the run when the host wants it to stop.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <vector>

#include "runtime/types.h"
#include "trilith/settings.h"

namespace trilith {

class Monitor {
public:
    explicit Monitor(const Settings& settings)
        : on_warning_(settings.on_warning),
          on_note_(settings.on_note),
          on_input_(settings.on_input),
          on_progress_(settings.on_progress),
          spell_option_(settings.spell_option),
          stop_(settings.stop),
          host_bytes_(settings.host_memory) {}

    /// Ends the phase before. Phases of one name are added together. Both texts must be literals.
    void begin(std::string_view phase, uint64_t total = 0, std::string_view unit = "edges");
    /// Like `begin`, but progress is shown with the time that the phase has had before.
    void resume(std::string_view phase, uint64_t total);
    /// For a phase whose items differ in cost: it advances by work, of which this much more is to
    /// come.
    void expect_work(uint64_t work) { work_ += work; }
    void reach(uint64_t done) { done_ = done; }
    void end() noexcept;
    const std::vector<Phase>& phases() const { return phases_; }
    void set_stop_token(std::stop_token stop) { stop_ = std::move(stop); }
    /// It is shown each input before the host is, and may throw.
    void check_inputs_by(std::function<void(const InputReport&)> check) {
        check_input_ = std::move(check);
    }

    // Any thread may call the rest.
    void advance(uint64_t amount);
    void warn(const std::string& message) { tell(on_warning_, message); }
    void note(const std::string& message) { tell(on_note_, message); }
    bool wants_progress() const { return on_progress_ != nullptr; }
    bool wants_inputs() const { return on_input_ != nullptr || check_input_ != nullptr; }
    void show_input(const InputReport& input) {
        const std::lock_guard lock(host_mutex_);
        if (check_input_) check_input_(input);
        if (on_input_) on_input_(input);
    }
    void count_read(uint64_t bytes) { read_ += bytes, input_read_ += bytes; }
    void count_read_of_scratch(uint64_t bytes) { read_ += bytes; }
    uint64_t input_bytes_read() const { return input_read_; }
    void count_written(uint64_t bytes) { written_ += bytes; }

    bool can_be_stopped() const { return stop_.stop_possible(); }
    /// Throws Cancelled if the host has asked for the work to stop.
    void check_stop() const {
        if (stop_.stop_requested()) fail_cancelled();
    }
    /// Throws a ResourceError that names a budget under which a step would get `step_bytes`.
    [[noreturn]] void fail_budget(std::string_view what, uint64_t step_bytes) const;

private:
    using Clock = std::chrono::steady_clock;
    using Listener = std::function<void(const std::string&)>;

    [[noreturn]] static void fail_cancelled();
    double seconds() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }
    void tell(const Listener& listener, const std::string& message);

    Listener on_warning_;
    Listener on_note_;
    std::function<void(const InputReport&)> on_input_;
    std::function<void(const InputReport&)> check_input_;
    std::function<void(const Progress&)> on_progress_;
    OptionSpeller spell_option_;
    std::stop_token stop_;
    uint64_t host_bytes_;
    std::mutex host_mutex_;
    std::vector<Phase> phases_;
    Phase* phase_ = nullptr;
    Progress progress_;
    uint64_t work_ = 0;
    double seconds_before_ = 0;
    Clock::time_point began_;
    double cpu_seconds_before_ = 0;
    std::atomic<uint64_t> done_ = 0;
    std::atomic<uint64_t> read_ = 0;
    std::atomic<uint64_t> input_read_ = 0;
    std::atomic<uint64_t> written_ = 0;
};

}  // namespace trilith
