// A 32-bit counter for each stored edge, kept in scratch space and updated a range at a time.
#pragma once

#include "scratch/column.h"

namespace trilith {

class EdgeCounts {
public:
    EdgeCounts(Pages& pages, uint64_t size) : spool_(std::make_shared<Spool>(pages)) {
        const Buffer<uint32_t> zeros(kStep);
        for (uint64_t done = 0; done < size; done += kStep) {
            spool_->append(zeros.first(std::min(kStep, size - done)));
        }
    }

    /// Adds `counts` to the counters from `first` on, and zeroes it. Threads may do this at once
    /// for ranges that do not overlap.
    void absorb(uint64_t first, std::span<uint32_t> counts) {
        std::array<uint32_t, kStep> stored;
        for (size_t done = 0; done < counts.size(); done += kStep) {
            const auto some = counts.subspan(done, std::min(kStep, counts.size() - done));
            const uint64_t offset = (first + done) * sizeof(uint32_t);
            spool_->read(offset, stored.data(), some.size_bytes());
            for (size_t i = 0; i < some.size(); ++i) stored[i] += std::exchange(some[i], 0);
            spool_->overwrite(offset, stored.data(), some.size_bytes());
        }
    }

    Column<uint32_t> column() const { return Column<uint32_t>(spool_); }

private:
    static constexpr size_t kStep = 32 * kKiB;
    std::shared_ptr<Spool> spool_;
};

}  // namespace trilith
