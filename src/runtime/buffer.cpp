#include "runtime/buffer.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>

#include "runtime/errors.h"
#include "runtime/system.h"

namespace trilith {
namespace {

size_t least_mapped_bytes() {
#ifdef __SANITIZE_ADDRESS__
    return 4 * kMiB;  // AddressSanitizer guards the heap only.
#else
    static const size_t bytes = std::max(16 * kKiB, 2 * system_page_bytes());
    return bytes;
#endif
}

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
    bytes = round_up(bytes, system_page_bytes());
    char* mapped = map(bytes + kHugePage);
    const auto address = reinterpret_cast<uintptr_t>(mapped) + offset;
    const size_t before = round_up(address, kHugePage) - address;
    if (before > 0) munmap(mapped, before);
    munmap(mapped + before + bytes, kHugePage - before);
    return mapped + before;
}

}  // namespace

void* allocate_zeroed(size_t bytes, Use use) {
    if (bytes < least_mapped_bytes()) {
        if (void* memory = std::calloc(bytes, 1)) return memory;
        fail_to_allocate(bytes);
    }
    static const bool are_huge_pages_too_large = system_huge_page_bytes() > kHugePage;
    if (are_huge_pages_too_large) {
        // Even small mappings are told, since neighbours merge.
        char* memory = map(bytes);
        madvise(memory, bytes, MADV_NOHUGEPAGE);
        return memory;
    }
    if (bytes < kHugePage) return map(bytes);
    // Small pages at the start keep a barely used buffer small.
    const size_t head = use == Use::kAll ? 0 : 256 * kKiB;
    char* memory = map_with_boundary_at(head, bytes);
    // The planner keeps back a 32nd of the budget, which covers one huge page of a large buffer.
    const bool huge = use != Use::kPart || bytes >= 128 * kHugePage;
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
    if (bytes < least_mapped_bytes()) {
        std::free(memory);
    } else {
        munmap(memory, bytes);
    }
}

}  // namespace trilith
