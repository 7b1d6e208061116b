#include "output/format.h"

#include <array>
#include <charconv>

#include "base/errors.h"
#include "base/text.h"

namespace trilith {
namespace {

struct NamedFormat {
    std::string_view name;
    const Format* format;
    std::string_view extensions;
};

constexpr auto kFormats = std::to_array<NamedFormat>({
    {"tsv", &kTsv, ".tsv"},
    {"csv", &kCsv, ".csv"},
    {"excel", &kExcel, ""},
    {"jsonl", &kJsonLines, ".jsonl .ndjson"},
    {"bin32", &kBin32, ".bin32"},
    {"bin64", &kBin64, ".bin64"},
});

constexpr size_t kLongestReal = 32;

}  // namespace

const Format& find_format(std::string_view name) {
    return *find_named(kFormats, name, "output format").format;
}

const Format& text_format(std::string_view name) {
    const Format& format = find_format(name);
    if (format.count != nullptr) return format;
    throw UsageError(fmt::format("{} holds only triangles; choose a text --output-format", name));
}

const Format& choose_format(std::string_view name, std::string_view path) {
    if (!name.empty()) return find_format(name);
    const std::string lower = lowercase(path);
    std::string_view file = lower;
    if (file.ends_with(".gz") || file.ends_with(".zst")) file = file.substr(0, file.rfind('.'));
    for (const NamedFormat& row : kFormats) {
        for (const auto extension : split(row.extensions)) {
            if (file.ends_with(extension)) return *row.format;
        }
    }
    return kTsv;
}

char* spell_real(char* to, double value) { return std::to_chars(to, to + kLongestReal, value).ptr; }

Layout bare_layout(std::span<const std::string_view> columns) {
    return {"", std::vector<std::string>(columns.size()), ""};
}

}  // namespace trilith
