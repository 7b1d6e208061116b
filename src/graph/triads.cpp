#include "graph/triads.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr unsigned cycles_in(size_t type) {
    constexpr unsigned kCycle = kArcsOfType[static_cast<size_t>(TriadType::k030C)];
    const auto has = [&](unsigned arcs) { return (kArcsOfType[type] & arcs) == arcs ? 1U : 0U; };
    return has(kCycle) + has(kCycle ^ kArcsOfType.back());
}

}  // namespace

TriadSet types_named(std::span<const std::string> names, std::span<const std::string_view> all,
                     TriadSet cyclic) {
    TriadSet types = names.empty() ? (1U << all.size()) - 1 : 0;
    for (const std::string& given : names) {
        const std::string name = lowercase(given);
        const auto found = std::ranges::find(all, name, lowercase);
        if (found == all.end() && name != "cyclic") {
            std::vector<std::string> known(all.begin(), all.end());
            known.emplace_back("cyclic");
            throw UsageError(
                fmt::format("unknown type of triangle {}; {} {}, choose from {}{}", excerpt(given),
                            all.size() == kTriadNames.size() ? "without" : "with", option("within"),
                            fmt::join(known, ", "), did_you_mean(given, known)));
        }
        types |= found == all.end() ? cyclic : 1U << (found - all.begin());
    }
    return types;
}

TriadSet triads_named(std::span<const std::string> names) {
    TriadSet cyclic = 0;
    for (size_t type = 0; type < kTriadNames.size(); ++type)
        cyclic |= cycles_in(type) > 0 ? 1U << type : 0;
    return types_named(names, kTriadNames, cyclic);
}

uint64_t cycles_among(const std::array<uint64_t, 7>& triads) {
    uint64_t cycles = 0;
    for (size_t type = 0; type < triads.size(); ++type) cycles += cycles_in(type) * triads[type];
    return cycles;
}

}  // namespace trilith
