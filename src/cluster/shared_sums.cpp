#include "cluster/shared_sums.h"

namespace trilith {
namespace {

struct PackedAddition {
    /// Moves `last` on to `index`.
    PackedAddition(uint64_t& last, uint64_t index, uint64_t amount) {
        const uint64_t step = index - std::exchange(last, index);
        put(step << 1 ^ (0 - (step >> 63)));
        put(amount);
    }
    // Seven bits to a byte, the lowest first.
    void put(uint64_t number) {
        for (; number >= 0x80; number >>= 7) bytes[size++] = static_cast<char>(number | 0x80);
        bytes[size++] = static_cast<char>(number);
    }

    /// Moves `index` on, and returns the amount.
    template <class NextByte>
    static uint64_t unpack(uint64_t& index, const NextByte& next_byte) {
        const auto take = [&] {
            uint64_t number = 0;
            for (unsigned shift = 0;; shift += 7) {
                const auto byte = static_cast<uint8_t>(next_byte());
                number |= uint64_t{byte & 0x7fU} << shift;
                if (byte < 0x80) return number;
            }
        };
        const uint64_t step = take();
        index += step >> 1 ^ (0 - (step & 1));
        return take();
    }

    static constexpr size_t kLongest = 20;
    std::array<char, kLongest> bytes;
    size_t size = 0;
};

}  // namespace

template <class T>
SharedSums<T>::SharedSums(Cluster& cluster, const WorkPhase& phase, ShareBounds bounds)
    : phase_(phase.on_at_most(1)),
      bounds_(std::move(bounds)),
      first_(bounds_[cluster.self()]),
      size_(bounds_[cluster.self() + 1] - first_),
      exchange_(cluster, phase_, phase.bytes() / 4, PackedAddition::kLongest,
                [this](unsigned, unsigned from, std::string_view message) { take(from, message); }),
      own_(phase_, size_, phase.bytes()),
      sent_(cluster.size()),
      taken_(cluster.size()) {
    phase.monitor().begin("agree");
}

template <class T>
void SharedSums<T>::add(uint64_t index, T amount) {
    if (amount == 0) return;
    if (index - first_ < size_) return own_.add_alone(0, index - first_, amount);
    if (index < bounds_[last_owner_] || index >= bounds_[last_owner_ + 1])
        last_owner_ =
            narrow<unsigned>(std::ranges::upper_bound(bounds_, index) - bounds_.begin() - 1);
    const PackedAddition packed(sent_[last_owner_], index, amount);
    std::copy_n(packed.bytes.data(), packed.size,
                exchange_.sender(0).claim(last_owner_, packed.size));
}

template <class T>
void SharedSums<T>::take(unsigned from, std::string_view message) {
    uint64_t index = taken_[from];
    for (const char* next = message.data(); next != message.end();) {
        const auto amount = static_cast<T>(PackedAddition::unpack(index, [&] { return *next++; }));
        own_.add_alone(0, index - first_, amount);
    }
    taken_[from] = index;
    constexpr uint64_t kLeastWorthSettling = 64 * kMiB;
    if (own_.waiting_bytes() > kLeastWorthSettling + 2 * size_ * sizeof(T))
        own_.settle(phase_.budget());
}

template <class T>
Column<T> SharedSums<T>::finish() {
    exchange_.finish();
    return placed_at(first_, own_.finish(), bounds_.back());
}

void AdditionLog::add(uint64_t index, uint64_t amount) {
    if (amount == 0) return;
    const PackedAddition packed(last_, index, amount);
    for (const char byte : std::span(packed.bytes).first(packed.size)) bytes_.push(byte);
}

template <class T>
void AdditionLog::move_into(SharedSums<T>& sums) {
    const Column<char> bytes = bytes_.finish();
    ColumnReader<char> reader(bytes);
    for (uint64_t at = 0, index = 0; at < bytes.size();) {
        const auto amount =
            static_cast<T>(PackedAddition::unpack(index, [&] { return reader[at++]; }));
        sums.add(index, amount);
    }
}

template <class T>
Column<T> sum_of_share(Cluster& cluster, const Column<T>& column, const WorkPhase& phase) {
    if (cluster.is_alone()) return column;
    const ShareBounds bounds = equal_shares(cluster, column.size());
    SharedSums<T> sums(cluster, phase, bounds);
    for (const unsigned owner : cluster.in_turn_from(cluster.self())) {
        uint64_t index = bounds[owner];
        for_each_value(part_of(column, index, bounds[owner + 1]),
                       [&](T amount) { sums.add(index++, amount); });
    }
    return sums.finish();
}

template class SharedSums<uint32_t>;
template class SharedSums<uint64_t>;
template void AdditionLog::move_into(SharedSums<uint32_t>&);
template void AdditionLog::move_into(SharedSums<uint64_t>&);
template Column<uint32_t> sum_of_share(Cluster&, const Column<uint32_t>&, const WorkPhase&);
template Column<uint64_t> sum_of_share(Cluster&, const Column<uint64_t>&, const WorkPhase&);

}  // namespace trilith
