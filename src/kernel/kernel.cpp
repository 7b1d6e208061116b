#include "kernel/kernel.h"

namespace trilith {
namespace {

struct NamedKernel {
    std::string_view name;
    KernelMaker* make;
};

constexpr auto kKernels = std::to_array<NamedKernel>({
    {"auto", make_hub_kernel},
    {"aot", make_aot},
    {"compact-forward", make_compact_forward},
    {"new-listing", make_new_listing},
    {"dodg", make_dodg},
});

}  // namespace

KernelMaker* find_kernel(std::string_view name) {
    return find_named(kKernels, name, "kernel").make;
}

}  // namespace trilith
