#include "base/buffer.h"

#include <sys/mman.h>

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

}  // namespace

void* allocate_zeroed(size_t bytes, Paid paid) {
    void* memory = bytes < kLeastMapped ? std::calloc(bytes, 1)
                                        : mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == nullptr || memory == MAP_FAILED) {
        fail_system("get", readable_size(bytes) + " of memory", ENOMEM);
    }
    // The planner keeps back a 64th of the budget, which covers one huge page of a large buffer.
    if (bytes >= std::max(kLeastMapped, kHugePage)) {
        const bool huge = paid == Paid::kWhole || bytes >= 128 * kHugePage;
        // Small pages at the start keep a barely used buffer small. Both calls are only hints.
        constexpr size_t kHead = 256 * kKiB;
        madvise(memory, kHead, MADV_NOHUGEPAGE);
        madvise(static_cast<char*>(memory) + kHead, bytes - kHead,
                huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    }
    return memory;
}

void deallocate(void* memory, size_t bytes) noexcept {
    if (bytes < kLeastMapped) {
        std::free(memory);
    } else {
        munmap(memory, bytes);
    }
}

}  // namespace trilith
