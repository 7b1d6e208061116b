// Spells the types of triangles and the values of arcs, in one format.
#pragma once

#include "graph/triads.h"
#include "output/format.h"
#include "output/table.h"

namespace trilith {

class FigureSpeller {
public:
    /// No value is longer, and spelling one writes no further.
    static constexpr size_t kLongest = 32;

    FigureSpeller(const Format& format, const Table& table)
        : kind_(format.figures.are_raw ? ValueKind::kNone : table.value_kind) {
        const FigureStyle& style = format.figures;
        const uint64_t zero = 0;
        absent_.append(style.are_raw ? bytes_of(zero) : style.absent);
        for (uint64_t type = 0; type < types_.size() && !table.hides_type(); ++type) {
            types_[type].append(style.quote);
            types_[type].append(style.are_raw ? bytes_of(type) : kTriadNames[type]);
            types_[type].append(style.quote);
        }
    }

    const Mark& type(uint64_t type) const { return types_[type]; }
    const Mark& absent() const { return absent_; }

    char* value(char* to, uint64_t code) const {
        if (kind_ == ValueKind::kSigned) {
            const bool is_negative = code < kTopBit;
            *to = '-';
            return spell_decimal(to + (is_negative ? 1 : 0),
                                 is_negative ? kTopBit - code : code - kTopBit);
        }
        if (kind_ == ValueKind::kReal) return spell_real(to, real_of_code(code));
        return kind_ == ValueKind::kUnsigned ? spell_decimal(to, code) : store(to, code);
    }

private:
    ValueKind kind_;  // kNone for raw codes.
    std::array<Mark, kTriadNames.size()> types_;
    Mark absent_;
};

}  // namespace trilith
