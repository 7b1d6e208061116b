#include "output/raw_rows.h"

#include <algorithm>

#include "base/errors.h"

namespace trilith {
namespace {

char* raw_text(char* to, Name id) {
    if (id.find('\0') != Name::npos) fail_damaged("input", "a name holds a zero byte");
    return store(std::copy(id.begin(), id.end(), to), '\0');
}

constexpr auto kTriangleColumns = std::to_array<std::string_view>({"a", "b", "c"});
constexpr auto kVertexColumns =
    std::to_array<std::string_view>({"id", "degree", "triangles", "clustering"});
constexpr auto kEdgeColumns = std::to_array<std::string_view>({"source", "target", "triangles"});

}  // namespace

const Format kRaw = {
    "raw",           "",           bare_punctuation, NumberSpeller::of<store<Id>>(), raw_text,
    store<uint64_t>, store<double>};
const Table kTriangleTable = {kTriangleColumns, 3, 0};
const Table kVertexTable = {kVertexColumns, 1, 2};
const Table kEdgeTable = {kEdgeColumns, 2, 1};

}  // namespace trilith
