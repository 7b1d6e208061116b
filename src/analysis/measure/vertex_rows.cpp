#include "analysis/measure/vertex_rows.h"

#include "triangles/rows/labels.h"

namespace trilith {

void write_vertex_rows(const PreparedGraph& graph, const VertexTally& tally, RankRange own,
                       const VertexSet* only, const WorkPhase& phase, Rows& rows) {
    constexpr size_t kRowsPerTask = 8 * kColumnBlock;
    const uint64_t start = own.first;
    const uint64_t vertices = own.end - start;
    phase.monitor().begin("output", vertices, "rows");
    const auto write_some = [&](unsigned thread, uint64_t first, size_t count) {
        Speller speller(graph.ids, rows.format(), 0);
        ColumnReader<uint32_t> degrees(tally.degrees);
        ColumnReader<uint64_t> triangles(tally.triangles);
        ColumnReader<uint64_t> mutual(tally.mutual.value_or(Column<uint64_t>()));
        std::vector<ColumnReader<uint64_t>> features(tally.features.begin(), tally.features.end());
        for (uint64_t rank = start + first; rank < start + first + count; ++rank) {
            if (only != nullptr && !only->contains(rank)) continue;
            std::array<uint64_t, Table::kMostColumns> figures = {triangles[rank]};
            if (tally.degrees.size() > 0) figures = {degrees[rank], figures[0]};
            if (!features.empty())
                figures[2] = std::bit_cast<uint64_t>(clustering_of(figures[0], figures[1]));
            for (size_t i = 0; i < features.size(); ++i) figures[3 + i] = features[i][rank];
            // The arcs among its neighbours, over twice their pairs.
            if (tally.mutual)
                figures[2] = std::bit_cast<uint64_t>(
                    clustering_of(figures[0], figures[1] + mutual[rank]) / 2);
            rows.writer(thread).add_row(
                [&](char* to, size_t /*column*/) { return to + speller.spell(rank, to).size(); },
                std::span(figures).first(rows.table().kept_figures()));
        }
        phase.monitor().advance(count);
    };
    for_each_piece(phase.threads(), vertices, kRowsPerTask, write_some);
}

}  // namespace trilith
