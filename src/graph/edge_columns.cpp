#include "graph/edge_columns.h"

namespace trilith {

void EdgeColumns::read_ahead(uint64_t first_edge, uint64_t edges) const {
    arcs.read_ahead(first_edge, edges);
    values.read_ahead(first_edge * values_per_edge(), edges * values_per_edge());
}

Cells load_cells(const EdgeColumns& columns, uint64_t first_edge, size_t edges, char* room,
                 Threads threads) {
    if (!columns.any()) return {};
    const size_t each = columns.values_per_edge();
    auto* values = reinterpret_cast<uint64_t*>(room);
    auto* arcs = reinterpret_cast<uint8_t*>(values + edges * each);
    for_each_piece(threads, edges, 16 * kColumnBlock, [&](unsigned, uint64_t first, size_t count) {
        columns.values.read((first_edge + first) * each, {values + first * each, count * each});
        if (!columns.is_directed) return;
        const std::span some(arcs + first, count);
        columns.arcs.read(first_edge + first, some);
        uint8_t wrong = 0;
        for (const uint8_t cell : some)
            wrong |= static_cast<uint8_t>(static_cast<uint8_t>(cell - 1) >= kBothWays);
        if (wrong != 0) fail_damaged("input", "an edge's arcs");
    });
    return {arcs, room};
}

}  // namespace trilith
