// Counts how often each ordinal of one range occurs, on many threads.
#pragma once

#include <algorithm>
#include <atomic>

#include "runtime/buffer.h"
#include "runtime/parallel.h"
#include "storage/work_phase.h"

namespace trilith {

/// Some threads count in bytes of their own, which stay in cache far longer than the shared
/// counters and need no atomic operation until they wrap.
class DegreeCounter {
public:
    /// No degree is greater. A count must not wrap to 0, which would mean "no vertex".
    static constexpr uint32_t kCeiling = 1U << 31;

    /// An ordinal's counter is at its last `range_bits` bits. About `rows` are counted for each
    /// range.
    DegreeCounter(std::span<uint32_t> degrees, unsigned range_bits, const WorkPhase& phase,
                  uint64_t rows)
        : degrees_(degrees),
          mask_(low_half((uint64_t{1} << range_bits) - 1)),
          threads_(phase.threads()) {
        // Each tally has to be cleared and added up, so their number follows the work and not the
        // threads.
        const size_t size = std::max<size_t>(degrees.size(), 1);
        const size_t tallies =
            std::min<size_t>({threads_, phase.bytes() / size, 2 + 2 * rows / size});
        tallies_ = one_per_thread<Buffer<uint8_t>>(narrow<unsigned>(tallies), phase.budget(),
                                                   degrees.size(), Use::kAll);
    }

    /// The threads worth using if counting is all that they do. One without a tally takes several
    /// times as long, so it joins only where there are few tallies.
    Threads useful_threads() const {
        constexpr size_t kEnoughTallies = 6;
        return tallies_.size() >= kEnoughTallies ? threads_.at_most(tallies_.size()) : threads_;
    }

    /// Counts the ordinal at the start of each record. The records lie in a Buffer.
    void count(unsigned thread, std::span<const char> records, size_t record_bytes) {
        constexpr size_t kAheadBytes = 192;
        const size_t ahead = kAheadBytes / record_bytes * record_bytes;
        const auto ordinal_at = [first = records.data(), mask = mask_](size_t at) {
            return load<uint32_t>(first + at) & mask;
        };
        if (thread >= tallies_.size()) {
            for (size_t at = 0; at < records.size(); at += record_bytes) {
                __builtin_prefetch(degrees_.data() + ordinal_at(at + ahead), 1);
                add(ordinal_at(at), 1);
            }
            return;
        }
        uint8_t* tally = tallies_[thread].data();
        for (size_t at = 0; at < records.size(); at += record_bytes) {
            __builtin_prefetch(tally + ordinal_at(at + ahead), 1);
            const uint32_t ordinal = ordinal_at(at);
            if (++tally[ordinal] == 0) [[unlikely]]
                add(ordinal, 256);
        }
    }

    /// Makes the degrees complete. Those before `start` have not been counted.
    void finish_range(size_t start) {
        for_each_piece(threads_, degrees_.size() - start, kPiece,
                       [&](unsigned, uint64_t offset, size_t size) {
                           const size_t first = start + offset;
                           uint32_t* __restrict degrees = degrees_.data() + first;
                           for (const Buffer<uint8_t>& tally : tallies_) {
                               const uint8_t* __restrict bytes = tally.data() + first;
                               for (size_t i = 0; i < size; ++i)
                                   degrees[i] = std::min(degrees[i], kCeiling) + bytes[i];
                           }
                           for (size_t i = 0; i < size; ++i)
                               degrees[i] = std::min(degrees[i], kCeiling);
                       });
    }

    void clear() {
        for_each_piece(threads_, degrees_.size(), kPiece,
                       [&](unsigned, uint64_t first, size_t size) {
                           std::ranges::fill(degrees_.subspan(first, size), 0);
                           for (const Buffer<uint8_t>& tally : tallies_)
                               std::ranges::fill(tally.slice(first, size), 0);
                       });
    }

private:
    static constexpr size_t kPiece = 64 * kKiB;

    void add(uint32_t ordinal, uint32_t amount) {
        const std::atomic_ref degree(degrees_[ordinal]);
        if (degree.fetch_add(amount, std::memory_order_relaxed) >= kCeiling) degree -= amount;
    }

    std::span<uint32_t> degrees_;
    uint32_t mask_;
    Threads threads_;
    std::vector<Buffer<uint8_t>> tallies_;
};

}  // namespace trilith
