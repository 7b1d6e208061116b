// What belongs to the process rather than the library: signals, malloc and the exit status.
#pragma once

#include <functional>
#include <thread>

#include "runtime/file.h"

namespace trilith::cli {

void set_up_process();

/// Turns an exception into one message, and returns the exit status.
int run_guarded(const std::function<void()>& action) noexcept;

/// While it lives, the process ends soon after the reader of standard output leaves, even if there
/// is nothing to write for hours.
class PipeWatch {
public:
    PipeWatch();
    PipeWatch(const PipeWatch&) = delete;
    PipeWatch& operator=(const PipeWatch&) = delete;
    ~PipeWatch();

private:
    File stop_;
    std::thread thread_;
};

}  // namespace trilith::cli
