#include "runtime/simd.h"

#include <algorithm>
#include <atomic>

#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>

#include "runtime/system.h"

namespace trilith {
namespace {

std::atomic<bool> uses_vectors = false;

// Below this, vqsort's set-up costs more than it saves.
constexpr size_t kLeastForVqsort = 48;

int64_t best_target() {
    const int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
    return targets & -targets;
}

template <class VectorKey, class Key>
void sort_as(std::span<Key> keys) {
    if (keys.size() < kLeastForVqsort || !simd_enabled()) {
        std::sort(keys.begin(), keys.end());
        return;
    }
    const hwy::Sorter sorter;
    sorter(reinterpret_cast<VectorKey*>(keys.data()), keys.size(), hwy::SortAscending());
}

}  // namespace

void choose_simd() {
    // Asking the processor is slow in a virtual machine, so it is asked once.
    static const bool has_vectors = (best_target() & ~(HWY_SCALAR | HWY_EMU128)) != 0;
    const auto wanted = environment("TRILITH_SIMD");
    uses_vectors = has_vectors && wanted != "off";
    // Better targets have lower bits.
    if (wanted == "avx2") hwy::DisableTargets(HWY_AVX2 - 1);
}

bool simd_enabled() { return uses_vectors.load(std::memory_order_relaxed); }

std::string simd_name() { return simd_enabled() ? hwy::TargetName(best_target()) : "off"; }

void sort_keys(std::span<uint32_t> keys) { sort_as<uint32_t>(keys); }
void sort_keys(std::span<uint64_t> keys) { sort_as<uint64_t>(keys); }
void sort_keys(std::span<uint128_t> keys) { sort_as<hwy::uint128_t>(keys); }

}  // namespace trilith
