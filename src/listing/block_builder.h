// Makes the blocks of the `grid` strategy from its stripes.
#pragma once

#include "listing/stripes.h"

namespace trilith {

struct Cell {
    size_t pivot_column;
    size_t target_column;
};

/// Joins the two pieces of each band by cone, and gathers the results into blocks.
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

}  // namespace trilith
