// The part of the budget that decoders share while inputs are read.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "runtime/monitor.h"

namespace trilith {

class CodecMemory {
public:
    /// Enough for the default and the best levels of zstd, and the default of xz.
    static constexpr size_t kLeastBytes = 9 * kMiB + 512 * kKiB;
    /// The largest window of zstd.
    static constexpr size_t kMostBytes = 2048 * kMiB + kLeastBytes;

    /// What decoders get in a step of `bytes`.
    static size_t share_of(size_t bytes) { return std::clamp(bytes / 2, kLeastBytes, kMostBytes); }

    CodecMemory(size_t bytes, Monitor& monitor) : bytes_(bytes), monitor_(monitor) {}

    Monitor& monitor() const { return monitor_; }

    /// Whether another decoder as large as any so far would fit, with room for all to grow.
    bool has_room_for_another(size_t beside) {
        const std::lock_guard lock(mutex_);
        return 2 * (held_ + largest_ + beside) <= bytes_;
    }

    class Lease {
    public:
        explicit Lease(CodecMemory& memory) : memory_(memory) {}
        Lease(const Lease&) = delete;
        Lease& operator=(const Lease&) = delete;
        ~Lease() {
            try_to_hold(0);
            if (!is_brief_) return;
            const std::lock_guard lock(memory_.mutex_);
            --memory_.brief_leases_;
            memory_.freed_.notify_all();
        }

        /// For a lease that is soon over. It waits for others of its kind, and is false if it does
        /// not fit even without them.
        bool hold_in_turn(uint64_t bytes) {
            std::unique_lock lock(memory_.mutex_);
            if (is_brief_) return true;
            const auto fits = [&] { return bytes <= memory_.bytes_ - memory_.held_; };
            if (bytes > memory_.bytes_) return false;
            memory_.freed_.wait(lock, [&] { return fits() || memory_.brief_leases_ == 0; });
            others_ = memory_.held_;
            if (!fits()) return false;
            memory_.held_ += bytes_ = bytes;
            ++memory_.brief_leases_;
            return is_brief_ = true;
        }

        /// Changes what it holds, if that fits.
        bool try_to_hold(uint64_t bytes) {
            const std::lock_guard lock(memory_.mutex_);
            others_ = memory_.held_ - bytes_;
            if (bytes > memory_.bytes_ - others_) return false;
            bytes_ = bytes;
            memory_.held_ = others_ + bytes;
            memory_.largest_ = std::max(memory_.largest_, bytes);
            return true;
        }
        /// Names a budget under which it could hold `bytes`.
        [[noreturn]] void fail(std::string_view what, uint64_t bytes) const {
            memory_.monitor_.fail_budget(what, 2 * (others_ + bytes));
        }

    private:
        CodecMemory& memory_;
        uint64_t bytes_ = 0;
        uint64_t others_ = 0;
        bool is_brief_ = false;
    };

private:
    uint64_t bytes_;
    Monitor& monitor_;
    std::mutex mutex_;
    uint64_t held_ = 0;
    uint64_t largest_ = 0;
    std::condition_variable freed_;
    unsigned brief_leases_ = 0;
};

}  // namespace trilith
