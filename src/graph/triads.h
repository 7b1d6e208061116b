// The types of directed triangles, and the order of their vertices that shows them.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "graph/row_tail.h"
#include "trilith/values.h"

namespace trilith {

/// The arcs of a triangle a, b, c have a bit each: ab, ba, bc, cb, ac and ca, from the lowest.
constexpr unsigned arc_number(unsigned from, unsigned to) {
    constexpr std::array<std::array<unsigned, 3>, 3> kNumbers = {{{0, 0, 4}, {1, 0, 2}, {5, 3, 0}}};
    return kNumbers[from][to];
}

/// By TriadType.
inline constexpr std::array<uint8_t, 7> kArcsOfType = {0b010101, 0b100101, 0b011101, 0b101110,
                                                       0b110101, 0b111101, 0b111111};

/// A reordering of a triangle: where each vertex and each arc of the new order stood in the old.
struct Reordering {
    std::array<uint8_t, 3> vertices;
    std::array<uint8_t, 6> arcs;

    constexpr unsigned applied_to(unsigned old_arcs) const {
        unsigned moved = 0;
        for (unsigned arc = 0; arc < arcs.size(); ++arc)
            moved |= (old_arcs >> arcs[arc] & 1) << arc;
        return moved;
    }
};

inline constexpr auto kReorderings = [] {
    std::array<Reordering, 6> all{};
    std::array<uint8_t, 3> order = {0, 1, 2};
    for (Reordering& reordering : all) {
        reordering.vertices = order;
        for (unsigned from = 0; from < 3; ++from) {
            for (const unsigned to : {(from + 1) % 3, (from + 2) % 3})
                reordering.arcs[arc_number(from, to)] =
                    static_cast<uint8_t>(arc_number(order[from], order[to]));
        }
        std::next_permutation(order.begin(), order.end());
    }
    return all;
}();

struct Triad {
    uint8_t type;
    Reordering order;  ///< That gives the type's arcs.
};

/// By a triangle's arcs.
inline constexpr auto kTriads = [] {
    std::array<Triad, 64> triads{};
    for (unsigned arcs = 0; arcs < triads.size(); ++arcs) {
        for (size_t i = kReorderings.size(); i-- > 0;) {
            for (size_t type = 0; type < kArcsOfType.size(); ++type) {
                if (kReorderings[i].applied_to(arcs) == kArcsOfType[type])
                    triads[arcs] = {static_cast<uint8_t>(type), kReorderings[i]};
            }
        }
    }
    return triads;
}();

/// The arcs of a triangle u > v > w, from the cells of its edges in G*.
constexpr unsigned arcs_of_triangle(unsigned uv, unsigned vw, unsigned uw) {
    return uv | vw << 2 | uw << 4;
}

/// A bit for each TriadType.
using TriadSet = unsigned;
inline constexpr TriadSet kAllTriads = (1U << kTriadNames.size()) - 1;

/// The bits of `names` among `all`, where "cyclic" stands for those of `cyclic`.
TriadSet types_named(std::span<const std::string> names, std::span<const std::string_view> all,
                     TriadSet cyclic);

/// No name stands for all. Throws a UsageError for an unknown one.
TriadSet triads_named(std::span<const std::string> names);
uint64_t cycles_among(const std::array<uint64_t, 7>& triads);

}  // namespace trilith
