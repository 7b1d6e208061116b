// How a format spells numeric ids: one at a time, or whole rows of them.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "graph/value_codes.h"
#include "runtime/simd.h"
#include "runtime/text.h"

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

/// Rows of three ids of 32 bits, in runs that share their first two.
struct NarrowFans {
    static constexpr size_t kMostRows = 512;

    std::span<const Pair> starts;
    const uint16_t* start_of_row;
    std::span<const uint32_t> lasts;
    /// Optional: each last is then a place in this table of `word_of_digits`. Rows whose place
    /// is beyond it are left out, and a zero follows its end.
    std::span<const uint64_t> digits = {};
    size_t left_out = 0;

    /// For fans without `digits`. Calls `take(rows)` with up to kMostNarrowRows at a time.
    template <class Take>
    void as_rows(const Take& take) const {
        std::array<NarrowRow, kMostNarrowRows> rows;
        for (size_t first = 0; first < lasts.size(); first += rows.size()) {
            const size_t count = std::min(rows.size(), lasts.size() - first);
            for (size_t i = 0; i < count; ++i) {
                const Pair start = starts[start_of_row[first + i]];
                rows[i] = {start[0], start[1], lasts[first + i]};
            }
            take(std::span<const NarrowRow>(rows).first(count));
        }
    }
};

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

/// Ids below this have their digits in one word.
inline constexpr Id kLeastOfNineDigits = 100'000'000;
/// The digits of such an id from the lowest byte on, and their number in the highest if it is free.
uint64_t word_of_digits(uint32_t id);

char* spell_decimal_fans(char* to, const NarrowFans& fans, const NarrowShape& shape,
                         std::string_view quote);

class NumberSpeller {
public:
    using Spell = char* (*)(char* to, Id id);

    /// These two spell the code of a signed id, by way of a speller of unsigned ones.
    template <Spell kSpell>
    static char* as_twos_complement(char* to, Id code) {
        return kSpell(to, code ^ kTopBit);
    }
    template <Spell kSpell>
    static char* with_minus_sign(char* to, Id code) {
        if (code >= kTopBit) return kSpell(to, code - kTopBit);
        char* end = kSpell(to + 1, kTopBit - code);
        *to = '-';
        // A quote or an apostrophe goes before the sign.
        if (!is_digit(to[1])) std::swap(to[0], to[1]);
        return end;
    }

    template <Spell kSpell, Spell kSpellSigned = as_twos_complement<kSpell>>
    static constexpr NumberSpeller of() {
        return {{kSpell, spell_rows<kSpell>, spell_fans<kSpell>},
                {kSpellSigned, spell_rows<kSpellSigned>, spell_fans<kSpellSigned>}};
    }
    /// For one that spells counts and ids of 32 bits in decimal, ids perhaps between two `kQuote`s.
    template <Spell kSpell, char... kQuote>
    static constexpr NumberSpeller of_decimal() {
        NumberSpeller speller = of<kSpell, with_minus_sign<kSpell>>();
        speller.used_.rows = [](char* to, NarrowRows rows, const NarrowShape& shape) {
            constexpr std::array<char, sizeof...(kQuote)> kQuotes{kQuote...};
            return simd_enabled()
                       ? spell_decimal_rows(to, rows, shape, {kQuotes.data(), kQuotes.size()})
                       : spell_rows<kSpell>(to, rows, shape);
        };
        speller.used_.fans = [](char* to, const NarrowFans& fans, const NarrowShape& shape) {
            constexpr std::array<char, sizeof...(kQuote)> kQuotes{kQuote...};
            return simd_enabled()
                       ? spell_decimal_fans(to, fans, shape, {kQuotes.data(), kQuotes.size()})
                       : spell_fans<kSpell>(to, fans, shape);
        };
        speller.used_.is_decimal = true;
        return speller;
    }

    /// The speller for a graph's ids, given `Ids::are_signed`.
    NumberSpeller for_ids(bool are_signed) const { return {are_signed ? signed_ : used_, signed_}; }

    /// Whether it takes fans with `digits`, if no id is greater.
    bool takes_digits(Id greatest) const {
        return used_.is_decimal && simd_enabled() && greatest < kLeastOfNineDigits;
    }

    char* operator()(char* to, Id id) const { return used_.one(to, id); }
    /// There are at most kMostNarrowRows.
    char* operator()(char* to, std::span<const NarrowRow> rows, const NarrowShape& shape) const {
        return used_.rows(to, rows, shape);
    }

    char* operator()(char* to, const NarrowFans& fans, const NarrowShape& shape) const {
        return used_.fans(to, fans, shape);
    }

    NumberSpeller() = default;

private:
    using NarrowRows = std::span<const NarrowRow>;
    using SpellRows = char* (*)(char* to, NarrowRows rows, const NarrowShape& shape);

    struct Spellers {
        Spell one = nullptr;
        SpellRows rows = nullptr;
        char* (*fans)(char* to, const NarrowFans& fans, const NarrowShape& shape) = nullptr;
        bool is_decimal = false;
    };

    constexpr NumberSpeller(Spellers used, Spellers of_signed) : used_(used), signed_(of_signed) {}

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

    template <Spell kSpell>
    static char* spell_fans(char* to, const NarrowFans& fans, const NarrowShape& shape) {
        fans.as_rows([&](NarrowRows rows) { to = spell_rows<kSpell>(to, rows, shape); });
        return to;
    }

    Spellers used_;
    Spellers signed_;
};

}  // namespace trilith
