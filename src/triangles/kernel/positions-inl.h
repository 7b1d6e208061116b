// Turns masks into the positions of their lanes. Highway includes this once for each instruction
// set, which the guard allows by flipping.
#if defined(TRILITH_POSITIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TRILITH_POSITIONS_INL_H
#undef TRILITH_POSITIONS_INL_H
#else
#define TRILITH_POSITIONS_INL_H
#endif

#include <array>
#include <bit>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE void write_positions(uint8_t bits, uint32_t first, uint32_t* positions) {
    static constexpr auto kSetBits = [] {
        std::array<std::array<uint8_t, 8>, 256> table{};
        for (size_t byte = 0; byte < table.size(); ++byte) {
            for (size_t rest = byte, i = 0; rest != 0; rest &= rest - 1)
                table[byte][i++] = static_cast<uint8_t>(std::countr_zero(rest));
        }
        return table;
    }();
    const hn::CappedTag<uint32_t, 8> tag;
    const auto offsets =
        hn::PromoteTo(tag, hn::LoadU(hn::Rebind<uint8_t, decltype(tag)>(), kSetBits[bits].data()));
    hn::StoreU(hn::Add(offsets, hn::Set(tag, first)), tag, positions);
}

/// Returns how many they are. Where the processor cannot compress, Highway's way is far slower
/// than a table.
template <class Tag>
HWY_INLINE size_t store_positions(Tag tag, hn::Mask<Tag> mask, uint32_t first,
                                  uint32_t* positions) {
    if constexpr (hn::MaxLanes(Tag()) > 8) {
        // Compressing straight to memory is very slow on Zen 4.
        hn::StoreU(hn::Compress(hn::Add(hn::Iota(tag, 0), hn::Set(tag, first)), mask), tag,
                   positions);
    } else {
        std::array<uint8_t, sizeof(uint64_t)> bits;
        hn::StoreMaskBits(tag, mask, bits.data());
        write_positions(bits[0], first, positions);
    }
    return hn::CountTrue(tag, mask);
}

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
