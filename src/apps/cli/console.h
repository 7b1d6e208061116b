// Everything that goes to standard error: the progress bar, warnings and notes.
#pragma once

#include <mutex>
#include <string>

#include "trilith/settings.h"

namespace trilith::cli {

/// A line of at most `width` columns: the phase, a bar, the rate and the time left.
std::string progress_line(const Progress& progress, size_t width);

void print_error(std::string_view message) noexcept;
/// Safe to call from a signal handler.
void erase_progress_bar() noexcept;

class Console {
public:
    Console(bool quiet, bool shows_progress) : quiet_(quiet), shows_progress_(shows_progress) {}
    Console(const Console&) = delete;
    Console& operator=(const Console&) = delete;
    ~Console() { erase_progress_bar(); }

    /// Sends a run's warnings, notes and progress here.
    void attach(Settings& settings);
    void note(const std::string& message);
    /// Takes the bar away for good, before data goes to the same terminal.
    void end_progress();

private:
    void show(const Progress& progress);

    bool quiet_;
    bool shows_progress_;
    std::mutex mutex_;
    std::string phase_;
    double logged_at_ = 0;
};

}  // namespace trilith::cli
