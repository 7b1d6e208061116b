#include "apps/python/arrow_cells.h"

#include <limits>

#include "graph/times.h"
#include "runtime/text.h"

namespace trilith::python {
namespace {

bool bit_of(const void* bits, size_t at) {
    return (static_cast<const uint8_t*>(bits)[at / 8] >> at % 8 & 1) != 0;
}

template <class T>
T item_of(const ArrowArray& array, size_t at) {
    return load<T>(static_cast<const char*>(array.buffers[1]) + at * sizeof(T));
}

template <class Use>
void with_integer_type(bool is_signed, size_t width, const Use& use) {
    if (width == 1) is_signed ? use(int8_t{}) : use(uint8_t{});
    if (width == 2) is_signed ? use(int16_t{}) : use(uint16_t{});
    if (width == 4) is_signed ? use(int32_t{}) : use(uint32_t{});
    if (width == 8) is_signed ? use(int64_t{}) : use(uint64_t{});
}

// Metadata is a count of pairs, and then each key and value after its length.
bool is_uuid(const char* metadata) {
    if (metadata == nullptr) return false;
    const char* at = metadata + sizeof(int32_t);
    for (int32_t texts = 2 * load<int32_t>(metadata); texts > 0; --texts) {
        const std::string_view text(at + sizeof(int32_t), narrow<size_t>(load<int32_t>(at)));
        if (text == "arrow.uuid") return true;
        at = text.end();
    }
    return false;
}

}  // namespace

ArrowColumn::ArrowColumn(const ArrowSchema& schema) : format_(schema.format) {
    if (schema.dictionary != nullptr) entries_.emplace_back(*schema.dictionary);
    if (const size_t at = std::string_view("cCsSiIlL").find(format_); at != std::string::npos) {
        type_ = at % 2 == 0 ? CellType::kSigned : CellType::kUnsigned;
        width_ = size_t{1} << at / 2;
    } else if (format_.starts_with("w:")) {
        width_ = to_number(format_.substr(2)).value_or(0);
        type_ = width_ == 16 && is_uuid(schema.metadata) ? CellType::kUuid : CellType::kBinary;
    } else if (format_.starts_with("d:")) {
        describe_decimal();
    } else if (format_.starts_with("ts") || format_.starts_with("td")) {
        type_ = CellType::kDate;
        decimals_ =
            format_ == "tdD" ? 0 : narrow<unsigned>(3 * std::string_view("smun").find(format_[2]));
    } else {
        type_ = is_among(format_, "u U vu")   ? CellType::kText
                : is_among(format_, "z Z vz") ? CellType::kBinary
                : is_among(format_, "e f g")  ? CellType::kReal
                : format_ == "b"              ? CellType::kBoolean
                : format_ == "n"              ? CellType::kNull
                                              : CellType::kOther;
    }
}

// As in d:DIGITS,DECIMALS or d:DIGITS,DECIMALS,BITS.
void ArrowColumn::describe_decimal() {
    const auto parts = split(format_, ":,");
    const auto decimals = parts.size() > 2 ? to_number<uint8_t>(parts[2]) : std::nullopt;
    if (!decimals) return;
    type_ = CellType::kDecimal;
    decimals_ = *decimals;
    width_ = (parts.size() > 3 ? to_number(parts[3]).value_or(0) : 128) / 8;
}

std::string_view ArrowColumn::bytes_at(const ArrowArray& array, size_t at) const {
    const auto buffer = [&](size_t i) { return static_cast<const char*>(array.buffers[i]); };
    if (format_[0] == 'w') return {buffer(1) + at * width_, width_};
    if (format_[0] == 'u' || format_[0] == 'z')
        return {buffer(2) + item_of<int32_t>(array, at),
                buffer(2) + item_of<int32_t>(array, at + 1)};
    if (format_[0] != 'v')
        return {buffer(2) + item_of<int64_t>(array, at),
                buffer(2) + item_of<int64_t>(array, at + 1)};
    // A view holds a short text itself, and otherwise says where it is.
    constexpr uint32_t kLongestInline = 12;
    const auto view = item_of<std::array<uint32_t, 4>>(array, at);
    return {view[0] <= kLongestInline ? buffer(1) + at * sizeof view + sizeof view[0]
                                      : buffer(2 + view[2]) + view[3],
            view[0]};
}

Cell ArrowColumn::decimal_at(const ArrowArray& array, size_t at) const {
    const int128_t scaled = width_ == 4    ? item_of<int32_t>(array, at)
                            : width_ == 8  ? item_of<int64_t>(array, at)
                            : width_ == 16 ? item_of<int128_t>(array, at)
                                           : item_of<int128_t>(array, 2 * at);
    if (width_ > 16 && item_of<int128_t>(array, 2 * at + 1) != (scaled < 0 ? -1 : 0))
        return {CellType::kOther};
    return Cell::of_wide(CellType::kDecimal, scaled, decimals_);
}

Cell ArrowColumn::cell_at(const ArrowArray& array, size_t at) const {
    switch (type_) {
        case CellType::kBoolean:
            return {type_, 0, bit_of(array.buffers[1], at) ? 1U : 0U};
        case CellType::kReal:
            return format_[0] == 'g'   ? Cell::of_real(item_of<double>(array, at))
                   : format_[0] == 'f' ? Cell::of_real(item_of<float>(array, at),
                                                       std::numeric_limits<float>::digits)
                                       : Cell::of_half(item_of<uint16_t>(array, at));
        case CellType::kDecimal:
            return decimal_at(array, at);
        case CellType::kDate:
            return Cell::of_wide(type_,
                                 format_[2] == 'D' ? item_of<int32_t>(array, at) * kSecondsOfDay
                                                   : item_of<int64_t>(array, at),
                                 decimals_);
        default:
            return Cell::of_bytes(type_, bytes_at(array, at));
    }
}

void ArrowColumn::fill(const ArrowArray& array, uint64_t first, std::span<Cell> to) const {
    if (type_ == CellType::kNull || type_ == CellType::kOther)
        return std::fill(to.begin(), to.end(), Cell{type_});
    first += narrow<uint64_t>(array.offset);
    const void* present = array.null_count != 0 ? array.buffers[0] : nullptr;
    const auto copy = [&](const auto& cell_of) {
        for (size_t i = 0; i < to.size(); ++i)
            to[i] = present == nullptr || bit_of(present, first + i) ? cell_of(first + i) : Cell();
    };
    if (type_ != CellType::kSigned && type_ != CellType::kUnsigned)
        return copy([&](size_t at) { return cell_at(array, at); });
    with_integer_type(type_ == CellType::kSigned, width_, [&]<class T>(T /*type*/) {
        copy([&](size_t at) {
            return Cell{type_, 0, static_cast<uint64_t>(+item_of<T>(array, at))};
        });
    });
    for (size_t i = 0; i < to.size() && !entries_.empty(); ++i) {
        if (to[i].type != CellType::kNull)
            entries_[0].fill(*array.dictionary, to[i].word, to.subspan(i, 1));
    }
}

}  // namespace trilith::python
