#include "triangles/kernel/kernel.h"

namespace trilith {

std::span<const KernelType* const> kernel_types() {
    static constexpr std::array kTypes = {&kHubKernel, &kAot, &kCompactForward, &kNewListing,
                                          &kDodg};
    return kTypes;
}

}  // namespace trilith
