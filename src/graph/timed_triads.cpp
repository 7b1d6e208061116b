#include "graph/timed_triads.h"

namespace trilith {

TriadSet timed_types_named(std::span<const std::string> names) {
    constexpr TriadSet kCyclic = 0b11;
    return types_named(names, kTimedTypeNames, kCyclic);
}

}  // namespace trilith
