// An output format: how ids and numbers are spelt, and what stands between them. An id is spelt
// once, as a label, and copied into each of its rows.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"
#include "base/types.h"

namespace trilith {

/// No format spells a byte of a name with more than six.
inline constexpr size_t kMaxLabelBytes = 6 * kMaxNameBytes + 8;

struct Layout {
    std::string header;
    std::vector<std::string> before;  ///< Each column.
    std::string end;                  ///< Of a row.
};

/// Each speller writes at `to` and returns the end. It is null where the format has no such thing.
struct Format {
    std::string_view name;
    Layout (*layout)(std::span<const std::string_view> columns);
    char* (*number)(char* to, Id id);
    char* (*text)(char* to, Name id);
    char* (*count)(char* to, uint64_t value);
    char* (*real)(char* to, double value);
    Id greatest_id = UINT64_MAX;
};

extern const Format kTsv, kCsv, kExcel, kJsonLines, kBin32, kBin64;

/// Throws a UsageError for an unknown name.
const Format& find_format(std::string_view name);
/// The named format. With no name, that of the path's extension after any .gz or .zst, or tsv.
const Format& choose_format(std::string_view name, std::string_view path);
/// Throws a UsageError for a format that has no counts, and so holds only triangles.
const Format& text_format(std::string_view name);

// Spellers that the formats share.
/// The fewest digits that read back exactly.
char* spell_real(char* to, double value);
/// No header, and nothing between the columns.
Layout bare_layout(std::span<const std::string_view> columns);

}  // namespace trilith
