// Spells the types of triangles, and values and times, in one format.
#pragma once

#include "graph/triads.h"
#include "io/write/format.h"
#include "io/write/table.h"

namespace trilith {

class FigureSpeller {
public:
    /// No value is longer, and spelling one writes no further.
    static constexpr size_t kLongest = 32;

    FigureSpeller(const Format& format, const Table& table)
        : kind_(format.figures.are_raw ? ValueKind::kNone : table.value_kind),
          scale_(table.time_scale),
          are_raw_(format.figures.are_raw) {
        const FigureStyle& style = format.figures;
        const uint64_t zero = 0;
        absent_.append(style.are_raw ? bytes_of(zero) : style.absent);
        if (scale_.are_dates) around_time_.append(style.quote);
        const bool is_timed = std::ranges::count(table.figures, Figure::kTimedType) > 0;
        const auto names =
            is_timed ? std::span<const std::string_view>(kTimedTypeNames) : kTriadNames;
        for (uint64_t type = 0; type < names.size() && !table.hides_figures(); ++type) {
            types_[type].append(style.quote);
            types_[type].append(style.are_raw ? bytes_of(type) : names[type]);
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

    char* time(char* to, uint64_t code) const {
        if (are_raw_) return store(to, code);
        return around_time_.put(spell_time(around_time_.put(to), signed_of_code(code), scale_));
    }

private:
    ValueKind kind_;  // kNone for raw codes.
    TimeScale scale_;
    bool are_raw_;
    Mark around_time_;
    std::array<Mark, kTimedTypeNames.size()> types_;
    Mark absent_;
};

}  // namespace trilith
