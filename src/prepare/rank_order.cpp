#include "prepare/rank_order.h"

namespace trilith {

void DegreePiece::replace_degrees_by_ranks() const {
    auto next = first_ranks;
    for (uint32_t& degree : degrees) {
        if (degree >= kCommonDegrees) continue;
        const Rank rank = next[degree]++;
        degree = degree == 0 ? kNoRank : rank;
    }
    for (const auto [position, rank] : rare) degrees[position] = rank;
}

void RankOrder::count(std::span<uint32_t> degrees, Threads threads) {
    walk(degrees, threads, [](unsigned /*thread*/, const DegreePiece& /*piece*/) {});
}

void RankOrder::close() {
    uint32_t ranks = 0;
    for (auto& [degree, next] : large_) ranks += std::exchange(next, ranks);
    for (size_t degree = small_.size() - 1; degree > 0; --degree)
        ranks += std::exchange(small_[degree], ranks);
    small_[0] = ranks;
}

uint32_t RankOrder::degree_of(Rank rank) const {
    const auto has_begun = [&](Rank first) { return first <= rank; };
    if (has_begun(small_.back()))
        return narrow(first_failing(1, small_.size(),
                                    [&](size_t degree) { return !has_begun(small_[degree]); }));
    return std::prev(std::ranges::find_if_not(large_, has_begun,
                                              [](const auto& large) { return large.second; }))
        ->first;
}

std::vector<RankOrder::Degree> RankOrder::degrees() const {
    std::vector<Degree> all;
    for (const auto& [degree, first] : large_) all.push_back({degree, first});
    for (uint32_t degree = kLargeDegree - 1; degree > 0; --degree)
        all.push_back({degree, small_[degree]});
    for (size_t i = 0; i < all.size(); ++i)
        all[i].vertices = (i + 1 < all.size() ? all[i + 1].vertices : ranks()) - all[i].vertices;
    std::erase_if(all, [](Degree one) { return one.vertices == 0; });
    return all;
}

void RankOrder::replace(std::span<uint32_t> degrees, Threads threads) {
    walk(degrees, threads,
         [](unsigned /*thread*/, const DegreePiece& piece) { piece.replace_degrees_by_ranks(); });
}

void RankOrder::rank_column(const Column<uint32_t>& degrees, size_t piece_size,
                            const WorkPhase& phase, const TakePiece& take) {
    const Threads threads = phase.threads();
    const size_t size_of_piece = std::min(piece_size, degrees.size());
    const size_t per_ordinal = threads * DegreePiece::kBytesPerOrdinal;
    const Budget budget =
        phase.budget().split((size_of_piece > 1 ? size_of_piece : 0) * per_ordinal, per_ordinal);
    const auto buffers = one_per_thread<Buffer<uint32_t>>(threads, budget, size_of_piece);
    const auto read = [&](unsigned thread, uint64_t first, size_t size) {
        degrees.read_ahead(first + threads * piece_size, piece_size);
        degrees.read(first, buffers[thread].first(size));
        return buffers[thread].first(size);
    };
    walk(degrees.size(), piece_size, read, threads, take);
}

void RankOrder::walk(std::span<uint32_t> degrees, Threads threads, const TakePiece& take) {
    constexpr size_t kPieceDegrees = 16 * kKiB;
    const auto part = [&](unsigned /*thread*/, uint64_t first, size_t size) {
        return degrees.subspan(first, size);
    };
    walk(degrees.size(), kPieceDegrees, part, threads, take);
}

void RankOrder::walk(uint64_t count, size_t piece_size, const DegreesAt& degrees_at,
                     Threads threads, const TakePiece& take) {
    threads = threads.at_most(count / piece_size);
    std::vector<DegreePiece> pieces(threads);
    uint64_t next = 0;
    const auto begin = [&](unsigned thread) {
        pieces[thread].first_ordinal = std::exchange(next, next + piece_size);
        return pieces[thread].first_ordinal < count;
    };
    const auto tally = [&](unsigned thread) {
        DegreePiece& piece = pieces[thread];
        piece.degrees = degrees_at(thread, piece.first_ordinal,
                                   std::min(piece_size, count - piece.first_ordinal));
        piece.counts = {};
        piece.rare.clear();
        for (const uint32_t& degree : piece.degrees) {
            if (degree < DegreePiece::kCommonDegrees) {
                ++piece.counts[degree];
            } else {
                piece.rare.push_back({narrow(&degree - piece.degrees.data()), kNoRank});
            }
        }
    };
    const auto give_ranks = [&](unsigned thread) {
        DegreePiece& piece = pieces[thread];
        for (uint32_t degree = 0; degree < DegreePiece::kCommonDegrees; ++degree)
            piece.first_ranks[degree] =
                std::exchange(small_[degree], small_[degree] + piece.counts[degree]);
        for (auto& [position, rank] : piece.rare) rank = next_of(piece.degrees[position])++;
    };
    run_ordered(threads,
                {begin, tally, give_ranks, [&](unsigned thread) { take(thread, pieces[thread]); }});
}

}  // namespace trilith
