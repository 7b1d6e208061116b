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
// What stands before each column, and then what follows the last.
using QuotedMarks = std::array<Mark, 4>;

#if HWY_TARGET != HWY_SCALAR
using Words = hn::CappedTag<uint64_t, kNumbersAtOnce>;

// A byte for each of a number's ten digits: the first two, and the last eight.
struct Digits {
    hn::Vec<Words> head;
    hn::Vec<Words> tail;
};

// Every division is a multiplication and a shift. If the compiler knows that `one` is 1, it turns
// two multiplications into slower rows of shifts.
template <bool kHasHead = true>
HWY_INLINE Digits digits_of(hn::Vec<Words> number, uint16_t one = 1) {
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
            words,
            hn::Sub(hn::ShiftLeft<8>(twos),
                    hn::Mul(tens, hn::Set(quarters, static_cast<uint16_t>(10 * 256 - one)))));
    };
    const auto first_two =
        kHasHead ? hn::ShiftRight<57>(times(number, 1'441'151'881)) : hn::Zero(words);
    const auto last_eight = kHasHead ? hn::Sub(number, times(first_two, 100'000'000)) : number;
    const auto high = hn::ShiftRight<45>(times(last_eight, 3'518'437'209));
    const auto fours = hn::BitCast(
        quarters, hn::Or(high, hn::ShiftLeft<32>(hn::Sub(last_eight, times(high, 10'000)))));
    const auto hundreds = hn::ShiftRight<3>(hn::MulHigh(fours, hn::Set(quarters, 5243)));
    const auto rests =
        hn::Sub(fours, hn::Mul(hundreds, hn::Set(quarters, static_cast<uint16_t>(100 * one))));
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
// Numbers of up to eight digits, each as a word with the first in its lowest byte.
template <size_t kMost>
class ShortDigits {
public:
    HWY_INLINE explicit ShortDigits(std::span<const uint32_t> numbers) {
        const Words words;
        const volatile uint16_t unknown = 1;
        const uint16_t one = unknown;
        for (size_t at = 0; at < numbers.size(); at += hn::Lanes(words))
            hn::StoreU(digits_of<false>(load_numbers(&numbers[at]), one).tail, words, &digits_[at]);
    }
    HWY_INLINE char* put(char* to, size_t i) const {
        const auto zeros =
            static_cast<unsigned>(std::countr_zero(digits_[i] | uint64_t{1} << 56)) / 8;
        return store(to, (digits_[i] | kEightZeros) >> 8 * zeros) - zeros;
    }

private:
    std::array<uint64_t, kMost + kNumbersAtOnce> digits_;
};

template <size_t kMost>
class LongDigits {
public:
    // A slot is copied with some of the next.
    HWY_INLINE explicit LongDigits(std::span<const uint32_t> numbers) {
        spell_slots({numbers.data(), numbers.size() + 1}, slots_.data());
    }
    HWY_INLINE char* put(char* to, size_t i) const {
        const size_t length = static_cast<uint8_t>(slots_[2 * i]);
        std::memcpy(to, reinterpret_cast<const char*>(&slots_[2 * i + 2]) - length,
                    2 * sizeof(uint64_t));
        return to + length;
    }

private:
    std::array<uint64_t, 2 * (kMost + kNumbersAtOnce)> slots_;
};

HWY_INLINE bool have_eight_digits(std::span<const uint32_t> numbers) {
    uint32_t greatest = 0;
    for (const uint32_t number : numbers) greatest = std::max(greatest, number);
    return greatest < kLeastOfNineDigits;
}

template <class Spelt>
HWY_NOINLINE char* put_rows(char* to, std::span<const uint32_t> numbers, const QuotedMarks& given,
                            size_t columns) {
    const Spelt spelt(numbers);
    const QuotedMarks marks = {given[0], given[1], given[2], given[columns]};
    for (size_t i = 0; i < numbers.size(); i += columns) {
        to = spelt.put(marks[1].put(spelt.put(marks[0].put(to), i)), i + 1);
        if (columns == 3) to = spelt.put(marks[2].put(to), i + 2);
        to = marks[3].put(to);
    }
    return to;
}

char* spell_rows(char* to, std::span<const uint32_t> numbers, const QuotedMarks& marks,
                 size_t columns) {
    constexpr size_t kMost = 3 * kMostNarrowRows;
    return have_eight_digits(numbers) ? put_rows<ShortDigits<kMost>>(to, numbers, marks, columns)
                                      : put_rows<LongDigits<kMost>>(to, numbers, marks, columns);
}

// The start of each fan is spelt once, after the end of the row before. No branch then depends on
// where a fan ends.
template <size_t kBytes>
class SpeltStarts {
public:
    template <class Spelt>
    HWY_INLINE SpeltStarts(const Spelt& spelt, size_t count, const QuotedMarks& given) {
        const QuotedMarks marks = given;
        Mark between_rows = marks[3];
        between_rows.append({marks[0].text.data(), marks[0].size});
        for (size_t i = 0; i < count; ++i) {
            char* first = &texts_[i * kBytes];
            char* end = marks[1].put(spelt.put(between_rows.put(first), 2 * i));
            lengths_[i] = static_cast<uint8_t>(marks[2].put(spelt.put(end, 2 * i + 1)) - first);
        }
    }

    /// For the first row, which has none before it.
    HWY_INLINE char* put_first(char* to, size_t i, const Mark& row_end) const {
        return std::copy(&texts_[i * kBytes + row_end.size], &texts_[i * kBytes + lengths_[i]], to);
    }
    HWY_INLINE char* put(char* to, size_t i) const {
        const hn::CappedTag<uint8_t, kBytes> bytes;
        for (size_t at = 0; at < kBytes; at += hn::Lanes(bytes))
            hn::StoreU(hn::Load(bytes, as_bytes(&texts_[i * kBytes + at])), bytes,
                       as_bytes(to + at));
        return to + lengths_[i];
    }

private:
    alignas(kBytes) std::array<char, (NarrowFans::kMostRows + 1) * kBytes> texts_;
    std::array<uint8_t, NarrowFans::kMostRows> lengths_;
};

// `numbers` are the ids of the starts, and then the lasts unless those are in a table.
template <class Spelt, size_t kStartBytes>
HWY_NOINLINE char* put_fans(char* to, std::span<const uint32_t> numbers, const NarrowFans fans,
                            const QuotedMarks& marks) {
    const Spelt spelt(numbers);
    const SpeltStarts<kStartBytes> starts(spelt, fans.starts.size(), marks);
    const size_t rows = fans.lasts.size();
    if (fans.digits.empty()) {
        const size_t lasts = 2 * fans.starts.size();
        to = spelt.put(starts.put_first(to, fans.start_of_row[0], marks[3]), lasts);
        for (size_t row = 1; row < rows; ++row)
            to = spelt.put(starts.put(to, fans.start_of_row[row]), lasts + row);
        return marks[3].put(to);
    }
    const uint32_t beyond = narrow(fans.digits.size());
    const auto length_of = [](uint64_t word) { return std::min(word >> 56, sizeof word); };
    size_t row = 0;
    while (row < rows && fans.lasts[row] >= beyond) ++row;
    if (row == rows) return to;
    const uint64_t first = fans.digits[fans.lasts[row]];
    to = starts.put_first(to, fans.start_of_row[row], marks[3]);
    store(std::exchange(to, to + length_of(first)), first);
#pragma GCC unroll 2
    for (++row; row < rows; ++row) {
        // A row that is left out gets the zero, and is written over.
        const uint64_t word = fans.digits.data()[std::min(fans.lasts[row], beyond)];
        char* last = starts.put(to, fans.start_of_row[row]);
        store(last, word);
        last += length_of(word);
        asm("" : "+r"(last));  // The choice must not become a branch.
        to = word == 0 ? to : last;
    }
    return marks[3].put(to);
}

char* spell_fans(char* to, std::span<const uint32_t> numbers, const NarrowFans& fans,
                 const QuotedMarks& marks) {
    constexpr size_t kMost = 2 * NarrowFans::kMostRows;
    const size_t punctuation = marks[0].size + marks[1].size + marks[2].size + marks[3].size;
    if (!have_eight_digits(numbers))
        return put_fans<LongDigits<kMost>, 64>(to, numbers, fans, marks);
    return punctuation <= 16 ? put_fans<ShortDigits<kMost>, 32>(to, numbers, fans, marks)
                             : put_fans<ShortDigits<kMost>, 64>(to, numbers, fans, marks);
}
#else
// See simd_enabled.
char* spell_rows(char* /*to*/, std::span<const uint32_t> /*numbers*/, const QuotedMarks& /*marks*/,
                 size_t /*columns*/) {
    std::abort();
}
char* spell_fans(char* /*to*/, std::span<const uint32_t> /*numbers*/, const NarrowFans& /*fans*/,
                 const QuotedMarks& /*marks*/) {
    std::abort();
}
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

HWY_EXPORT(spell_rows);
HWY_EXPORT(spell_fans);
HWY_EXPORT(spell_compressed);

using HWY_NAMESPACE::kNumbersAtOnce;
using HWY_NAMESPACE::QuotedMarks;
using HWY_NAMESPACE::ShortMarks;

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

}  // namespace

char* spell_decimal_rows(char* to, std::span<const NarrowRow> rows, const NarrowShape& shape,
                         std::string_view quote) {
    if (rows.empty()) return to;
    constexpr size_t kRoom = 3 * kMostNarrowRows + kNumbersAtOnce;
    std::array<uint32_t, kRoom> numbers;
    const size_t columns = shape.columns();
    const size_t count = columns * rows.size();
    if (columns == 3) {
        std::memcpy(numbers.data(), rows.data(), rows.size_bytes());
    } else {
        for (size_t i = 0; i < rows.size(); ++i) std::copy_n(rows[i].data(), 2, &numbers[2 * i]);
    }
    std::fill_n(&numbers[count], kNumbersAtOnce, 0);
    const QuotedMarks marks = with_quotes(shape, quote);
    if (const auto short_marks = as_short(marks, columns)) {
        // It is null on processors that cannot compress bytes.
        if (char* last = HWY_DYNAMIC_DISPATCH(spell_compressed)(
                marks[0].put(to), std::span(numbers).first(count), *short_marks, columns))
            return marks[columns].put(last);
    }
    return HWY_DYNAMIC_DISPATCH(spell_rows)(to, std::span(numbers).first(count), marks, columns);
}

uint64_t word_of_digits(uint32_t id) {
    std::array<char, 2 * kLongestDecimal> text{};
    const auto length = narrow<size_t>(spell_decimal(text.data(), id) - text.data());
    if (length < sizeof(uint64_t)) text[sizeof(uint64_t) - 1] = static_cast<char>(length);
    return load<uint64_t>(text.data());
}

char* spell_decimal_fans(char* to, const NarrowFans& fans, const NarrowShape& shape,
                         std::string_view quote) {
    if (fans.digits.empty() && 2 * fans.starts.size() >= fans.lasts.size()) {
        fans.as_rows([&](auto rows) { to = spell_decimal_rows(to, rows, shape, quote); });
        return to;
    }
    std::array<uint32_t, 2 * NarrowFans::kMostRows + kNumbersAtOnce> numbers;
    std::memcpy(numbers.data(), fans.starts.data(), fans.starts.size_bytes());
    uint32_t* end = &numbers[2 * fans.starts.size()];
    if (fans.digits.empty()) end = std::ranges::copy(fans.lasts, end).out;
    std::fill_n(end, kNumbersAtOnce, 0);
    return HWY_DYNAMIC_DISPATCH(spell_fans)(to, {numbers.data(), end}, fans,
                                            with_quotes(shape, quote));
}

}  // namespace trilith
#endif
