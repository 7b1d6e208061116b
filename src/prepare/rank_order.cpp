#include "prepare/rank_order.h"

namespace trilith {
namespace {

constexpr size_t kPieceDegrees = 16 * kKiB;
// Degrees below this are counted for a whole piece at once, and the others one by one.
constexpr uint32_t kCommonDegrees = 256;

struct alignas(kCacheLine) Piece {
    std::span<uint32_t> degrees;
    std::array<uint32_t, kCommonDegrees> common;  // Their counts, and then their next ranks.
    std::vector<std::array<uint32_t, 2>> rare;    // Their positions and degrees, and then ranks.
};

}  // namespace

uint64_t RankOrder::close() {
    uint32_t ranks = 0;
    for (auto& [degree, next] : large_) ranks += std::exchange(next, ranks);
    for (size_t degree = small_.size() - 1; degree > 0; --degree)
        ranks += std::exchange(small_[degree], ranks);
    return ranks;
}

void RankOrder::walk(std::span<uint32_t> degrees, bool replaces) {
    const Threads threads = threads_.at_most(degrees.size() / kPieceDegrees);
    std::vector<Piece> pieces(threads);
    const auto take = [&](unsigned thread) {
        pieces[thread].degrees = degrees.first(std::min(kPieceDegrees, degrees.size()));
        degrees = degrees.subspan(pieces[thread].degrees.size());
        return !pieces[thread].degrees.empty();
    };
    const auto tally = [&](unsigned thread) {
        Piece& piece = pieces[thread];
        piece.common = {};
        piece.rare.clear();
        for (const uint32_t& degree : piece.degrees) {
            if (degree < kCommonDegrees) {
                ++piece.common[degree];
            } else {
                piece.rare.push_back({narrow(&degree - piece.degrees.data()), degree});
            }
        }
    };
    const auto give = [&](unsigned thread) {
        Piece& piece = pieces[thread];
        for (uint32_t degree = 0; degree < kCommonDegrees; ++degree)
            small_[degree] += std::exchange(piece.common[degree], small_[degree]);
        for (auto& [position, degree] : piece.rare) degree = next_of(degree)++;
    };
    const auto write_ranks = [&](unsigned thread) {
        if (!replaces) return;
        Piece& piece = pieces[thread];
        for (uint32_t& degree : piece.degrees) {
            if (degree >= kCommonDegrees) continue;
            const Rank rank = piece.common[degree]++;
            degree = degree == 0 ? kNoRank : rank;
        }
        for (const auto [position, rank] : piece.rare) piece.degrees[position] = rank;
    };
    run_ordered(threads, {take, tally, give, write_ranks});
}

}  // namespace trilith
