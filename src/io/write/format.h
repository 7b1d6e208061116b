// An output format: how ids and numbers are spelt, and what stands between them. An id is spelt
// once, as a label, and copied into each of its rows.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/write/number_speller.h"
#include "runtime/text.h"
#include "runtime/types.h"

namespace trilith {

inline constexpr size_t kMostBytesPerNameByte = 6;
/// With room for quotes, and for a speller that writes in whole words.
inline constexpr size_t kMaxLabelBytes = kMostBytesPerNameByte * kMaxNameBytes + 32;

struct Punctuation {
    std::string header;
    std::vector<std::string> before;  ///< Each column.
    std::string end;                  ///< Of a row.
};

/// How the types of triangles and the values of arcs are written.
struct FigureStyle {
    std::string_view quote = {};   ///< Around a type.
    std::string_view absent = {};  ///< For an arc that is not there.
    bool are_raw = false;          ///< Each is its eight bytes.
};

/// Each speller writes at `to` and returns the end. It is null where the format has no such thing.
struct Format {
    std::string_view name;
    std::string_view extensions;  ///< That choose it, parted by spaces.
    Punctuation (*punctuation)(std::span<const std::string_view> columns);
    NumberSpeller number;
    char* (*text)(char* to, Name id);
    char* (*count)(char* to, uint64_t value);
    char* (*real)(char* to, double value);
    Id greatest_id = UINT64_MAX;
    FigureStyle figures = {};
    /// Null if all names read back as they were.
    bool (*reads_back)(Name id) = nullptr;
};

extern const Format kTsv, kCsv, kExcel, kJsonLines, kParquetRows, kBin32, kBin64;

/// The one table of output formats. The first is the default.
std::span<const Format* const> output_formats();
/// Throws a UsageError for an unknown name.
const Format& find_format(std::string_view name);
/// The named format. With no name, that of the path's extension before any codec's, or tsv.
const Format& choose_format(std::string_view name, std::string_view path);
/// Throws a UsageError for a format that has no counts, and so holds only triangles.
const Format& text_format(std::string_view name);
/// Throws an InputError if the format holds only unsigned numbers, and the ids are others.
void check_kind_of_ids(const Format& format, bool are_names, bool are_signed);

// Spellers that the formats share.
/// Whether a name holds a byte below 32, or either of two others. It looks at eight at a time.
inline bool holds_control_or(Name name, char one, char other) {
    const auto has_below = [](uint64_t bytes, uint64_t bound) {
        return (bytes - kEachByte * bound) & ~bytes & kEachByte * 0x80;
    };
    const auto has_any = [&](uint64_t bytes) {
        return has_below(bytes, ' ') | has_below(bytes ^ kEachByte * static_cast<uint8_t>(one), 1) |
               has_below(bytes ^ kEachByte * static_cast<uint8_t>(other), 1);
    };
    if (name.size() < sizeof(uint64_t)) {
        uint64_t bytes = kEachByte * 'a';
        for (const char c : name) bytes = bytes << 8 | static_cast<uint8_t>(c);
        return has_any(bytes) != 0;
    }
    uint64_t found = has_any(load<uint64_t>(name.end() - sizeof(uint64_t)));
    for (size_t at = 0; at + sizeof(uint64_t) < name.size(); at += sizeof(uint64_t))
        found |= has_any(load<uint64_t>(&name[at]));
    return found != 0;
}
inline char* copy_name(char* to, Name name) { return to + name.copy(to, name.size()); }
inline std::string spelt_by(char* (*spell)(char*, Name), Name name) {
    std::string text(kMostBytesPerNameByte * name.size() + 32, '\0');
    text.resize(narrow<size_t>(spell(text.data(), name) - text.data()));
    return text;
}
/// The fewest digits that read back exactly.
char* spell_real(char* to, double value);
/// No header, and nothing between the columns.
Punctuation bare_punctuation(std::span<const std::string_view> columns);

}  // namespace trilith
