// A growing file made of scratch pages. Any thread may call any member.
#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "scratch/pages.h"
#include "scratch/storage.h"

namespace trilith {

class Spool final : public Storage {
public:
    explicit Spool(Pages& pages) : pages_(pages) {}
    ~Spool() override;

    /// Returns the offset that the bytes got.
    uint64_t append(const void* from, size_t bytes);
    template <class T>
    uint64_t append(std::span<T> values) {
        return append(values.data(), values.size_bytes());
    }
    /// Appends bytes that `overwrite` will give later.
    uint64_t reserve(size_t bytes);
    void overwrite(uint64_t offset, const void* from, size_t bytes);

    uint64_t size() const override;
    void read(uint64_t offset, void* to, size_t bytes) const override;
    void read_ahead(uint64_t offset, uint64_t bytes) const override;
    /// Reads bytes for the last time. A page is freed once all of it has been consumed.
    void consume(uint64_t offset, void* to, size_t bytes);

private:
    struct Entry {
        uint32_t page;
        uint32_t unconsumed;
    };
    template <class Visit>
    void for_each_page(uint64_t offset, uint64_t bytes, const Visit& visit) const;

    Pages& pages_;
    mutable std::mutex mutex_;
    std::vector<Entry> entries_;
    uint64_t size_ = 0;
};

}  // namespace trilith
