// A growing file made of scratch pages. Any thread may call any member.
#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "storage/pages.h"
#include "storage/storage.h"

namespace trilith {

class Spool final : public Storage {
public:
    explicit Spool(Pages& pages, Access access = Access::kBytes) : pages_(pages), access_(access) {}
    ~Spool() override;

    /// Returns the offset that the bytes got.
    uint64_t append(const void* from, size_t bytes);
    template <class T>
    uint64_t append(std::span<T> values) {
        return append(values.data(), values.size_bytes());
    }
    /// Appends bytes that will be written later, and returns their offset.
    uint64_t reserve(size_t bytes);
    void overwrite(uint64_t offset, const void* from, size_t bytes);

    uint64_t size() const override;
    void read(uint64_t offset, void* to, size_t bytes) const override;
    void read_ahead(uint64_t offset, uint64_t bytes) const override;

    /// Starts to move bytes, which are moved once `transfer` has been waited for.
    void start(Direction direction, uint64_t offset, std::span<char> bytes,
               Transfer& transfer) const;
    /// Those bytes where they lie in memory, with a Buffer's slack after them. It is empty if they
    /// would have to be read.
    std::span<char> in_place(uint64_t offset, size_t bytes) const;
    /// Whether some transfers go to the disk itself, and so are worth starting early.
    bool bypasses_cache() const;
    bool has_outgrown_cache() const { return pages_.has_outgrown_cache(); }

    /// Says that bytes will not be read again. A page is freed once all of it has been released.
    void release(uint64_t offset, size_t bytes);
    /// Reads bytes and releases them.
    void consume(uint64_t offset, void* to, size_t bytes);

private:
    struct Entry {
        Page page;
        uint32_t unreleased;
    };
    template <class Visit>
    void for_each_page(uint64_t offset, uint64_t bytes, const Visit& visit) const;
    void move(Direction direction, uint64_t offset, std::span<char> bytes,
              Transfer* transfer) const;

    Pages& pages_;
    Access access_;
    mutable std::mutex mutex_;
    std::vector<Entry> entries_;
    uint64_t size_ = 0;
    bool bypasses_cache_ = false;
};

}  // namespace trilith
