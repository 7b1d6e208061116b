// WebGraph's BV format (Boldi and Vigna, 2004). A node's successors are coded as: their number; a
// reference to one of the few lists before, and which blocks of it to copy; intervals of
// consecutive nodes; and the gaps between the rest.
#include "io/read/formats/bit_reader.h"
#include "io/read/formats/format.h"
#include "io/read/formats/webgraph_properties.h"
#include "runtime/text.h"

namespace trilith {
namespace {

class ListDecoder {
public:
    ListDecoder(Input& input, const WebGraphProperties& properties, CodecMemory& memory)
        : bits_(input), properties_(properties), lists_(properties.window + 1), lease_(memory) {}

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
    uint64_t read(BitCode code) {
        switch (code) {
            case BitCode::kUnary:
                return bits_.unary();
            case BitCode::kGamma:
                return bits_.gamma();
            case BitCode::kDelta:
                return bits_.delta();
            case BitCode::kZeta:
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
        const uint64_t bytes = (held_ + degree + degree / 2) * sizeof(uint32_t);
        if (!lease_.try_to_hold(bytes))
            lease_.fail(fmt::format("a WebGraph list of {} successors", degree), bytes);
        list.reserve(degree);
        held_ += list.capacity();
    }

    void push(uint64_t successor, uint64_t degree, std::vector<uint32_t>& list) const {
        if (successor >= properties_.nodes || list.size() == degree) bits_.fail_corrupt();
        list.push_back(narrow(successor));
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
        const uint64_t intervals = read(properties_.intervals);
        for (uint64_t i = 0, end = 0; i < intervals; ++i) {
            const uint64_t start = i == 0 ? beside(node, read(properties_.intervals))
                                          : end + read(properties_.intervals) + 1;
            const uint64_t length = read(properties_.intervals) + properties_.least_interval;
            for (end = start; end - start < length; ++end) push(end, degree, list);
        }
    }

    BitReader bits_;
    WebGraphProperties properties_;
    std::vector<std::vector<uint32_t>> lists_;
    CodecMemory::Lease lease_;
    size_t held_ = 0;
};

class WebGraphReader final : public SerialReader {
public:
    WebGraphReader(Input& input, Layout& layout, Reading& reading,
                   const WebGraphProperties& properties)
        : SerialReader(input, layout, reading),
          properties_(properties),
          decoder_(input, properties, reading.codec_memory) {
        declare_vertices(0, properties.nodes);
    }

private:
    std::optional<size_t> decode(std::span<Edge> room, RowTail* /*tails*/) override {
        size_t count = 0;
        while (count < room.size() && !(rest_.empty() && decoded_ == properties_.nodes)) {
            if (rest_.empty()) rest_ = decoder_.successors(decoded_++);
            for (; !rest_.empty() && count < room.size(); rest_ = rest_.subspan(1))
                room[count++] = {decoded_ - 1, rest_[0]};
        }
        return count > 0 ? std::optional(count) : std::nullopt;
    }

    void check_whole() override {
        if (account().rows.edges == properties_.arcs) return;
        input().fail(
            fmt::format("its .properties file declares {} arcs, and it has {}; download both again",
                        properties_.arcs, account().rows.edges));
    }

    WebGraphProperties properties_;
    ListDecoder decoder_;
    uint64_t decoded_ = 0;
    std::span<const uint32_t> rest_;  // Of the last node's successors.
};

std::unique_ptr<Reader> open_beside_properties(Input& input, Layout& layout, Reading& reading) {
    const std::string properties = properties_beside(input.path);
    if (properties.empty()) {
        input.fail(
            "a WebGraph is read from a file NAME.graph with NAME.properties beside it; download "
            "that too");
    }
    return open_webgraph(input, layout, reading, properties);
}

}  // namespace

bool is_webgraph(const std::string& path) {
    // Benchmark suites put other .properties files beside text graphs.
    const std::string properties = properties_beside(path);
    return contains(properties, "graphclass") || contains(properties, "windowsize");
}

std::unique_ptr<Reader> open_webgraph(Input& input, Layout& layout, Reading& reading,
                                      std::string_view properties) {
    return std::make_unique<WebGraphReader>(input, layout, reading,
                                            parse_properties(properties, input));
}

const InputFormat kWebGraph = {"webgraph", false, nullptr, nullptr, open_beside_properties};

}  // namespace trilith
