// A node's successors are coded as: their number; a reference to one of the few lists before, and
// which blocks of it to copy; intervals of consecutive nodes; and the gaps between the rest.
#include "input/formats/webgraph.h"

#include <unistd.h>

#include <map>

#include "input/formats/batch.h"
#include "input/formats/bit_reader.h"
#include "input/lines.h"

namespace trilith {
namespace {

// Empty if there are none.
std::string properties_of(const std::string& path) {
    const size_t extension = path.rfind(".graph");
    if (extension == std::string::npos || path.find('/', extension) != std::string::npos) return "";
    const std::string beside = path.substr(0, extension) + ".properties";
    const std::string_view rest = std::string_view(path).substr(extension);
    if (!(rest == ".graph" || rest.starts_with(".graph.")) || access(beside.c_str(), F_OK) != 0)
        return "";
    const File file = open_input(beside);
    std::string text(std::min<size_t>(static_cast<size_t>(file.status().st_size), 64 * kKiB), '\0');
    file.read_at(0, text.data(), text.size());
    return text;
}

enum class Code { kUnary, kGamma, kDelta, kZeta };

struct Properties {
    uint64_t nodes = 0;
    uint64_t arcs = 0;
    uint64_t window = 0;
    uint64_t least_interval = 0;
    unsigned zeta_k = 0;
    Code outdegrees = Code::kGamma;
    Code references = Code::kUnary;
    Code block_count = Code::kGamma;
    Code blocks = Code::kGamma;
    Code residuals = Code::kZeta;
};

void apply_flag(std::string_view flag, Properties& properties, const Input& input) {
    const std::map<std::string_view, Code*> parts = {{"OUTDEGREES", &properties.outdegrees},
                                                     {"REFERENCES", &properties.references},
                                                     {"BLOCK_COUNT", &properties.block_count},
                                                     {"BLOCKS", &properties.blocks},
                                                     {"RESIDUALS", &properties.residuals}};
    const std::map<std::string_view, Code> codes = {{"UNARY", Code::kUnary},
                                                    {"GAMMA", Code::kGamma},
                                                    {"DELTA", Code::kDelta},
                                                    {"ZETA", Code::kZeta}};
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

Properties parse_properties(std::string_view text, const Input& input) {
    std::map<std::string_view, std::string_view> values = {
        {"zetak", "3"}, {"version", "0"}, {"endianness", "big"}, {"graphclass", "BVGraph"}};
    while (!text.empty()) {
        const std::string_view line = take_line(text);
        const size_t equals = line.find('=');
        if (equals != std::string_view::npos)
            values[trimmed(line.substr(0, equals))] = trimmed(line.substr(equals + 1));
    }
    if (!values["graphclass"].ends_with("BVGraph") || values["version"] != "0" ||
        values["endianness"] != "big") {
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
    Properties properties{number("nodes", 0, UINT64_MAX), number("arcs", 0, UINT64_MAX),
                          number("windowsize", 0, 4096), number("minintervallength", 0, UINT32_MAX),
                          low_half(number("zetak", 1, 16))};
    for (const auto flag : split(values["compressionflags"], "| "))
        apply_flag(flag, properties, input);
    return properties;
}

class Decoder {
public:
    Decoder(Input& input, const Properties& properties, size_t bytes)
        : bits_(input),
          properties_(properties),
          lists_(properties.window + 1),
          room_(bytes / sizeof(uint32_t)) {}

    // Nodes must be asked for in order.
    std::span<const uint32_t> successors(uint64_t node) {
        const uint64_t degree = read(properties_.outdegrees);
        if (degree > properties_.nodes) bits_.fail_corrupt();
        std::vector<uint32_t>& list = lists_[node % lists_.size()];
        make_room(list, degree);
        if (degree == 0) return {};

        if (properties_.window > 0) copy_blocks(node, degree, list);
        const auto copied = static_cast<std::ptrdiff_t>(list.size());
        if (list.size() < degree && properties_.least_interval > 0)
            read_intervals(node, degree, list);
        const auto ranged = static_cast<std::ptrdiff_t>(list.size());
        for (uint64_t previous = 0; list.size() < degree; previous = list.back()) {
            const uint64_t gap = read(properties_.residuals);
            push(std::ssize(list) == ranged ? beside(node, gap) : previous + gap + 1, degree, list);
        }
        std::inplace_merge(list.begin(), list.begin() + copied, list.begin() + ranged);
        std::inplace_merge(list.begin(), list.begin() + ranged, list.end());
        return list;
    }

private:
    uint64_t read(Code code) {
        switch (code) {
            case Code::kUnary:
                return bits_.unary();
            case Code::kGamma:
                return bits_.gamma();
            case Code::kDelta:
                return bits_.delta();
            case Code::kZeta:
                break;
        }
        return bits_.zeta(properties_.zeta_k);
    }

    // Even codes step forward from the node, and odd ones back.
    static uint64_t beside(uint64_t node, uint64_t code) {
        return code % 2 == 0 ? node + code / 2 : node - code / 2 - 1;
    }

    void make_room(std::vector<uint32_t>& list, uint64_t degree) {
        constexpr size_t kKept = 256;
        list.clear();
        if (degree <= list.capacity() && list.capacity() <= kKept) return;
        held_ -= list.capacity();
        list = std::vector<uint32_t>();
        // Merging takes up to half as much again.
        if (held_ + degree + degree / 2 > room_)
            fail_budget(fmt::format("a WebGraph list of {} successors", degree), 0);
        list.reserve(degree);
        held_ += list.capacity();
    }

    void push(uint64_t successor, uint64_t degree, std::vector<uint32_t>& list) const {
        if (successor >= properties_.nodes || list.size() == degree) bits_.fail_corrupt();
        list.push_back(low_half(successor));
    }

    // Blocks are copied and skipped in turn, and the last one runs to the end.
    void copy_blocks(uint64_t node, uint64_t degree, std::vector<uint32_t>& list) {
        const uint64_t back = read(properties_.references);
        if (back == 0) return;
        if (back > std::min(node, properties_.window)) bits_.fail_corrupt();
        std::span<const uint32_t> rest = lists_[(node - back) % lists_.size()];
        const uint64_t blocks = read(properties_.block_count);
        for (uint64_t block = 0; block <= blocks; ++block) {
            const uint64_t length =
                block == blocks ? rest.size() : read(properties_.blocks) + (block > 0 ? 1 : 0);
            if (length > rest.size()) bits_.fail_corrupt();
            for (size_t i = 0; block % 2 == 0 && i < length; ++i) push(rest[i], degree, list);
            rest = rest.subspan(length);
        }
    }

    void read_intervals(uint64_t node, uint64_t degree, std::vector<uint32_t>& list) {
        const uint64_t intervals = bits_.gamma();
        for (uint64_t i = 0, end = 0; i < intervals; ++i) {
            const uint64_t start = i == 0 ? beside(node, bits_.gamma()) : end + bits_.gamma() + 1;
            const uint64_t length = bits_.gamma() + properties_.least_interval;
            for (end = start; end - start < length; ++end) push(end, degree, list);
        }
    }

    BitReader bits_;
    Properties properties_;
    std::vector<std::vector<uint32_t>> lists_;
    size_t room_;
    size_t held_ = 0;
};

}  // namespace

bool is_webgraph(const std::string& path) {
    // Benchmark suites put other .properties files beside text graphs.
    const std::string properties = properties_of(path);
    return contains(properties, "graphclass") || contains(properties, "windowsize");
}

void decode_webgraph(Input& input, Reading& reading, std::string_view properties_text) {
    const Properties properties = parse_properties(properties_text, input);
    declare_vertices(input, reading, 0, properties.nodes);
    // One of the two is idle: BV files are not compressed again, and their ids are numbers.
    const size_t bytes =
        reading.ids == IdKind::kText ? reading.plan.codec_bytes : reading.plan.sink_bytes;
    Decoder decoder(input, properties, std::max(bytes, kMiB));
    NumberBatch batch(reading.sink, 0);
    uint64_t arcs = 0;
    for (uint64_t node = 0; node < properties.nodes; ++node) {
        const auto successors = decoder.successors(node);
        for (const uint32_t successor : successors) batch.add(node, successor);
        arcs += successors.size();
    }
    batch.flush();
    if (arcs != properties.arcs) {
        input.fail(
            fmt::format("its .properties file declares {} arcs, and it has {}; download both again",
                        properties.arcs, arcs));
    }
}

void read_webgraph(Input& input, Reading& reading) {
    const std::string properties = properties_of(input.path);
    if (properties.empty()) {
        input.fail(
            "a WebGraph is read from a file NAME.graph with NAME.properties beside it; download "
            "that too");
    }
    decode_webgraph(input, reading, properties);
}

}  // namespace trilith
