#include "listing/grid.h"

#include "listing/block_builder.h"
#include "listing/sample.h"

namespace trilith {
namespace {

// Columns of equal degree in all make cells of about equal size.
std::vector<Rank> choose_columns(const OrientedGraph& graph, const ListPlan& plan, Rank end) {
    const auto sample = sample_edges(graph);
    ColumnReader<uint64_t> offsets(graph.offsets);
    const auto share_below = [&](uint64_t rank) {
        const auto in =
            std::ranges::lower_bound(sample, rank, {}, &SampledEdge::target) - sample.begin();
        return static_cast<double>(in) / static_cast<double>(sample.size() + 1) +
               static_cast<double>(offsets[rank]) / static_cast<double>(graph.edges() + 1);
    };
    const size_t count = grid_columns(graph.shape(), plan);
    std::vector<Rank> columns = {0};
    for (size_t i = 1; i <= count; ++i) {
        const double due = 2 * static_cast<double>(i) / static_cast<double>(count);
        const uint64_t cut =
            i == count ? end : first_failing(columns.back(), end, [&](uint64_t rank) {
                return share_below(rank) < due;
            });
        while (columns.back() < cut) {
            columns.push_back(low_half(std::min(cut, uint64_t{columns.back()} + kWidestColumn)));
        }
    }
    return columns;
}

class Grid {
public:
    Grid(ChunkLoop& loop, RankRange pivots)
        : loop_(loop),
          pivots_(pivots),
          stripes_(loop, choose_columns(loop.graph(), loop.plan(), pivots.end), pivots.first),
          counts_(loop.workspace().pages(), loop.needs().edge_counts ? stripes_.words() : 0) {}

    Column<uint32_t> run() {
        const std::vector<Rank>& columns = stripes_.columns();
        const size_t count = columns.size() - 1;
        Monitor& monitor = loop_.workspace().monitor();
        monitor.begin("list", count * (count + 1) / 2, "cells");
        builders_ =
            one_per_thread<BlockBuilder>(loop_.workspace().threads(), loop_, stripes_, counts_);
        words_ = Buffer<uint32_t>(block_capacity(loop_.plan()));
        for (size_t i = 0; i < count; ++i) {
            const RankRange rows{std::max(columns[i], pivots_.first), columns[i + 1]};
            for (size_t j = 0; j <= i; ++j) {
                if (rows.first < rows.end) run_cell({i, j}, rows);
                monitor.advance(1);
            }
        }
        builders_.clear();
        return loop_.needs().edge_counts ? stripes_.in_graph_order(counts_.column())
                                         : Column<uint32_t>();
    }

private:
    // A word of a stripe.
    struct Cursor {
        size_t band;
        uint32_t word;
    };

    // Offers the cell's edges from `cursor` on to `take(pivot, target, word)`, until it declines
    // one. Calls `end_piece` after each piece. Returns where it stopped, or nothing at the end.
    template <class Take, class EndPiece>
    std::optional<Cursor> walk(Cell cell, RankRange rows, Cursor cursor, const Take& take,
                               const EndPiece& end_piece) {
        const Rank base = stripes_.columns()[cell.target_column];
        for (; stripes_.bands()[cursor.band].vertex < rows.end; cursor = {cursor.band + 1, 0}) {
            const Piece piece = stripes_.piece(cursor.band, cell.target_column);
            stripes_.read(piece, words_.data());
            const Rank first_cone = low_half(stripes_.bands()[cursor.band].vertex);
            std::optional<Cursor> declined;
            for_each_edge(
                words_.first(piece.size), [&](uint32_t cone, uint32_t word, uint32_t target) {
                    const Rank pivot = first_cone + cone;
                    if (declined || word < cursor.word || pivot < rows.first || pivot >= rows.end)
                        return;
                    if (!take(pivot, base + target, word)) declined = {cursor.band, word};
                });
            end_piece(piece);
            if (declined) return declined;
        }
        return std::nullopt;
    }

    void run_cell(Cell cell, RankRange rows) {
        const ListPlan& plan = loop_.plan();
        // Walking a stripe holds a piece, and perhaps its counters.
        const size_t walking =
            words_.size() * sizeof(uint32_t) * (loop_.needs().edge_counts ? 2 : 1);
        const size_t room =
            std::max(plan.chunk_bytes / 2, plan.chunk_bytes - std::min(plan.chunk_bytes, walking));
        std::optional<Cursor> cursor = Cursor{band_of(stripes_.bands(), rows.first), 0};
        while (cursor && !loop_.has_enough()) {
            const Buffer<uint32_t> offsets(
                std::min<size_t>(plan.chunk_bytes / plan.pivot_bytes, rows.end - rows.first) + 2,
                Paid::kAsFilled);
            const Buffer<Rank> targets(
                std::min(plan.chunk_bytes / plan.edge_bytes, loop_.graph().edges()),
                Paid::kAsFilled);
            Rank first = 0;
            size_t lists = 0;
            uint32_t edges = 0;
            const auto load = [&](Rank pivot, Rank target, uint32_t /*word*/) {
                if (edges == 0) first = pivot;
                const size_t list = pivot - first;
                if ((list + 1) * plan.pivot_bytes + (edges + 1) * plan.edge_bytes > room)
                    return false;
                targets[edges++] = target;
                offsets[list + 1] = edges;
                lists = list + 1;
                return true;
            };
            const Cursor from = *cursor;
            cursor = walk(cell, rows, from, load, [](Piece /*piece*/) {});
            if (edges == 0) return;
            for (size_t list = 1; list < lists; ++list)
                offsets[list] = std::max(offsets[list], offsets[list - 1]);
            const Lists chunk{first, low_half(first + lists), 0, offsets.data(),
                              targets.first(edges)};
            absorb(cell, rows, from, scan(cell, chunk));
        }
    }

    Buffer<uint32_t> scan(Cell cell, const Lists& chunk) {
        // A task has as many bands as should fill one block.
        const size_t step = std::max<size_t>(1, stripes_.columns().size() / 4);
        const size_t first_band = band_of(stripes_.bands(), chunk.first);
        const size_t end_band = stripes_.bands().size() - 1;
        const size_t ahead = step * loop_.workspace().threads();
        return loop_.run_chunk(
            chunk, divide_up(end_band - first_band, step), [&](unsigned thread, uint64_t task) {
                const size_t first = first_band + task * step;
                for (size_t band = first; band < std::min(first + step, end_band); ++band) {
                    if (band + ahead < end_band) {
                        stripes_.read_ahead(stripes_.piece(band + ahead, cell.pivot_column));
                        stripes_.read_ahead(stripes_.piece(band + ahead, cell.target_column));
                    }
                    builders_[thread].add_band(thread, band, cell, {chunk.first, chunk.end});
                }
                builders_[thread].flush(thread);
            });
    }

    // Walks the chunk's edges again, to add their counters to those of their words.
    void absorb(Cell cell, RankRange rows, Cursor from, const Buffer<uint32_t>& chunk_counts) {
        if (chunk_counts.size() == 0) return;
        const Buffer<uint32_t> piece_counts(words_.size());
        size_t edge = 0;
        walk(
            cell, rows, from,
            [&](Rank /*pivot*/, Rank /*target*/, uint32_t word) {
                if (edge == chunk_counts.size()) return false;
                piece_counts[word] = chunk_counts[edge++];
                return true;
            },
            [&](Piece piece) { counts_.absorb(piece.first, piece_counts.first(piece.size)); });
    }

    ChunkLoop& loop_;
    RankRange pivots_;
    Stripes stripes_;
    EdgeCounts counts_;
    std::vector<BlockBuilder> builders_;
    Buffer<uint32_t> words_;
};

}  // namespace

size_t grid_columns(const GraphShape& graph, const ListPlan& plan) {
    constexpr size_t kMostColumns = 1024;
    size_t columns = 1;
    const auto cell_bytes = [&] {
        return std::min(graph.edges, 2 * graph.edges / (columns * columns)) * plan.edge_bytes +
               graph.vertices / columns * plan.pivot_bytes;
    };
    while (columns < kMostColumns && cell_bytes() > plan.chunk_bytes / 4 * 3) ++columns;
    return columns;
}

Column<uint32_t> run_grid(ChunkLoop& loop, RankRange pivots) { return Grid(loop, pivots).run(); }

}  // namespace trilith
