// How a format spells numeric ids: one at a time, or whole rows of them.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "base/simd.h"
#include "base/types.h"

namespace trilith {

/// A short piece of punctuation.
struct Mark {
    std::array<char, 16> text{};
    size_t size = 0;

    void append(std::string_view more) {
        for (const char c : more) text.at(size++) = c;
    }
    /// It writes all of `text`, and returns the end of the mark.
    char* put(char* to) const { return store(to, text) - text.size() + size; }
};

/// What stands before each id of a triangle, and after the last.
using TriangleMarks = std::array<Mark, 4>;
/// A triangle whose ids fit 32 bits.
using NarrowTriangle = std::array<uint32_t, 3>;
inline constexpr size_t kMostNarrowTriangles = 256;

/// Writes rows with each id in decimal between two `quote`s. It needs `simd_enabled()`.
char* spell_decimal_rows(char* to, std::span<const NarrowTriangle> rows, const TriangleMarks& marks,
                         std::string_view quote);

class NumberSpeller {
public:
    using Spell = char* (*)(char* to, Id id);

    template <Spell kSpell>
    static constexpr NumberSpeller of() {
        return {kSpell, spell_rows<kSpell>};
    }
    /// For one that spells every id of 32 bits in decimal, perhaps between two `kQuote`s.
    template <Spell kSpell, char... kQuote>
    static constexpr NumberSpeller of_decimal() {
        return {kSpell, [](char* to, Triangles rows, const TriangleMarks& marks) {
                    constexpr std::array<char, sizeof...(kQuote)> kQuotes{kQuote...};
                    return simd_enabled() ? spell_decimal_rows(to, rows, marks,
                                                               {kQuotes.data(), kQuotes.size()})
                                          : spell_rows<kSpell>(to, rows, marks);
                }};
    }

    char* operator()(char* to, Id id) const { return one_(to, id); }
    /// There are at most kMostNarrowTriangles.
    char* operator()(char* to, std::span<const NarrowTriangle> rows,
                     const TriangleMarks& marks) const {
        return rows_(to, rows, marks);
    }

    NumberSpeller() = default;

private:
    using Triangles = std::span<const NarrowTriangle>;
    using SpellRows = char* (*)(char* to, Triangles rows, const TriangleMarks& marks);

    constexpr NumberSpeller(Spell one, SpellRows rows) : one_(one), rows_(rows) {}

    template <Spell kSpell>
    static char* spell_rows(char* to, Triangles rows, const TriangleMarks& given) {
        const TriangleMarks marks = given;
        for (const NarrowTriangle row : rows) {
            for (size_t i = 0; i < row.size(); ++i) to = kSpell(marks[i].put(to), row[i]);
            to = marks.back().put(to);
        }
        return to;
    }

    Spell one_ = nullptr;
    SpellRows rows_ = nullptr;
};

}  // namespace trilith
