// The numbers that Apache Parquet's specification gives to its types, encodings and codecs.
#pragma once

#include <string>

#include "runtime/types.h"

namespace trilith::parquet {

inline constexpr std::string_view kMagic = "PAR1";
inline constexpr std::string_view kEncryptedMagic = "PARE";

enum class Physical : int32_t {
    kBoolean,
    kInt32,
    kInt64,
    kInt96,
    kFloat,
    kDouble,
    kBytes,
    kFixedBytes
};

enum class Encoding : int32_t {
    kPlain = 0,
    kPlainDictionary = 2,
    kRle = 3,
    kDeltaPacked = 5,
    kDeltaLengths = 6,
    kDeltaBytes = 7,
    kDictionary = 8,
    kSplit = 9
};

enum class Codec : int32_t { kNone, kSnappy, kGzip, kLzo, kBrotli, kHadoopLz4, kZstd, kLz4 };
enum class PageType : int32_t { kData, kIndex, kDictionary, kDataV2 };

/// What is wrong with a file. Whoever knows its name turns it into an InputError.
struct Fault {
    std::string message;
};

[[noreturn]] inline void fail_damage(std::string_view what) {
    throw Fault{"the Parquet file is damaged (" + std::string(what) + "); copy or write it again"};
}

constexpr uint64_t zigzag(int64_t value) {
    return static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63);
}
constexpr int64_t of_zigzag(uint64_t code) {
    return static_cast<int64_t>(code >> 1 ^ (0 - (code & 1)));
}

inline char* put_varint(char* to, uint64_t value) {
    for (; value >= 128; value >>= 7) *to++ = static_cast<char>(value | 128);
    return store(to, static_cast<char>(value));
}

template <class NextByte>
uint64_t take_varint(const NextByte& next) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        const uint8_t byte = next();
        value |= uint64_t{byte & 127U} << shift;
        if (byte < 128) return value;
    }
    fail_damage("a number is too long");
}

}  // namespace trilith::parquet
