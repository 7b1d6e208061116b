#include "output/format.h"

#include <array>
#include <charconv>

#include "base/errors.h"
#include "base/text.h"
#include "output/compressor.h"

namespace trilith {
namespace {

constexpr size_t kLongestReal = 32;

}  // namespace

std::span<const Format* const> output_formats() {
    static constexpr std::array kFormats = {&kTsv, &kCsv, &kExcel, &kJsonLines, &kBin32, &kBin64};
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

const Format& choose_format(std::string_view name, std::string_view path) {
    if (!name.empty()) return find_format(name);
    const std::string lower = lowercase(path);
    std::string_view file = lower;
    if (const OutputCodec* codec = codec_for(file)) file.remove_suffix(codec->extension.size());
    for (const Format* format : output_formats()) {
        for (const auto extension : split(format->extensions)) {
            if (file.ends_with(extension)) return *format;
        }
    }
    return kTsv;
}

char* spell_real(char* to, double value) { return std::to_chars(to, to + kLongestReal, value).ptr; }

Punctuation bare_punctuation(std::span<const std::string_view> columns) {
    return {"", std::vector<std::string>(columns.size()), ""};
}

}  // namespace trilith
