// Little-endian triples of numeric ids.
#include "io/write/format.h"

namespace trilith {
namespace {

char* four_bytes(char* to, Id id) { return store(to, low_half(id)); }

}  // namespace

const Format kBin32 = {"bin32", ".bin32", bare_punctuation, NumberSpeller::of<four_bytes>(),
                       nullptr, nullptr,  nullptr,          UINT32_MAX};
const Format kBin64 = {"bin64", ".bin64", bare_punctuation, NumberSpeller::of<store<Id>>(),
                       nullptr, nullptr,  nullptr};

}  // namespace trilith
