// Builds a column whose entries are set in any order, by many threads, each at most once.
#pragma once

#include "storage/updated_array.h"

namespace trilith {

template <class T>
class Scatter {
public:
    /// It takes `setting_bytes` until `finish`, which needs `finishing_bytes` of the phase.
    Scatter(const WorkPhase& phase, uint64_t size, size_t setting_bytes, size_t finishing_bytes)
        : array_(phase, size, setting_bytes, std::min(setting_bytes, finishing_bytes / 2),
                 finishing_bytes / 2) {}

    void set(unsigned thread, uint64_t index, T value) {
        if (T* held = array_.held()) {
            held[index] = value;
        } else {
            array_.post(thread, index, value);
        }
    }

    /// Entries that were not set are 0.
    Column<T> finish() {
        return array_.finish([](T& entry, T value) { entry = value; });
    }

private:
    UpdatedArray<T> array_;
};

}  // namespace trilith
