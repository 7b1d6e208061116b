#include "storage/column.h"

#include <algorithm>

#include "storage/differences.h"

namespace trilith {
namespace {

class Widened final : public Storage {
public:
    explicit Widened(Column<uint32_t> values) : values_(std::move(values)) {}

    uint64_t size() const override { return values_.size() * sizeof(uint64_t); }
    void read(uint64_t offset, void* to, size_t bytes) const override {
        std::array<uint32_t, 4 * kColumnBlock> some;
        const size_t count = bytes / sizeof(uint64_t);
        for (size_t done = 0; done < count; done += some.size()) {
            const auto values = std::span(some).first(std::min(some.size(), count - done));
            values_.read(offset / sizeof(uint64_t) + done, values);
            std::ranges::copy(values, static_cast<uint64_t*>(to) + done);
        }
    }
    bool read_differences(uint64_t offset, uint64_t base, uint32_t most,
                          std::span<uint32_t> to) const override {
        values_.read(offset / sizeof(uint64_t), to);
        return shift_into<uint32_t>(reinterpret_cast<const char*>(to.data()), 0 - base, most, to);
    }
    void read_ahead(uint64_t offset, uint64_t bytes) const override {
        values_.read_ahead(offset / sizeof(uint64_t), bytes / sizeof(uint64_t));
    }

private:
    Column<uint32_t> values_;
};

}  // namespace

Column<uint64_t> widened(Column<uint32_t> column) {
    return Column<uint64_t>(std::make_shared<Widened>(std::move(column)));
}

Column<uint64_t> shifted(const Column<uint64_t>& column, uint64_t amount) {
    return computed_column<uint64_t>(column.size(), [=](uint64_t first, std::span<uint64_t> to) {
        column.read(first, to);
        for (uint64_t& value : to) value += amount;
    });
}

Column<uint32_t> low_halves(const Column<uint64_t>& column) {
    return transformed<uint32_t>(column, [](uint64_t value) { return low_half(value); });
}

}  // namespace trilith
