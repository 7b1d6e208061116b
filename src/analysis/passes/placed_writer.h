// Writes consecutive entries of a spool whose space is reserved, so threads can fill it side by
// side.
#pragma once

#include "storage/spool.h"

namespace trilith {

template <class T>
class PlacedWriter {
public:
    PlacedWriter(Spool& spool, uint64_t first) : spool_(spool), first_(first) {}

    uint64_t position() const { return first_ + count_; }
    void push(T entry) {
        if (count_ == held_.size()) flush();
        held_[count_++] = entry;
    }
    void flush() {
        spool_.overwrite(first_ * sizeof(T), held_.data(), count_ * sizeof(T));
        first_ += std::exchange(count_, 0);
    }

private:
    Spool& spool_;
    uint64_t first_;
    std::array<T, 64 * kKiB / sizeof(T)> held_;
    size_t count_ = 0;
};

}  // namespace trilith
