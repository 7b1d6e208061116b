#include "listing/grid.h"

#include "listing/sample.h"
#include "listing/stripes.h"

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

struct Cell {
    size_t pivot_column;
    size_t target_column;
};

// Joins the two pieces of each band by cone, and gathers the results into blocks.
class alignas(kCacheLine) BlockBuilder {
public:
    BlockBuilder(ChunkLoop& loop, const Stripes& stripes, EdgeCounts& counts)
        : loop_(&loop),
          stripes_(&stripes),
          counts_(&counts),
          targets_(block_capacity(loop.plan())),
          cones_(2 * loop.plan().block_cones + 1),
          closers_(loop.plan().block_cones) {}

    void add_band(unsigned thread, size_t band, Cell cell, RankRange pivots) {
        const bool diagonal = cell.pivot_column == cell.target_column;
        const Piece pivot_piece = stripes_->piece(band, cell.pivot_column);
        const Piece closer_piece = diagonal ? Piece{} : stripes_->piece(band, cell.target_column);
        if (pivot_piece.size == 0 || (!diagonal && closer_piece.size == 0)) return;
        const Rank first_cone = low_half(stripes_->bands()[band].vertex);
        const size_t band_cones = stripes_->bands()[band + 1].vertex - first_cone;
        if (used_ + pivot_piece.size + closer_piece.size > targets_.size() ||
            cone_count_ + std::min(band_cones, pivot_piece.size) > closers_.size()) {
            flush(thread);
        }

        if (!diagonal) {
            std::fill_n(closers_.data(), band_cones, Span{});
            decode(closer_piece, cell.target_column,
                   [closers = closers_.data()](uint32_t cone, bool /*starts*/, Span list) {
                       closers[cone] = list;
                   });
        }
        Cone* lists = cones_.data() + cone_count_;
        size_t count = 0;
        decode(pivot_piece, cell.pivot_column, [&](uint32_t cone, bool starts, Span list) {
            count += static_cast<size_t>(starts);
            lists[count - 1] = {cone, list.begin, list.end, list.begin, list.end};
        });

        const bool whole_column = pivots.first <= stripes_->columns()[cell.pivot_column] &&
                                  pivots.end >= stripes_->columns()[cell.pivot_column + 1];
        size_t kept = 0;
        for (Cone cone : std::span(lists, count)) {
            if (!whole_column) trim(cone, pivots);
            if (!diagonal) {
                cone.begin = closers_[cone.rank].begin;
                cone.end = closers_[cone.rank].end;
            }
            cone.rank += first_cone;
            cone.pivots_begin = std::max(cone.pivots_begin, cone.begin + 1);
            lists[kept] = cone;
            kept += static_cast<size_t>((cone.begin < cone.end) &
                                        (cone.pivots_begin < cone.pivots_end));
        }
        cone_count_ += kept;
    }

    void flush(unsigned thread) {
        auto counts = loop_->process(thread, targets_.first(used_), cones_.first(cone_count_));
        for (size_t i = 0; !counts.empty(); ++i) {
            counts_->absorb(pieces_[i].first, counts.first(pieces_[i].size));
            counts = counts.subspan(pieces_[i].size);
        }
        pieces_.clear();
        used_ = cone_count_ = 0;
    }

private:
    struct Span {
        uint32_t begin = 0;
        uint32_t end = 0;
    };

    // Decodes in place, and passes each cone's list so far once for each of its edges. That takes
    // no branch where a list ends.
    template <class Take>
    void decode(Piece piece, size_t column, const Take& take) {
        const auto words = targets_.slice(used_, piece.size);
        stripes_->read(piece, words.data());
        const Rank base = stripes_->columns()[column];
        const uint32_t offset = low_half(used_);
        uint32_t last_cone = UINT32_MAX;
        uint32_t begin = 0;
        for_each_edge(words, [&](uint32_t cone, uint32_t at, uint32_t target) {
            const bool starts = cone != std::exchange(last_cone, cone);
            begin = std::max(begin, at * static_cast<uint32_t>(starts));
            words[at] = base + target;
            take(cone, starts, Span{offset + begin, offset + at + 1});
        });
        pieces_.push_back(piece);
        used_ += piece.size;
    }

    void trim(Cone& cone, RankRange pivots) const {
        const auto list = targets_.slice(cone.pivots_begin, cone.pivots_end - cone.pivots_begin);
        cone.pivots_end = cone.pivots_begin;
        for (const Rank pivot : list) {
            cone.pivots_begin += static_cast<uint32_t>(pivot < pivots.first);
            cone.pivots_end += static_cast<uint32_t>(pivot < pivots.end);
        }
    }

    ChunkLoop* loop_;
    const Stripes* stripes_;
    EdgeCounts* counts_;
    Buffer<Rank> targets_;
    Buffer<Cone> cones_;
    Buffer<Span> closers_;  // By cone of the band.
    std::vector<Piece> pieces_;
    size_t used_ = 0;
    size_t cone_count_ = 0;
};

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

    size_t band_of(Rank cone) const {
        const auto& bands = stripes_.bands();
        return static_cast<size_t>(std::ranges::upper_bound(bands, cone, {}, &Position::vertex) -
                                   bands.begin()) -
               1;
    }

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
        std::optional<Cursor> cursor = Cursor{band_of(rows.first), 0};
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
        const size_t first_band = band_of(chunk.first);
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
