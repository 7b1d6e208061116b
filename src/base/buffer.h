// Fixed-size arrays whose memory is resident only once touched, and goes straight back to the
// system when freed. The budget relies on both; malloc promises neither.
#pragma once

#include <span>
#include <type_traits>
#include <utility>

#include "base/types.h"

namespace trilith {

/// Vector code may read, and formatters write, this far past the end of a Buffer.
inline constexpr size_t kBufferSlack = 256;

/// The size of the huge pages that Buffers use. Where the system's are larger, as with the 64 KiB
/// pages of many ARM servers, none are asked for, since one could take most of a budget.
inline constexpr size_t kHugePage = 2 * kMiB;

/// What the budget has paid for: all of a buffer, or only the part that gets filled. The second
/// kind must not be rounded up to huge pages. A full buffer is paid for and will all be used, so it
/// has huge pages from its first byte.
enum class Paid { kWhole, kAsFilled, kFull };

void* allocate_zeroed(size_t bytes, Paid paid);
void deallocate(void* memory, size_t bytes) noexcept;
/// Frees the huge pages that lie wholly in this part of a Buffer; they become zeros. The next to
/// need memory then gets the same, which is much cheaper than fresh memory in a virtual machine.
void free_huge_pages(std::span<const char> unwanted) noexcept;

/// Starts as zeros.
template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    Buffer() = default;
    explicit Buffer(size_t size, Paid paid = Paid::kWhole)
        : data_(static_cast<T*>(allocate_zeroed(size * sizeof(T) + kBufferSlack, paid))),
          size_(size) {}
    Buffer(Buffer&& other) noexcept
        : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
    Buffer& operator=(Buffer&& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        return *this;
    }
    ~Buffer() { deallocate(data_, size_ * sizeof(T) + kBufferSlack); }

    size_t size() const { return size_; }
    T* data() const { return data_; }
    T* begin() const { return data_; }
    T* end() const { return data_ + size_; }
    T& operator[](size_t i) const { return data_[i]; }
    std::span<T> first(size_t count) const { return {data_, count}; }
    std::span<T> slice(size_t from, size_t count) const { return {data_ + from, count}; }

private:
    T* data_ = nullptr;
    size_t size_ = 0;
};

inline void prefetch(const void* address) {
    __builtin_prefetch(address);
    asm volatile("");  // GCC deletes a loop or a function that does nothing but prefetch.
}

/// Copies `text` in steps of `kStep` bytes. Both ends need that much slack, as Buffers have.
template <size_t kStep = 16>
char* copy_loosely(char* to, std::string_view text) {
    std::memcpy(to, text.data(), kStep);
    for (size_t done = kStep; done < text.size(); done += kStep)
        std::memcpy(to + done, text.data() + done, kStep);
    return to + text.size();
}

}  // namespace trilith
