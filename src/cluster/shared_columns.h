// Columns of which each peer holds a part.
#pragma once

#include <limits>

#include "cluster/exchange.h"
#include "storage/column.h"

namespace trilith {

/// Peer i has the values [bounds[i], bounds[i + 1]).
using ShareBounds = std::vector<uint64_t>;

/// Shares of about one size, in whole blocks.
ShareBounds equal_shares(const Cluster& cluster, uint64_t size);

/// Moves values to the peers that are to have them. All peers make one.
template <class T>
class ColumnMover {
public:
    /// This peer ends up with `own_size` values. With a `ceiling`, those that arrive for one place
    /// are added up, to no more than that.
    ColumnMover(Cluster& cluster, const WorkPhase& phase, uint64_t own_size,
                std::optional<T> ceiling = std::nullopt);

    /// Sends the values [first, first + count) of `from` to that peer's places from `place` on.
    void send(unsigned to, uint64_t place, const Column<T>& from, uint64_t first, uint64_t count);
    /// The same, to places in a column that is shared out by `bounds`.
    void send(const ShareBounds& bounds, uint64_t place, const Column<T>& from, uint64_t first,
              uint64_t count);
    Column<T> finish();

private:
    void take(std::string_view message);

    std::shared_ptr<Spool> own_;
    std::optional<T> ceiling_;
    Exchange exchange_;
};

/// Gives every peer the whole of a column, of which each has its share.
Column<uint32_t> whole_of(Cluster& cluster, const Column<uint32_t>& column,
                          const ShareBounds& bounds, const WorkPhase& phase);

/// All peers call `send` with a sender for records of that size. This one gets those that are meant
/// for it, by sender and in the order of sending.
std::vector<std::shared_ptr<Spool>> exchange_in_order(
    Cluster& cluster, const WorkPhase& phase, size_t record_bytes,
    const std::function<void(Exchange::Sender&)>& send);

/// One peer's part of a column. The whole column is the parts of all peers in their order.
template <class T>
struct BlockShare {
    Column<T> values;
    uint64_t first_block;
    uint64_t whole_size;
};
/// Moves the ends of the parts so that no block is divided.
template <class T>
BlockShare<T> in_whole_blocks(Cluster& cluster, const Column<T>& part, const WorkPhase& phase);

}  // namespace trilith
