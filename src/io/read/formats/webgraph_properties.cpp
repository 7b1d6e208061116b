#include "io/read/formats/webgraph_properties.h"

#include <unistd.h>

#include <map>

#include "io/bytes/decompress.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

void apply_flag(std::string_view flag, WebGraphProperties& properties, const Input& input) {
    const std::map<std::string_view, BitCode*> parts = {
        {"OUTDEGREES", &properties.outdegrees},   {"REFERENCES", &properties.references},
        {"BLOCK_COUNT", &properties.block_count}, {"BLOCKS", &properties.blocks},
        {"INTERVALS", &properties.intervals},     {"RESIDUALS", &properties.residuals}};
    const std::map<std::string_view, BitCode> codes = {{"UNARY", BitCode::kUnary},
                                                       {"GAMMA", BitCode::kGamma},
                                                       {"DELTA", BitCode::kDelta},
                                                       {"ZETA", BitCode::kZeta}};
    if (flag.starts_with("OFFSETS_")) return;
    const size_t cut = flag.rfind('_');
    const auto part = parts.find(flag.substr(0, cut));
    const auto code = codes.find(flag.substr(cut + 1));
    if (part == parts.end() || code == codes.end()) {
        input.fail(fmt::format(
            "the WebGraph code {} is not read; export the arcs with WebGraph's ArcListASCIIGraph",
            excerpt(flag)));
    }
    *part->second = code->second;
}

}  // namespace

std::string properties_beside(const std::string& path) {
    const std::string lower = lowercase(path);
    const std::string_view name = without_codec_extension(lower);
    if (!name.ends_with(".graph")) return "";
    const std::string beside = path.substr(0, name.rfind('.')) + ".properties";
    if (access(beside.c_str(), F_OK) != 0) return "";
    const File file = open_input(beside);
    std::string text(std::min<size_t>(static_cast<size_t>(file.status().st_size), 64 * kKiB), '\0');
    file.read_at(0, text.data(), text.size());
    return text;
}

WebGraphProperties parse_properties(std::string_view text, const Input& input) {
    std::map<std::string_view, std::string_view> values = {
        {"zetak", "3"}, {"version", "0"}, {"graphclass", "BVGraph"}};
    while (!text.empty()) {
        const std::string_view line = take_line(text);
        const size_t equals = line.find_first_of("=:");
        if (equals != std::string_view::npos)
            values[trimmed(line.substr(0, equals))] = trimmed(line.substr(equals + 1));
    }
    const bool is_from_rust = values.contains("endianness");
    if (!values["graphclass"].ends_with("BVGraph") || values["version"] != "0" ||
        (is_from_rust && values["endianness"] != "big")) {
        input.fail(
            "only big-endian BVGraph files of version 0 are read; export the arcs with WebGraph's "
            "ArcListASCIIGraph");
    }
    const auto number = [&](std::string_view key, uint64_t least, uint64_t greatest) {
        const auto value = to_number(values[key]);
        if (!value || *value < least || *value > greatest) {
            input.fail(
                fmt::format("its .properties file has no usable \"{}\"; download it again", key));
        }
        return *value;
    };
    WebGraphProperties properties{number("nodes", 0, UINT64_MAX), number("arcs", 0, UINT64_MAX),
                                  number("windowsize", 0, 4096),
                                  number("minintervallength", 0, UINT32_MAX),
                                  narrow(number("zetak", 1, 16))};
    for (const auto flag : split(values["compressionflags"], "| "))
        apply_flag(flag, properties, input);
    // The Rust library, which alone writes the endianness, codes the count as it does the blocks.
    if (is_from_rust) properties.block_count = properties.blocks;
    return properties;
}

}  // namespace trilith
