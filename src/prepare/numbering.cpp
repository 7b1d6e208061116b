#include "prepare/numbering.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace trilith {

uint32_t hash_of_name(Name name) { return low_half(XXH3_64bits(name.data(), name.size())); }

}  // namespace trilith
