#include "io/write/raw_rows.h"

#include <algorithm>

#include "runtime/errors.h"

namespace trilith {
namespace {

char* raw_text(char* to, Name id) {
    if (id.find('\0') != Name::npos) fail_damaged("input", "a name holds a zero byte");
    return store(std::copy(id.begin(), id.end(), to), '\0');
}

}  // namespace

const Format kRaw = {"raw",
                     "",
                     bare_punctuation,
                     NumberSpeller::of<store<Id>>(),
                     raw_text,
                     store<uint64_t>,
                     store<double>,
                     UINT64_MAX,
                     {.are_raw = true}};

// Its pages are made of raw rows.
const Format kParquetRows = {
    "parquet", ".parquet",      bare_punctuation, NumberSpeller::of<store<Id>>(),
    raw_text,  store<uint64_t>, store<double>};
}  // namespace trilith
