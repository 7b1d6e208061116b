// A column as a prepared file stores it: blocks of differences from a base, each with a checksum.
#pragma once

#include <functional>
#include <memory>

#include "cluster/cluster.h"
#include "runtime/parallel.h"
#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

uint64_t checksum(std::string_view bytes, uint64_t seed);

/// A fuzzer cannot forge checksums, and would never get past them.
inline bool checksums_agree([[maybe_unused]] uint64_t computed, [[maybe_unused]] uint64_t stored) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return true;
#else
    return computed == stored;
#endif
}

/// Where a column's directory of blocks lies in the file.
struct ColumnPlace {
    uint64_t values = 0;
    uint64_t directory = 0;

    uint64_t end() const;
};

/// Where bytes go that threads make side by side.
struct OrderedOutput {
    /// On all threads at once. What it returns is valid until the thread's next call.
    std::function<std::string_view(unsigned thread, std::string_view bytes)> encode;
    /// One call at a time, in order.
    std::function<void(std::string_view encoded)> write;
    /// Only where several peers write: says at which offset the next bytes belong.
    std::function<void(uint64_t offset)> move_to = nullptr;
};

/// All peers make the same calls. A column is the parts of all in their order.
class PackedWriter {
public:
    PackedWriter(WorkPhase phase, const OrderedOutput& output, Cluster& cluster)
        : phase_(std::move(phase)), output_(output), cluster_(cluster) {}

    /// What each thread holds of a column, and as much again of its packed form.
    static constexpr size_t kPieceBytes = 256 * kKiB;

    void write(std::string_view bytes);
    template <class T>
    ColumnPlace write(const Column<T>& column, uint64_t column_number);

    uint64_t offset() const { return offset_; }
    /// A checksum of all blocks so far.
    uint64_t fingerprint() const { return fingerprint_; }

private:
    void move_to(uint64_t offset);

    WorkPhase phase_;
    const OrderedOutput& output_;
    Cluster& cluster_;
    uint64_t offset_ = 0;
    uint64_t fingerprint_ = 0;
};

/// A prepared file, or a copy of one in scratch space.
struct PreparedBytes {
    std::shared_ptr<const Storage> storage;
    std::string name;
};

/// Every read is checked against the checksums.
template <class T>
Column<T> open_packed(const PreparedBytes& file, ColumnPlace place, uint64_t column_number);

}  // namespace trilith
