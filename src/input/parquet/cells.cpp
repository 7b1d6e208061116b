#include "input/parquet/cells.h"

#include <fmt/format.h>

#include "graph/value_codes.h"

namespace trilith {
namespace {

using parquet::Logical;

std::string text_of_decimal(const ParquetCell& cell) {
    auto unscaled = static_cast<uint128_t>(static_cast<int64_t>(cell.word));
    if (!cell.column.has_words()) {
        std::string_view bytes = cell.bytes;
        const char sign = !bytes.empty() && (bytes[0] & 0x80) != 0 ? '\xff' : '\0';
        while (bytes.size() > sizeof unscaled && bytes[0] == sign &&
               (bytes[1] & 0x80) == (sign & 0x80))
            bytes.remove_prefix(1);
        if (bytes.size() > sizeof unscaled) return "a decimal of over 38 digits";
        unscaled = sign != 0 ? ~uint128_t{0} : 0;
        for (const char byte : bytes) unscaled = unscaled << 8 | static_cast<uint8_t>(byte);
    }
    const bool is_negative = static_cast<int128_t>(unscaled) < 0;
    const unsigned decimals = cell.column.decimals;
    std::string text = fmt::format("{:0{}}", is_negative ? 0 - unscaled : unscaled, decimals + 1);
    if (decimals > 0) text.insert(text.size() - decimals, 1, '.');
    return fmt::format("{}{}", is_negative ? "-" : "", text);
}

float real_of_half(uint16_t bits) {
    const int exponent = bits >> 10 & 31;
    const auto fraction = static_cast<float>(bits & 1023);
    const float size = exponent == 31  ? NAN
                       : exponent == 0 ? std::ldexp(fraction, -24)
                                       : std::ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 != 0 ? -size : size;
}

// Nothing outside the years 0 to 9999.
std::optional<Moment> date_in(const ParquetCell& cell) {
    constexpr int128_t kDay = int128_t{86'400} * kBillion;
    constexpr int64_t kJulianDayOf1970 = 2'440'588;
    int128_t billionths = static_cast<int64_t>(cell.word);
    if (cell.column.physical == parquet::Physical::kInt96) {
        billionths = load<int64_t>(cell.bytes.data()) +
                     (load<int32_t>(&cell.bytes[8]) - kJulianDayOf1970) * kDay;
    } else {
        billionths *= cell.column.logical == Logical::kDate
                          ? kDay
                          : power_of_ten(kMostDecimals - cell.column.decimals);
    }
    if (billionths < kFirstDay * kDay || billionths >= (kLastDay + 1) * kDay) return std::nullopt;
    return Moment{billionths, true};
}

std::string text_of_date(std::optional<Moment> date) {
    if (!date) return "a date beyond the year 9999";
    const auto fraction = static_cast<int64_t>((date->billionths % kBillion + kBillion) % kBillion);
    std::array<char, 32> spelt{};
    std::string text(
        spelt.data(),
        spell_time(spelt.data(), static_cast<int64_t>((date->billionths - fraction) / kBillion),
                   {0, true}));
    return fraction == 0 ? text : text.insert(text.size() - 1, fmt::format(".{:09}", fraction));
}

std::string text_of_uuid(std::string_view bytes) {
    std::string text;
    for (size_t i = 0; i < bytes.size(); ++i)
        text += fmt::format("{}{:02x}", i >= 4 && i <= 10 && i % 2 == 0 ? "-" : "",
                            static_cast<uint8_t>(bytes[i]));
    return text;
}

}  // namespace

std::string_view ParquetCell::text(std::string& room) const {
    if (column.logical == Logical::kText) return bytes;
    if (column.width > 0 && !column.has_words() && bytes.size() != column.width)
        parquet::fail_damage("a cell has the wrong width");
    switch (column.logical) {
        case Logical::kBoolean:
            return (word & 1) != 0 ? "true" : "false";
        case Logical::kSigned:
            return room = fmt::format_int(static_cast<int64_t>(word)).str();
        case Logical::kUnsigned:
            return room = fmt::format_int(word).str();
        case Logical::kReal:
            // The fewest digits of a float are those that were typed.
            return room = column.width == sizeof(float)
                              ? fmt::to_string(std::bit_cast<float>(low_half(word)))
                              : fmt::to_string(std::bit_cast<double>(word));
        case Logical::kHalf:
            return room = fmt::to_string(real_of_half(load<uint16_t>(bytes.data())));
        case Logical::kDecimal:
            return room = text_of_decimal(*this);
        case Logical::kUuid:
            return room = text_of_uuid(bytes);
        default:
            return room = text_of_date(date_in(*this));
    }
}

std::optional<RowTail> ParquetCell::value() const {
    if (column.logical == Logical::kSigned) return tail_of(static_cast<int64_t>(word));
    if (column.logical == Logical::kUnsigned) return tail_of(word);
    if (column.physical != parquet::Physical::kDouble) return std::nullopt;
    return tail_of(Value(std::bit_cast<double>(word)));
}

std::optional<Moment> ParquetCell::time() const {
    if (column.logical == Logical::kSigned)
        return Moment{int128_t{static_cast<int64_t>(word)} * kBillion, false};
    return column.logical == Logical::kDate || column.logical == Logical::kTimestamp
               ? date_in(*this)
               : std::nullopt;
}

}  // namespace trilith
