// Reads a part of a page, which lies in memory or is fetched a window at a time.
#pragma once

#include "io/parquet/format.h"
#include "runtime/buffer.h"
#include "storage/storage.h"

namespace trilith::parquet {

/// What it gives lies in a Buffer. If it is fetched, that is valid until more is asked for.
class PageBytes {
public:
    /// The most that can be fetched at once.
    static constexpr size_t kWindowBytes = 32 * kKiB;

    PageBytes() = default;
    /// They must lie in a Buffer.
    explicit PageBytes(std::string_view bytes)
        : size_(bytes.size()), held_(bytes.data()), held_end_(size_) {}
    PageBytes(const Storage& storage, uint64_t first, uint64_t size)
        : storage_(&storage), first_(first), size_(size) {}

    bool is_fetched() const { return storage_ != nullptr; }
    uint64_t position() const { return next_; }
    uint64_t left() const { return size_ - next_; }

    std::string_view take(uint64_t count) {
        if (next_ + count > held_end_) fetch(next_, count, kWindowBytes);
        return {held_ + (std::exchange(next_, next_ + count) - held_first_), count};
    }
    /// As much as is left, or fills a window.
    std::string_view take_some() { return take(std::min(left(), kWindowBytes)); }
    /// Passes `count` bytes. If they are fetched, it gives only the first `most`.
    std::string_view take_start(uint64_t count, size_t most) {
        if (count <= most || !is_fetched()) return take(count);
        const std::string_view start = take(most);
        skip(count - most);
        return start;
    }
    uint8_t take_byte() { return static_cast<uint8_t>(take(1)[0]); }
    uint32_t take_length() { return load<uint32_t>(take(sizeof(uint32_t)).data()); }
    uint64_t take_varint() {
        return parquet::take_varint([&] { return take_byte(); });
    }
    PageBytes take_part(uint64_t count);
    void skip(uint64_t count);
    /// A second reader of what is left.
    PageBytes rest() const;

    /// For a reader that jumps, and so uses nothing that takes.
    std::string_view at(uint64_t offset, uint64_t count) {
        if (offset < held_first_ || offset + count > held_end_) fetch(offset, count, 2 * kKiB);
        return {held_ + (offset - held_first_), count};
    }

private:
    void fetch(uint64_t offset, uint64_t count, size_t ahead);

    const Storage* storage_ = nullptr;
    uint64_t first_ = 0;
    uint64_t size_ = 0;
    uint64_t next_ = 0;
    const char* held_ = nullptr;
    uint64_t held_first_ = 0;
    uint64_t held_end_ = 0;
    Buffer<char> window_;
};

}  // namespace trilith::parquet
