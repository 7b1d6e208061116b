#include "output/packed_rows.h"

#include <algorithm>

#include "base/errors.h"

namespace trilith {
namespace {

// A length, then that many bytes, most significant first.
char* packed_number(char* to, Id id) {
    const uint64_t length = divide_up(std::bit_width(id | 1), 8);
    *to++ = static_cast<char>(length);
    store(to, __builtin_bswap64(id << (64 - 8 * length)));
    return to + length;
}

// Ends with a zero byte, which no name holds.
char* packed_text(char* to, Name id) {
    if (id.find('\0') != Name::npos) fail_damaged("input", "a name holds a zero byte");
    return store(std::copy(id.begin(), id.end(), to), '\0');
}

constexpr auto kTriangleColumns = std::to_array<std::string_view>({"a", "b", "c"});
constexpr auto kVertexColumns =
    std::to_array<std::string_view>({"id", "degree", "triangles", "clustering"});
constexpr auto kEdgeColumns = std::to_array<std::string_view>({"source", "target", "triangles"});

}  // namespace

const Format kPacked = {"packed",    bare_layout,     packed_number,
                        packed_text, store<uint64_t>, store<double>};
const Table kTriangleTable = {kTriangleColumns, 3, false};
const Table kVertexTable = {kVertexColumns, 1, true};
const Table kEdgeTable = {kEdgeColumns, 2, false};

std::string_view take_label(std::string_view& bytes, bool are_names) {
    const size_t last = are_names ? bytes.find('\0') : static_cast<unsigned char>(bytes[0]);
    const std::string_view label = bytes.substr(0, last + 1);
    bytes.remove_prefix(label.size());
    return label;
}

PackedRow take_row(std::string_view& bytes, const Table& table, bool are_names) {
    PackedRow row;
    for (size_t i = 0; i < table.ids; ++i) row.labels[i] = take_label(bytes, are_names);
    row.values = bytes.substr(0, (table.columns.size() - table.ids) * sizeof(uint64_t));
    bytes.remove_prefix(row.values.size());
    return row;
}

Id number_of_label(std::string_view label) {
    Id id = 0;
    for (const char byte : label.substr(1)) id = id << 8 | static_cast<unsigned char>(byte);
    return id;
}

}  // namespace trilith
