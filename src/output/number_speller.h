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

/// Up to three numbers of 32 bits, such as the ids of a triangle, or an edge and its count.
using NarrowRow = std::array<uint32_t, 3>;
inline constexpr size_t kMostNarrowRows = 256;

/// What is written of narrow rows: two or three ids, or two ids and a count.
struct NarrowShape {
    size_t ids;
    char* (*count)(char* to, uint64_t value);  ///< Null where there is none.
    std::array<Mark, 3> before;                ///< Each column.
    Mark end;

    size_t columns() const { return ids + (count != nullptr ? 1 : 0); }
};

/// Writes rows in decimal, with each id between two `quote`s. It needs `simd_enabled()`.
char* spell_decimal_rows(char* to, std::span<const NarrowRow> rows, const NarrowShape& shape,
                         std::string_view quote);

class NumberSpeller {
public:
    using Spell = char* (*)(char* to, Id id);

    template <Spell kSpell>
    static constexpr NumberSpeller of() {
        return {kSpell, spell_rows<kSpell>};
    }
    /// For one that spells counts and ids of 32 bits in decimal, ids perhaps between two `kQuote`s.
    template <Spell kSpell, char... kQuote>
    static constexpr NumberSpeller of_decimal() {
        return {kSpell, [](char* to, NarrowRows rows, const NarrowShape& shape) {
                    constexpr std::array<char, sizeof...(kQuote)> kQuotes{kQuote...};
                    return simd_enabled() ? spell_decimal_rows(to, rows, shape,
                                                               {kQuotes.data(), kQuotes.size()})
                                          : spell_rows<kSpell>(to, rows, shape);
                }};
    }

    char* operator()(char* to, Id id) const { return one_(to, id); }
    /// There are at most kMostNarrowRows.
    char* operator()(char* to, std::span<const NarrowRow> rows, const NarrowShape& shape) const {
        return rows_(to, rows, shape);
    }

    NumberSpeller() = default;

private:
    using NarrowRows = std::span<const NarrowRow>;
    using SpellRows = char* (*)(char* to, NarrowRows rows, const NarrowShape& shape);

    constexpr NumberSpeller(Spell one, SpellRows rows) : one_(one), rows_(rows) {}

    template <Spell kSpell>
    static char* spell_rows(char* to, NarrowRows rows, const NarrowShape& given) {
        const NarrowShape shape = given;
        for (const NarrowRow row : rows) {
            for (size_t i = 0; i < 2; ++i) to = kSpell(shape.before[i].put(to), row[i]);
            if (shape.ids == 3) to = kSpell(shape.before[2].put(to), row[2]);
            if (shape.count != nullptr) to = shape.count(shape.before[2].put(to), row[2]);
            to = shape.end.put(to);
        }
        return to;
    }

    Spell one_ = nullptr;
    SpellRows rows_ = nullptr;
};

}  // namespace trilith
