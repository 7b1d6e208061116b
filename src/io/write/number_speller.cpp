#include "io/write/number_speller.h"

#include <algorithm>
#include <optional>

#include "runtime/text.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/write/number_speller.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// This many numbers may be read past the last.
constexpr size_t kNumbersAtOnce = 8;
// What stands before each column's number, except the very first. Each has at most six bytes.
using ShortMarks = std::array<uint64_t, 3>;

#if HWY_TARGET != HWY_SCALAR
using Words = hn::CappedTag<uint64_t, kNumbersAtOnce>;

// A byte for each of a number's ten digits: the first two, and the last eight.
struct Digits {
    hn::Vec<Words> head;
    hn::Vec<Words> tail;
};

// Every division is a multiplication and a shift.
HWY_INLINE Digits digits_of(hn::Vec<Words> number) {
    const Words words;
    const hn::Repartition<uint32_t, Words> halves;
    const hn::Repartition<uint16_t, Words> quarters;
    const auto times = [&](auto value, uint32_t factor) HWY_ATTR {
        return hn::MulEven(hn::BitCast(halves, value), hn::Set(halves, factor));
    };
    const auto digits_of_twos = [&](auto value) HWY_ATTR {
        const auto twos = hn::BitCast(quarters, value);
        const auto tens = hn::MulHigh(twos, hn::Set(quarters, 6554));
        // The ones move up a byte, as the tens are taken from them.
        return hn::BitCast(
            words, hn::Sub(hn::ShiftLeft<8>(twos), hn::Mul(tens, hn::Set(quarters, 10 * 256 - 1))));
    };
    const auto first_two = hn::ShiftRight<57>(times(number, 1'441'151'881));
    const auto last_eight = hn::Sub(number, times(first_two, 100'000'000));
    const auto high = hn::ShiftRight<45>(times(last_eight, 3'518'437'209));
    const auto fours = hn::BitCast(
        quarters, hn::Or(high, hn::ShiftLeft<32>(hn::Sub(last_eight, times(high, 10'000)))));
    const auto hundreds = hn::ShiftRight<3>(hn::MulHigh(fours, hn::Set(quarters, 5243)));
    const auto rests = hn::Sub(fours, hn::Mul(hundreds, hn::Set(quarters, 100)));
    return {digits_of_twos(first_two),
            digits_of_twos(hn::Or(hn::BitCast(words, hundreds),
                                  hn::ShiftLeft<16>(hn::BitCast(words, rests))))};
}

HWY_INLINE hn::Vec<Words> load_numbers(const uint32_t* numbers) {
    return hn::PromoteTo(Words(), hn::LoadU(hn::Rebind<uint32_t, Words>(), numbers));
}

HWY_INLINE hn::Vec<Words> bits_below_first(hn::Vec<Words> words) {
    return hn::AndNot(words, hn::Sub(words, hn::Set(Words(), 1)));
}

// Each number gets two words. Their first byte is its length, and their last ten are its digits,
// with leading zeros.
void spell_slots(std::span<const uint32_t> numbers, uint64_t* slots) {
    const Words words;
    for (size_t at = 0; at < numbers.size(); at += hn::Lanes(words)) {
        const auto number = load_numbers(&numbers[at]);
        const auto [head, tail] = digits_of(number);
        const auto zeros = hn::ShiftRight<3>(
            hn::PopulationCount(bits_below_first(hn::Or(head, hn::ShiftLeft<16>(tail)))));
        const auto is_one_digit = hn::ShiftRight<63>(hn::Sub(number, hn::Set(words, 10)));
        const auto length = hn::Sub(hn::Sub(hn::Set(words, 10), zeros), is_one_digit);
        const auto text_zeros = hn::Set(words, kEightZeros);
        hn::StoreInterleaved2(hn::Or(length, hn::ShiftLeft<48>(hn::Or(head, text_zeros))),
                              hn::Or(tail, text_zeros), words, slots + 2 * at);
    }
}
#else
// See simd_enabled.
void spell_slots(std::span<const uint32_t> /*numbers*/, uint64_t* /*slots*/) { std::abort(); }
#endif

#if HWY_TARGET == HWY_AVX3_DL
// Each number gets two words: the mark before it and its digits, with zero bytes where nothing is
// to be written. One instruction then drops those.
char* spell_compressed(char* to, std::span<const uint32_t> numbers, const ShortMarks& marks,
                       size_t columns) {
    const Words words;
    const hn::Repartition<uint8_t, Words> bytes;
    // Interleaving takes the even lanes, and then the odd ones.
    static constexpr std::array<uint64_t, kNumbersAtOnce> kOrder = {0, 4, 1, 5, 2, 6, 3, 7};
    const auto order = hn::SetTableIndices(words, kOrder.data());
    const auto marks_from = [&](size_t column) HWY_ATTR {
        std::array<uint64_t, kNumbersAtOnce> lanes;
        for (size_t i = 0; i < lanes.size(); ++i)
            lanes[i] = marks[columns == 2 ? kOrder[i] % 2 : (column + kOrder[i]) % 3];
        return hn::LoadU(words, lanes.data());
    };
    auto now = marks_from(0);
    auto next = marks_from(kNumbersAtOnce);
    auto after_next = marks_from(2 * kNumbersAtOnce);
    auto before = hn::IfThenZeroElse(hn::FirstN(words, 1), now);
    const auto text_zeros = hn::Set(words, kEightZeros);
    const auto put = [&](hn::Vec<Words> slots) HWY_ATTR {
        const auto text = hn::BitCast(bytes, slots);
        const auto is_written = hn::Ne(text, hn::Zero(bytes));
        hn::StoreU(hn::Compress(text, is_written), bytes, as_bytes(to));
        to += hn::CountTrue(bytes, is_written);
    };
    for (size_t at = 0; at < numbers.size(); at += kNumbersAtOnce) {
        const auto [two, tail] = digits_of(hn::TableLookupLanes(load_numbers(&numbers[at]), order));
        const auto head = hn::ShiftLeft<48>(two);
        const auto blank =
            hn::IfThenElseZero(hn::Eq(head, hn::Zero(words)),
                               bits_below_first(hn::Or(tail, hn::Set(words, uint64_t{1} << 56))));
        auto first = hn::Or(before, hn::Or(head, hn::AndNot(bits_below_first(head), text_zeros)));
        auto second = hn::Or(tail, hn::AndNot(blank, text_zeros));
        if (const size_t left = numbers.size() - at; left < kNumbersAtOnce) {
            const auto is_wanted = hn::Lt(hn::LoadU(words, kOrder.data()), hn::Set(words, left));
            first = hn::IfThenElseZero(is_wanted, first);
            second = hn::IfThenElseZero(is_wanted, second);
        }
        put(hn::InterleaveLower(words, first, second));
        put(hn::InterleaveUpper(words, first, second));
        before = next;
        next = std::exchange(after_next, std::exchange(now, before));
    }
    return to;
}
#else
char* spell_compressed(char* /*to*/, std::span<const uint32_t> /*numbers*/,
                       const ShortMarks& /*marks*/, size_t /*columns*/) {
    return nullptr;
}
#endif

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(spell_slots);
HWY_EXPORT(spell_compressed);

using Slot = std::array<uint64_t, 2>;
using HWY_NAMESPACE::kNumbersAtOnce;
using HWY_NAMESPACE::ShortMarks;

// What stands before each column, and then what follows the last.
using QuotedMarks = std::array<Mark, 4>;

QuotedMarks with_quotes(const NarrowShape& shape, std::string_view quote) {
    QuotedMarks marks;
    for (size_t i = 0; i <= shape.columns(); ++i) {
        const Mark& mark = i < shape.columns() ? shape.before[i] : shape.end;
        if (i > 0 && i <= shape.ids) marks[i].append(quote);
        marks[i].append({mark.text.data(), mark.size});
        if (i < shape.ids) marks[i].append(quote);
    }
    return marks;
}

std::optional<ShortMarks> as_short(const QuotedMarks& marks, size_t columns) {
    constexpr size_t kMostBytes = 6;
    Mark between_rows = marks[columns];
    between_rows.append({marks[0].text.data(), marks[0].size});
    if (std::max({between_rows.size, marks[1].size, marks[2].size}) > kMostBytes)
        return std::nullopt;
    return ShortMarks{load<uint64_t>(&between_rows.text), load<uint64_t>(&marks[1].text),
                      load<uint64_t>(&marks[2].text)};
}

char* put_slot(char* to, const Slot& slot) {
    const size_t length = static_cast<uint8_t>(slot[0]);
    std::memcpy(to, reinterpret_cast<const char*>(&slot + 1) - length, sizeof slot);
    return to + length;
}

}  // namespace

char* spell_decimal_rows(char* to, std::span<const NarrowRow> rows, const NarrowShape& shape,
                         std::string_view quote) {
    if (rows.empty()) return to;
    constexpr size_t kRoom = 3 * kMostNarrowRows + kNumbersAtOnce;
    std::array<uint32_t, kRoom> numbers;
    std::array<Slot, kRoom> slots;
    const size_t columns = shape.columns();
    const size_t count = columns * rows.size();
    if (columns == 3) {
        std::memcpy(numbers.data(), rows.data(), rows.size_bytes());
    } else {
        for (size_t i = 0; i < rows.size(); ++i) std::copy_n(rows[i].data(), 2, &numbers[2 * i]);
    }
    std::fill_n(&numbers[count], kNumbersAtOnce, 0);
    const QuotedMarks marks = with_quotes(shape, quote);
    const Mark first = marks[0];
    const Mark second = marks[1];
    const Mark third = marks[2];
    const Mark end = marks[columns];
    if (const auto short_marks = as_short(marks, columns)) {
        // It is null on processors that cannot compress bytes.
        if (char* last = HWY_DYNAMIC_DISPATCH(spell_compressed)(
                first.put(to), std::span(numbers).first(count), *short_marks, columns))
            return end.put(last);
    }
    HWY_DYNAMIC_DISPATCH(spell_slots)(std::span(numbers).first(count + 1), slots[0].data());
    for (size_t i = 0; i < count; i += columns) {
        to = put_slot(first.put(to), slots[i]);
        to = put_slot(second.put(to), slots[i + 1]);
        if (columns == 3) to = put_slot(third.put(to), slots[i + 2]);
        to = end.put(to);
    }
    return to;
}

}  // namespace trilith
#endif
