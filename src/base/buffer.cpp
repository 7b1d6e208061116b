#include "base/buffer.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/errors.h"

namespace trilith {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr size_t kLeastMapped = 4 * kMiB;  // AddressSanitizer guards the heap only.
#else
constexpr size_t kLeastMapped = 16 * kKiB;
#endif

[[noreturn]] void fail_to_allocate(size_t bytes) {
    fail_system("get", readable_size(bytes) + " of memory", ENOMEM);
}

char* map(size_t bytes) {
    void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) fail_to_allocate(bytes);
    return static_cast<char*>(memory);
}

// A huge page can begin at `offset`.
char* map_with_boundary_at(size_t offset, size_t bytes) {
    bytes = round_up(bytes, static_cast<size_t>(getpagesize()));
    char* mapped = map(bytes + kHugePage);
    const auto address = reinterpret_cast<uintptr_t>(mapped) + offset;
    const size_t before = round_up(address, kHugePage) - address;
    if (before > 0) munmap(mapped, before);
    munmap(mapped + before + bytes, kHugePage - before);
    return mapped + before;
}

}  // namespace

void* allocate_zeroed(size_t bytes, Paid paid) {
    if (bytes < kLeastMapped) {
        if (void* memory = std::calloc(bytes, 1)) return memory;
        fail_to_allocate(bytes);
    }
    if (bytes < kHugePage) return map(bytes);
    // Small pages at the start keep a barely used buffer small.
    const size_t head = paid == Paid::kFull ? 0 : 256 * kKiB;
    char* memory = map_with_boundary_at(head, bytes);
    // The planner keeps back a 64th of the budget, which covers one huge page of a large buffer.
    const bool huge = paid != Paid::kAsFilled || bytes >= 128 * kHugePage;
    // Both calls are only hints.
    madvise(memory, head, MADV_NOHUGEPAGE);
    madvise(memory + head, bytes - head, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return memory;
}

void free_huge_pages(std::span<const char> unwanted) noexcept {
    const auto address = reinterpret_cast<uintptr_t>(unwanted.data());
    const size_t before = round_up(address, kHugePage) - address;
    if (const size_t pages = less(unwanted.size(), before) / kHugePage; pages > 0)
        madvise(const_cast<char*>(unwanted.data()) + before, pages * kHugePage, MADV_DONTNEED);
}

void deallocate(void* memory, size_t bytes) noexcept {
    if (bytes < kLeastMapped) {
        std::free(memory);
    } else {
        munmap(memory, bytes);
    }
}

}  // namespace trilith
