#include "io/write/format.h"

#include <array>
#include <charconv>
#include <cmath>

#include "io/write/compressor.h"
#include "io/write/output_name.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr size_t kLongestReal = 32;

}  // namespace

std::span<const Format* const> output_formats() {
    static constexpr std::array kFormats = {&kTsv,         &kCsv,   &kExcel, &kJsonLines,
                                            &kParquetRows, &kBin32, &kBin64};
    return kFormats;
}

const Format& find_format(std::string_view name) {
    return find_named(output_formats(), name, "output format");
}

const Format& text_format(std::string_view name) {
    const Format& format = find_format(name);
    if (format.count != nullptr) return format;
    throw UsageError(fmt::format("{} holds only triangles; choose a text output format", name));
}

void check_kind_of_ids(const Format& format, bool are_names, bool are_signed) {
    if (format.text != nullptr || !(are_names || are_signed)) return;
    throw InputError(fmt::format("{}, which does not fit {}; choose a text output format",
                                 are_names ? "the ids are text" : "an id is negative",
                                 format.name));
}

const Format& choose_format(std::string_view name, std::string_view path) {
    if (name == kParquetRows.name && codec_for(path) != nullptr)
        throw UsageError(
            "Parquet compresses its own pages; leave the codec out of the output's name");
    if (!name.empty()) return find_format(name);
    const Format* named = format_named_by(path);
    return named != nullptr ? choose_format(named->name, path) : kTsv;
}

char* spell_real(char* to, double value) {
    // Most values were typed with a few decimals. Fifteen digits that read back are the fewest,
    // once the last zeros are dropped.
    constexpr int64_t kScale = 100'000'000;
    if (const double size = std::abs(value); size >= 1e-3 && size < 1e7) {
        const auto scaled = static_cast<int64_t>(std::rint(size * kScale));
        if (scaled % kScale != 0 && static_cast<double>(scaled) / kScale == size) {
            *to = '-';
            to = store(
                spell_short_decimal(to + (value < 0 ? 1 : 0), narrow<uint64_t>(scaled / kScale)),
                '.');
            const uint64_t digits = eight_digits(narrow<uint64_t>(scaled % kScale));
            return store(to, digits | kEightZeros) - std::countl_zero(digits) / 8;
        }
    }
    return std::to_chars(to, to + kLongestReal, value).ptr;
}

Punctuation bare_punctuation(std::span<const std::string_view> columns) {
    return {"", std::vector<std::string>(columns.size()), ""};
}

}  // namespace trilith
