// The instantaneous codes of WebGraph, read most significant bit first.
#pragma once

#include "io/read/input.h"

namespace trilith {

class BitReader {
public:
    explicit BitReader(Input& input) : input_(input) {}

    uint64_t bits(unsigned count) {
        if (count > 32) {
            const uint64_t high = bits(count - 32);
            return high << 32 | bits(32);
        }
        while (held_ < count) pull_byte();
        held_ -= count;
        return window_ >> held_ & ((uint64_t{1} << count) - 1);
    }

    /// The zeros before a one.
    uint64_t unary() {
        for (uint64_t zeros = 0;; pull_byte()) {
            const auto rest =
                static_cast<unsigned>(std::bit_width(window_ & ((uint64_t{1} << held_) - 1)));
            zeros += held_ - rest;
            held_ = rest;
            if (rest == 0) continue;
            --held_;
            return zeros;
        }
    }

    uint64_t gamma() { return with_length(unary()); }
    uint64_t delta() { return with_length(gamma()); }

    /// x + 1 lies in [2^hk, 2^(h+1)k): h in unary, then its place there in minimal binary.
    uint64_t zeta(unsigned k) {
        const uint64_t h = unary();
        const unsigned length = checked(h * k + k - 1);
        const uint64_t least = uint64_t{1} << (h * k);
        const uint64_t value = bits(length);
        return (value < least ? value + least : value << 1 | bits(1)) - 1;
    }

    [[noreturn]] void fail_corrupt() const {
        input_.fail(
            "the WebGraph is corrupt, or does not match its .properties file; download both again");
    }

private:
    unsigned checked(uint64_t length) const {
        if (length > 56) fail_corrupt();
        return static_cast<unsigned>(length);
    }
    uint64_t with_length(uint64_t length) {
        const unsigned count = checked(length);
        return (uint64_t{1} << count | bits(count)) - 1;
    }
    void pull_byte() {
        if (position_ == bytes_.size()) {
            input_.stream.skip(std::exchange(position_, 0));
            bytes_ = input_.stream.peek(64 * kKiB);
            if (bytes_.empty()) input_.fail("the WebGraph is cut short; download or copy it again");
        }
        window_ = window_ << 8 | static_cast<unsigned char>(bytes_[position_++]);
        held_ += 8;
    }

    Input& input_;
    std::string_view bytes_;
    size_t position_ = 0;
    uint64_t window_ = 0;
    unsigned held_ = 0;
};

}  // namespace trilith
