// What an exception means for the user.
#pragma once

#include <csignal>

#include "trilith/error.h"

namespace trilith::cli {

/// What a shell reports for a process that died because its reader left.
inline constexpr int kReaderLeft = 128 + SIGPIPE;

struct Failure {
    int status;
    const char* kind;
    const char* plain;  ///< It lives as long as the exception.
    std::string worded = {};

    std::string_view message() const { return worded.empty() ? std::string_view(plain) : worded; }
};

/// Call it while an exception is being handled. If that is for lack of memory, it needs none.
inline Failure current_failure() noexcept {
    try {
        throw;
    } catch (const UsageError& error) {
        return {2, "usage", "", error.worded(as_flag)};
    } catch (const InputError& error) {
        return {1, "input", "", error.worded(as_flag)};
    } catch (const OutputClosed& error) {
        return {kReaderLeft, "resource", error.what()};
    } catch (const Error& error) {
        return {1, "resource", "", error.worded(as_flag)};
    } catch (const std::bad_alloc&) {
        return {1, "resource",
                "cannot get more memory; lower --memory or raise the limit (ulimit -v)"};
    } catch (const std::exception& error) {
        return {1, "resource", error.what()};
    }
}

}  // namespace trilith::cli
