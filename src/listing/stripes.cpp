#include "listing/stripes.h"

namespace trilith {

// Lays out the pieces of one band side by side.
class alignas(kCacheLine) Stripes::Encoder {
public:
    Encoder(const ListPlan& plan, const std::vector<Rank>& columns)
        : columns_(&columns),
          buffer_(plan.block_cones, plan.block_edges),
          places_(plan.block_edges),
          words_(2 * plan.block_edges),
          starts_(columns.size()),
          last_cones_(columns.size()) {
        // A coarse table gets each search for a column close to its end.
        while (columns.back() >> coarse_bits_ >= 4096) ++coarse_bits_;
        for (uint64_t rank = 0; rank <= columns.back(); rank += uint64_t{1} << coarse_bits_) {
            const auto after = std::ranges::upper_bound(columns, rank);
            coarse_.push_back(static_cast<uint32_t>(after - columns.begin()) - 1);
        }
    }

    Lists encode(const OrientedGraph& graph, Position from, Position to) {
        const Lists band = buffer_.load(graph, from, to);
        check_lists(graph, band);
        std::ranges::fill(starts_, 0);
        walk(
            band,
            [&](uint32_t at, uint32_t column, uint32_t gap) {
                places_[at] = column;
                starts_[column] += gap < kSkipWord ? 1 : 2;
            },
            [&](uint32_t at) { return column_of(band.targets[at]); });
        uint64_t total = 0;
        for (uint64_t& start : starts_) total += std::exchange(start, total);

        std::vector<uint64_t> next = starts_;
        walk(
            band,
            [&](uint32_t at, uint32_t column, uint32_t gap) {
                if (gap >= kSkipWord)
                    words_[next[column]++] = kSkipWord << kTargetBits | (std::exchange(gap, 1) - 1);
                places_[at] = low_half(next[column]);
                words_[next[column]++] =
                    gap << kTargetBits | (band.targets[at] - (*columns_)[column]);
            },
            [&](uint32_t at) { return places_[at]; });
        return band;
    }

    std::span<uint32_t> words() const { return words_.first(starts_.back()); }
    std::vector<uint64_t>& starts() { return starts_; }
    /// Each edge's position among the words.
    std::span<uint32_t> places(const Lists& band) const {
        return places_.first(band.targets.size());
    }

private:
    uint32_t column_of(Rank rank) const {
        uint32_t column = coarse_[rank >> coarse_bits_];
        while (rank >= (*columns_)[column + 1]) ++column;
        return column;
    }

    template <class Take, class ColumnAt>
    void walk(const Lists& band, const Take& take, const ColumnAt& column_at) {
        std::ranges::fill(last_cones_, band.first - 1);
        const Rank end = columns_->back();
        for (Rank cone = band.first; cone < band.end; ++cone) {
            const uint32_t list_end = band.end_of(cone);
            for (uint32_t at = band.begin_of(cone); at < list_end && band.targets[at] < end; ++at) {
                const uint32_t column = column_at(at);
                take(at, column, cone - std::exchange(last_cones_[column], cone));
            }
        }
    }

    const std::vector<Rank>* columns_;
    unsigned coarse_bits_ = 0;
    std::vector<uint32_t> coarse_;
    ListsBuffer buffer_;
    Buffer<uint32_t> places_;
    Buffer<uint32_t> words_;
    std::vector<uint64_t> starts_;
    std::vector<Rank> last_cones_;
};

Stripes::Stripes(ChunkLoop& loop, std::vector<Rank> columns, Rank first_cone)
    : loop_(loop),
      columns_(std::move(columns)),
      bands_(cut_into_bands(loop.graph(), first_cone, loop.plan().block_cones,
                            loop.plan().block_edges)),
      words_(loop.workspace().pages()),
      starts_(loop.workspace().pages()) {
    Workspace& workspace = loop.workspace();
    workspace.monitor().begin("partition", loop.graph().edges() - bands_[0].edge);
    auto encoders = one_per_thread<Encoder>(workspace.threads(), loop.plan(), columns_);
    std::vector<size_t> taken(workspace.threads());
    size_t next = 0;
    run_ordered(
        workspace.threads(),
        {.take = [&](unsigned thread) { return (taken[thread] = next++) + 1 < bands_.size(); },
         .work =
             [&](unsigned thread) {
                 Encoder& encoder = encoders[thread];
                 const size_t band = taken[thread];
                 const Lists lists = encoder.encode(loop.graph(), bands_[band], bands_[band + 1]);
                 const uint64_t first = words_.append(encoder.words()) / sizeof(uint32_t);
                 for (uint64_t& start : encoder.starts()) start += first;
                 workspace.monitor().advance(lists.targets.size());
             },
         .give = [&](unsigned thread) { starts_.append(std::span(encoders[thread].starts())); }});
}

Piece Stripes::piece(size_t band, size_t column) const {
    std::array<uint64_t, 2> bounds{};
    starts_.read((band * columns_.size() + column) * sizeof(uint64_t), bounds.data(),
                 sizeof bounds);
    return {bounds[0], bounds[1] - bounds[0]};
}

void Stripes::read(Piece piece, uint32_t* words) const {
    words_.read(piece.first * sizeof(uint32_t), words, piece.size * sizeof(uint32_t));
}

void Stripes::read_ahead(Piece piece) const {
    words_.read_ahead(piece.first * sizeof(uint32_t), piece.size * sizeof(uint32_t));
}

Column<uint32_t> Stripes::in_graph_order(const Column<uint32_t>& counts) {
    ColumnWriter<uint32_t> ordered(loop_.workspace().pages());
    Encoder encoder(loop_.plan(), columns_);
    for (size_t band = 0; band + 1 < bands_.size(); ++band) {
        const auto places =
            encoder.places(encoder.encode(loop_.graph(), bands_[band], bands_[band + 1]));
        counts.read(piece(band, 0).first, encoder.words());
        for (uint32_t& place : places) place = encoder.words()[place];
        ordered.append(places);
    }
    return ordered.finish();
}

}  // namespace trilith
