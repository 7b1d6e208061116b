#include "apps/cli/console.h"

#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "runtime/errors.h"

namespace trilith::cli {
namespace {

std::atomic<bool> bar_is_drawn = false;

// In one call, so that the lines of several processes do not mix. A failure has nowhere to go.
void print(std::string_view before, std::string_view text, std::string_view after) noexcept {
    const auto piece = [](std::string_view part) {
        return iovec{const_cast<char*>(part.data()), part.size()};
    };
    const std::array pieces = {piece(before), piece(text), piece(after)};
    [[maybe_unused]] const auto written = writev(STDERR_FILENO, pieces.data(), pieces.size());
}

std::string amount(double value, std::string_view unit) {
    if (unit == "B") return readable_size(static_cast<uint64_t>(value));
    const char* prefix = "";
    for (const char* larger : {"k", "M", "G", "T"}) {
        if (value < 1000) break;
        value /= 1000;
        prefix = larger;
    }
    return fmt::format("{:.1f}{} {}", value, prefix, unit);
}

std::string duration(double seconds) {
    const auto whole = static_cast<uint64_t>(std::min(seconds, 1e8));
    if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

size_t terminal_width() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

std::string progress_line(const Progress& progress, size_t width) {
    const auto done = static_cast<double>(progress.done);
    const double share =
        progress.total == 0 ? 0 : std::min(1.0, done / static_cast<double>(progress.total));
    const std::string head = fmt::format("{:<6} ", progress.phase);
    std::string figures = progress.total > 0  ? fmt::format("{:3.0f}%", 100 * share)
                          : progress.done > 0 ? amount(done, progress.unit)
                                              : "...";
    // On a narrow terminal the bar goes first, and then the rate.
    const std::string left =
        share > 0 ? fmt::format("  {} left", duration(progress.seconds * (1 - share) / share)) : "";
    const std::string rate =
        progress.done > 0 && progress.seconds > 0
            ? fmt::format("  {}/s", amount(done / progress.seconds, progress.unit))
            : "";
    if (head.size() + figures.size() + rate.size() + left.size() <= width) figures += rate;
    figures += left;

    // The bar's length does not follow the figures, so that it does not jitter.
    constexpr size_t kTextColumns = 50;
    std::string bar;
    if (progress.total > 0 && width >= kTextColumns + 10) {
        const size_t cells = std::min<size_t>(width - kTextColumns, 50) - 3;
        bar = fmt::format("[{:<{}}] ",
                          std::string(static_cast<size_t>(share * static_cast<double>(cells)), '#'),
                          cells);
    }
    return (head + bar + figures).substr(0, width);
}

void Console::attach(Settings& settings) {
    settings.on_warning = [this](const std::string& message) { note("warning: " + message); };
    settings.on_note = [this](const std::string& message) { note(message); };
    if (shows_progress_)
        settings.on_progress = [this](const Progress& progress) { show(progress); };
}

void Console::note(const std::string& message) {
    if (quiet_) return;
    const std::lock_guard lock(mutex_);
    erase_progress_bar();
    print("trilith: ", message, "\n");
}

void Console::end_progress() {
    const std::lock_guard lock(mutex_);
    shows_progress_ = false;
    erase_progress_bar();
}

void Console::show(const Progress& progress) {
    constexpr double kSecondsBetweenLogLines = 10;
    const std::lock_guard lock(mutex_);
    if (!shows_progress_) return;
    if (isatty(STDERR_FILENO) != 0) {
        // A downstream tool may print to this terminal at any time. A run that is over in a moment
        // draws nothing, and the cursor waits at the left, where that tool's text overwrites ours.
        if (progress.seconds == 0 && !bar_is_drawn) return;
        bar_is_drawn = true;
        print("\r", progress_line(progress, terminal_width() - 1), "\x1b[K\r");
    } else if (progress.phase != phase_ ||
               progress.seconds >= logged_at_ + kSecondsBetweenLogLines) {
        phase_ = progress.phase;
        logged_at_ = progress.seconds;
        print("trilith: ", progress_line(progress, 59), "\n");
    }
}

void print_error(std::string_view message) noexcept {
    erase_progress_bar();
    print("trilith: ", message, "\n");
}

void erase_progress_bar() noexcept {
    if (bar_is_drawn.exchange(false)) print("", "", "\r\x1b[K");
}

}  // namespace trilith::cli
