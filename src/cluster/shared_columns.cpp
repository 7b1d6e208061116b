#include "cluster/shared_columns.h"

namespace trilith {
namespace {

struct PieceHead {
    uint64_t place;
    uint64_t count;
};
constexpr size_t kLeastMessageBytes = 256;
constexpr size_t kMostPieceBytes = 128 * kKiB;

}  // namespace

ShareBounds equal_shares(const Cluster& cluster, uint64_t size) {
    ShareBounds bounds;
    for (unsigned peer = 0; peer <= cluster.size(); ++peer)
        bounds.push_back(std::min(size, round_up(cluster.share_start(size, peer), kColumnBlock)));
    return bounds;
}

template <class T>
ColumnMover<T>::ColumnMover(Cluster& cluster, const WorkPhase& phase, uint64_t own_size,
                            std::optional<T> ceiling)
    : own_(std::make_shared<Spool>(phase.pages())),

      ceiling_(ceiling),
      exchange_(cluster, phase.on_at_most(1), phase.bytes() / 2, kLeastMessageBytes,
                [this](unsigned, unsigned, std::string_view message) { take(message); }) {
    own_->reserve(own_size * sizeof(T));
    if (!ceiling) return;
    const SmallBuffer<T, kSmallBufferBytes / sizeof(T)> zeros;
    for_each_piece({}, own_size, zeros.size(), [&](unsigned, uint64_t place, size_t count) {
        own_->overwrite(place * sizeof(T), zeros.data(), count * sizeof(T));
    });
}

template <class T>
void ColumnMover<T>::send(unsigned to, uint64_t place, const Column<T>& from, uint64_t first,
                          uint64_t count) {
    const size_t step =
        (std::min(exchange_.message_bytes(), kMostPieceBytes) - sizeof(PieceHead)) / sizeof(T);
    for (uint64_t done = 0; done < count; done += step) {
        const PieceHead head{place + done, std::min(step, count - done)};
        char* record = exchange_.sender(0).claim(
            to, sizeof head + round_up(head.count * sizeof(T), sizeof(uint64_t)));
        from.read(first + done, {reinterpret_cast<T*>(store(record, head)), head.count});
    }
}

template <class T>
void ColumnMover<T>::send(const ShareBounds& bounds, uint64_t place, const Column<T>& from,
                          uint64_t first, uint64_t count) {
    while (count > 0) {
        const auto end = std::ranges::upper_bound(bounds, place);
        const uint64_t some = std::min(count, *end - place);
        send(narrow<unsigned>(end - bounds.begin() - 1), place - end[-1], from, first, some);
        place += some;
        first += some;
        count -= some;
    }
}

template <class T>
void ColumnMover<T>::take(std::string_view message) {
    std::array<T, kMostPieceBytes / sizeof(T)> sums;
    while (!message.empty()) {
        const auto [place, count] = load<PieceHead>(message.data());
        const T* values = reinterpret_cast<const T*>(message.data() + sizeof(PieceHead));
        const size_t bytes = count * sizeof(T);
        if (ceiling_) {
            own_->read(place * sizeof(T), sums.data(), bytes);
            std::transform(
                values, values + count, sums.begin(), sums.begin(),
                [ceiling = *ceiling_](T more, T sum) {
                    return static_cast<T>(sum + std::min<T>(more, static_cast<T>(ceiling - sum)));
                });
        }
        own_->overwrite(place * sizeof(T), ceiling_ ? sums.data() : values, bytes);
        message.remove_prefix(sizeof(PieceHead) + round_up(bytes, sizeof(uint64_t)));
    }
}

template <class T>
Column<T> ColumnMover<T>::finish() {
    exchange_.finish();
    return Column<T>(own_);
}

Column<uint32_t> whole_of(Cluster& cluster, const Column<uint32_t>& column,
                          const ShareBounds& bounds, const WorkPhase& phase) {
    if (cluster.is_alone()) return column;
    const uint64_t first = bounds[cluster.self()];
    ColumnMover<uint32_t> mover(cluster, phase, column.size());
    for (const unsigned peer : cluster.in_turn_from(cluster.self()))
        mover.send(peer, first, column, first, bounds[cluster.self() + 1] - first);
    return mover.finish();
}

std::vector<std::shared_ptr<Spool>> exchange_in_order(
    Cluster& cluster, const WorkPhase& phase, size_t record_bytes,
    const std::function<void(Exchange::Sender&)>& send) {
    std::vector<std::shared_ptr<Spool>> by_sender(cluster.size());
    for (auto& records : by_sender) records = std::make_shared<Spool>(phase.pages());
    Exchange exchange(cluster, phase.on_at_most(1), phase.bytes() / 4, record_bytes,
                      [&](unsigned /*thread*/, unsigned from, std::string_view message) {
                          by_sender[from]->append(message.data(), message.size());
                      });
    send(exchange.sender(0));
    exchange.finish();
    return by_sender;
}

template <class T>
BlockShare<T> in_whole_blocks(Cluster& cluster, const Column<T>& part, const WorkPhase& phase) {
    if (cluster.is_alone()) return {part, 0, part.size()};
    ShareBounds starts = {0};
    for (const uint64_t size : cluster.gather(part.size())) starts.push_back(starts.back() + size);
    const uint64_t total = starts.back();
    const auto next_block = [&](uint64_t place) {
        return std::min(round_up(place, kColumnBlock), total);
    };
    // A block belongs to the peer that has its first value.
    const uint64_t start = starts[cluster.self()];
    const uint64_t end = starts[cluster.self() + 1];
    const uint64_t given = std::min(next_block(start), end) - start;
    const uint64_t kept = part.size() - given;
    ColumnMover<T> mover(cluster, phase, kept > 0 ? next_block(end) - end : 0);
    if (given > 0) {
        const auto owner_end = std::ranges::upper_bound(starts, start - start % kColumnBlock);
        mover.send(narrow<unsigned>(owner_end - starts.begin() - 1), start - *owner_end, part, 0,
                   given);
    }
    const Column<T> taken = mover.finish();
    const auto fill = [=](uint64_t at, std::span<T> to) {
        const size_t own = std::min(less(kept, at), to.size());
        if (own > 0) part.read(given + at, to.first(own));
        part.read_ahead(given + at + 32 * to.size(), to.size());
        if (own < to.size()) taken.read(at + own - kept, to.subspan(own));
    };
    return {computed_column<T>(kept + taken.size(), fill), divide_up(start, kColumnBlock), total};
}

template class ColumnMover<char>;
template class ColumnMover<uint32_t>;
template class ColumnMover<uint64_t>;
template BlockShare<char> in_whole_blocks(Cluster&, const Column<char>&, const WorkPhase&);
template BlockShare<uint8_t> in_whole_blocks(Cluster&, const Column<uint8_t>&, const WorkPhase&);
template BlockShare<uint32_t> in_whole_blocks(Cluster&, const Column<uint32_t>&, const WorkPhase&);
template BlockShare<uint64_t> in_whole_blocks(Cluster&, const Column<uint64_t>&, const WorkPhase&);

}  // namespace trilith
