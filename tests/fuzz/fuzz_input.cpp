// Reads bytes as FORMAT, twice, in blocks of different sizes. Both readings must agree. The `auto`
// target covers detection and the codecs.
#include <cstdlib>

#include "graph/packed_column.h"
#include "input/read.h"
#include "input/formats/webgraph.h"

namespace trilith {
namespace {

class DigestSink final : public EdgeSink {
public:
    void use_names() override {}
    void add(unsigned /*thread*/, std::span<const Pair> edges) override { add_numbers(edges); }
    void add(unsigned /*thread*/, std::span<const Edge> edges) override { add_numbers(edges); }
    void add(unsigned /*thread*/, std::span<const NamedEdge> edges) override {
        for (const auto& [a, b] : edges) {
            if (a.empty() || b.empty() || std::max(a.size(), b.size()) > kMaxNameBytes)
                std::abort();
            digest_ += checksum(a, checksum(b, 0));
        }
    }
    void declare(Id first, uint64_t count) override { digest_ += first + count; }
    void count_declarations(uint64_t loops) override { digest_ += loops; }

    uint64_t digest() const { return digest_; }

private:
    template <class Ends>
    void add_numbers(std::span<const Ends> edges) {
        for (const Ends& edge : edges) digest_ += checksum(bytes_of(edge), 0);
    }

    uint64_t digest_ = 0;
};

std::string outcome_of(std::string_view bytes, size_t block_bytes) {
    static Monitor monitor{Settings{}};
    const InputOptions options{.format = FORMAT};
    DigestSink sink;
    Reading reading{options, {1, block_bytes, 10 * kMiB, kMiB}, sink, monitor};
    try {
        if (options.format == "webgraph") {
            // The properties come first, up to a zero byte.
            const size_t cut = std::min(bytes.find('\0'), bytes.size());
            Input input{stream_of(bytes.substr(std::min(cut + 1, bytes.size())), "in"), "in"};
            decode_webgraph(input, reading, bytes.substr(0, cut));
        } else {
            Input input = unwrap(stream_of(bytes, "in"), "in", reading);
            read_edges(input, reading);
        }
    } catch (const Error& error) {
        return error.what();
    }
    return std::to_string(sink.digest());
}

}  // namespace
}  // namespace trilith

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    const std::string_view bytes(reinterpret_cast<const char*>(data), size);
    if (trilith::outcome_of(bytes, 4096) != trilith::outcome_of(bytes, 5 + size % 32)) std::abort();
    return 0;
}
