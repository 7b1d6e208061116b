// Little-endian pairs of 32-bit or 64-bit ids, and nothing else.
#include "io/read/formats/format.h"

namespace trilith {
namespace {

template <class Ends>
class PairReader final : public Reader {
public:
    using Reader::Reader;

    bool take(InputBlock& block) override {
        const size_t room =
            std::min(round_up(reading().block_bytes, sizeof(Ends)), bytes_to_stop());
        block.bytes = {block.buffer.data(), input().stream.read(block.buffer.data(), room)};
        bytes_ += block.bytes.size();
        return !block.bytes.empty();
    }

    bool divides() const override { return true; }
    uint64_t row_start_from(uint64_t offset) const override {
        return round_up(offset, sizeof(Ends));
    }
    void skip_to(uint64_t place) override { Reader::skip_to(bytes_ = place); }

private:
    void parse_rows(InputBlock& block, Batch& batch) override {
        batch.add_all(
            {reinterpret_cast<const Ends*>(block.bytes.data()), block.bytes.size() / sizeof(Ends)});
    }

    void check_whole() override {
        if (bytes_ % sizeof(Ends) == 0) return;
        input().fail(
            fmt::format("{} bytes are not a whole number of {}-byte pairs; the file may be cut "
                        "short, or need another {}",
                        bytes_, sizeof(Ends), option("input-format")));
    }

    uint64_t bytes_ = 0;
};

}  // namespace

const InputFormat kRawPairs32 = {"bin32", false, nullptr, nullptr, open_reader<PairReader<Pair>>};
const InputFormat kRawPairs64 = {"bin64", false, nullptr, nullptr, open_reader<PairReader<Edge>>};

}  // namespace trilith
