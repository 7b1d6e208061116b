#include "graph/triads.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/errors.h"
#include "base/text.h"

namespace trilith {
namespace {

constexpr unsigned cycles_in(size_t type) {
    constexpr unsigned kCycle = kArcsOfType[static_cast<size_t>(TriadType::k030C)];
    const auto has = [&](unsigned arcs) { return (kArcsOfType[type] & arcs) == arcs ? 1U : 0U; };
    return has(kCycle) + has(kCycle ^ kArcsOfType.back());
}

}  // namespace

TriadSet triads_named(std::span<const std::string> names) {
    TriadSet all = names.empty() ? kAllTriads : 0;
    for (const std::string& given : names) {
        const std::string name = lowercase(given);
        TriadSet named = 0;
        for (size_t type = 0; type < kTriadNames.size(); ++type) {
            if (name == lowercase(kTriadNames[type]) || (name == "cyclic" && cycles_in(type) > 0))
                named |= 1U << type;
        }
        if (named == 0) {
            throw UsageError(fmt::format("unknown type of triangle {}; choose from {}, cyclic",
                                         excerpt(given), fmt::join(kTriadNames, ", ")));
        }
        all |= named;
    }
    return all;
}

uint64_t cycles_among(const std::array<uint64_t, 7>& triads) {
    uint64_t cycles = 0;
    for (size_t type = 0; type < triads.size(); ++type) cycles += cycles_in(type) * triads[type];
    return cycles;
}

}  // namespace trilith
