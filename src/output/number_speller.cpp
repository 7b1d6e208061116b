#include "output/number_speller.h"

#include "base/text.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "output/number_speller.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
// Each number gets two words. Their first byte is its length, and their last ten are its digits,
// with leading zeros. `count` is a multiple of 8. Every division is a multiplication and a shift.
void spell_slots(const uint32_t* numbers, size_t count, uint64_t* slots) {
    const hn::CappedTag<uint64_t, 8> words;
    const hn::Repartition<uint32_t, decltype(words)> halves;
    const hn::Repartition<uint16_t, decltype(words)> quarters;
    const hn::Rebind<uint32_t, decltype(words)> unwidened;
    const auto times = [&](auto value, uint32_t factor) HWY_ATTR {
        return hn::MulEven(hn::BitCast(halves, value), hn::Set(halves, factor));
    };
    const auto digits_of_twos = [&](auto value) HWY_ATTR {
        const auto twos = hn::BitCast(quarters, value);
        const auto tens = hn::MulHigh(twos, hn::Set(quarters, 6554));
        const auto ones = hn::Sub(twos, hn::Mul(tens, hn::Set(quarters, 10)));
        return hn::BitCast(words, hn::Or(tens, hn::ShiftLeft<8>(ones)));
    };
    const auto one = hn::Set(words, 1);
    for (size_t at = 0; at < count; at += hn::Lanes(words)) {
        const auto number = hn::PromoteTo(words, hn::LoadU(unwidened, numbers + at));
        const auto first_two = hn::ShiftRight<57>(times(number, 1'441'151'881));
        const auto last_eight = hn::Sub(number, times(first_two, 100'000'000));
        const auto high = hn::ShiftRight<45>(times(last_eight, 3'518'437'209));
        const auto fours = hn::BitCast(
            quarters, hn::Or(high, hn::ShiftLeft<32>(hn::Sub(last_eight, times(high, 10'000)))));
        const auto hundreds = hn::ShiftRight<3>(hn::MulHigh(fours, hn::Set(quarters, 5243)));
        const auto rests = hn::Sub(fours, hn::Mul(hundreds, hn::Set(quarters, 100)));
        const auto tail = digits_of_twos(
            hn::Or(hn::BitCast(words, hundreds), hn::ShiftLeft<16>(hn::BitCast(words, rests))));
        const auto head = digits_of_twos(first_two);

        const auto first_eight = hn::Or(head, hn::ShiftLeft<16>(tail));
        const auto zeros = hn::ShiftRight<3>(
            hn::PopulationCount(hn::AndNot(first_eight, hn::Sub(first_eight, one))));
        const auto is_one_digit = hn::ShiftRight<63>(hn::Sub(number, hn::Set(words, 10)));
        const auto length = hn::Sub(hn::Sub(hn::Set(words, 10), zeros), is_one_digit);
        const auto text_zeros = hn::Set(words, kEightZeros);
        hn::StoreInterleaved2(hn::Or(length, hn::ShiftLeft<48>(hn::Or(head, text_zeros))),
                              hn::Or(tail, text_zeros), words, slots + 2 * at);
    }
}
#else
// See simd_enabled.
void spell_slots(const uint32_t* /*numbers*/, size_t /*count*/, uint64_t* /*slots*/) {
    std::abort();
}
#endif

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(spell_slots);

using Slot = std::array<uint64_t, 2>;
constexpr size_t kNumbersAtOnce = 8;

char* put_slot(char* to, const Slot& slot) {
    const size_t length = static_cast<uint8_t>(slot[0]);
    std::memcpy(to, reinterpret_cast<const char*>(&slot + 1) - length, sizeof slot);
    return to + length;
}

}  // namespace

char* spell_decimal_rows(char* to, std::span<const NarrowTriangle> rows, const TriangleMarks& marks,
                         std::string_view quote) {
    if (rows.empty()) return to;
    TriangleMarks quoted;
    for (size_t i = 0; i < marks.size(); ++i) {
        if (i > 0) quoted[i].append(quote);
        quoted[i].append({marks[i].text.data(), marks[i].size});
        if (i + 1 < marks.size()) quoted[i].append(quote);
    }
    constexpr size_t kRoom = 3 * kMostNarrowTriangles + kNumbersAtOnce;
    std::array<uint32_t, kRoom> numbers;
    std::array<Slot, kRoom> slots;
    const size_t count = 3 * rows.size();
    std::memcpy(numbers.data(), rows.data(), rows.size_bytes());
    std::fill_n(&numbers[count], kNumbersAtOnce, 0);
    HWY_DYNAMIC_DISPATCH(spell_slots)
    (numbers.data(), round_up(count + 1, kNumbersAtOnce), slots[0].data());

    const auto [first, second, third, end] = quoted;
    for (size_t i = 0; i < count; i += 3) {
        to = put_slot(first.put(to), slots[i]);
        to = put_slot(second.put(to), slots[i + 1]);
        to = end.put(put_slot(third.put(to), slots[i + 2]));
    }
    return to;
}

}  // namespace trilith
#endif
