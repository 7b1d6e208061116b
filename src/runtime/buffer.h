// Fixed-size arrays whose memory is resident only once touched, and goes straight back to the
// system when freed. The budget relies on both; malloc promises neither.
#pragma once

#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "runtime/budget.h"
#include "runtime/types.h"

namespace trilith {

/// Vector code may read, and formatters write, this far past the end of a Buffer.
inline constexpr size_t kBufferSlack = 256;

/// The size of the huge pages that Buffers use. Where the system's are larger, as with the 64 KiB
/// pages of many ARM servers, none are asked for, since one could take most of a budget.
inline constexpr size_t kHugePage = 2 * kMiB;

/// The most that is allocated without a budget. Each thread has an allowance for such buffers.
inline constexpr size_t kSmallBufferBytes = 128 * kKiB;

/// How much of a buffer gets used, which decides where it has huge pages.
enum class Use {
    kAny,
    kPart,  ///< Only what is filled may become resident, so it has small pages.
    kAll,   ///< It has huge pages from its first byte.
};

void* allocate_zeroed(size_t bytes, Use use);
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
    /// A few entries more than a plan has counted are no overdraft, as the slack is none.
    Buffer(const Budget& budget, size_t size, Use use = Use::kAny)
        : Buffer(size, use, budget.spend(less(size * sizeof(T), kBufferSlack))) {}

    /// A buffer without a budget, whose size depends neither on the budget nor on the graph.
    static Buffer small(size_t size) {
        if (size * sizeof(T) > kSmallBufferBytes) throw std::logic_error("a buffer lacks a budget");
        return {size, Use::kAny, {}};
    }

    /// A buffer that is not charged, since its owner holds a Budget for the part that gets filled.
    static Buffer prepaid(size_t size) { return {size, Use::kPart, {}}; }

    Buffer(Buffer&& other) noexcept { *this = std::move(other); }

    Buffer& operator=(Buffer&& other) noexcept {
        std::swap(paid_, other.paid_);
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
    Buffer(size_t size, Use use, Budget spent)
        : paid_(std::move(spent)),
          data_(static_cast<T*>(allocate_zeroed(size * sizeof(T) + kBufferSlack, use))),
          size_(size) {}

    Budget paid_;
    T* data_ = nullptr;
    size_t size_ = 0;
};

/// A small Buffer as a member, or one for each thread.
template <class T, size_t kSize>
struct SmallBuffer : Buffer<T> {
    static_assert(kSize * sizeof(T) <= kSmallBufferBytes);
    SmallBuffer() : Buffer<T>(Buffer<T>::small(kSize)) {}
};

inline void prefetch(const void* address) {
    __builtin_prefetch(address);
    asm volatile("");  // GCC deletes a loop or a function that does nothing but prefetch.
}

/// Copies `text` in steps of `kStep` bytes. Both ends need that much slack, as Buffers have.
template <size_t kStep = 16>
[[gnu::always_inline]] inline char* copy_loosely(char* to, std::string_view text) {
    std::memcpy(to, text.data(), kStep);
    for (size_t done = kStep; done < text.size(); done += kStep)
        std::memcpy(to + done, text.data() + done, kStep);
    return to + text.size();
}

}  // namespace trilith
