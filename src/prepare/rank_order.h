// Gives out ranks by falling degree, ties by ordinal, from nothing but a histogram of the degrees.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "runtime/parallel.h"
#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

/// The rank of an ordinal that no edge mentions.
inline constexpr Rank kNoRank = UINT32_MAX;

/// The degrees of consecutive ordinals. Those that share a degree get consecutive ranks.
struct alignas(kCacheLine) DegreePiece {
    /// Degrees below this are ranked for the whole piece at once, and the others one by one.
    static constexpr uint32_t kCommonDegrees = 256;
    struct Rare {
        uint32_t position;
        Rank rank;
    };
    /// The most that a piece read from a column takes, with room for a vector's growth.
    static constexpr size_t kBytesPerOrdinal = sizeof(uint32_t) + 3 * sizeof(Rare);

    uint64_t first_ordinal;
    std::span<uint32_t> degrees;
    std::array<uint32_t, kCommonDegrees> counts;
    std::array<Rank, kCommonDegrees> first_ranks;
    std::vector<Rare> rare;

    void replace_degrees_by_ranks() const;
};

/// The histogram. It outlives the phase that makes it, so it is given threads with each call.
class RankOrder {
public:
    /// Few vertices have this degree or more.
    static constexpr uint32_t kLargeDegree = 16384;

    /// Every degree must be counted before `close`.
    void count(std::span<uint32_t> degrees, Threads threads);
    void count(uint32_t degree, uint32_t vertices) { next_of(degree) += vertices; }
    void close();

    // These hold from `close` until ranks are given out.
    uint32_t degree_of(Rank rank) const;
    Rank ranks() const { return small_[0]; }
    /// How many have a rare degree. They are the first ranks.
    Rank rare_ranks() const { return small_[DegreePiece::kCommonDegrees - 1]; }
    struct Degree {
        uint32_t degree;
        uint32_t vertices;
    };
    /// Those that some vertex has, falling.
    std::vector<Degree> degrees() const;

    /// Passes over the next ranks for a degree, which someone else gives out.
    void skip(uint32_t degree, uint32_t ranks) { next_of(degree) += ranks; }

    // Then it gives out the ranks, to degrees that come in the order of their ordinals.
    void replace(std::span<uint32_t> degrees, Threads threads);
    using TakePiece = std::function<void(unsigned thread, const DegreePiece& piece)>;
    void rank_column(const Column<uint32_t>& degrees, size_t piece_size, const WorkPhase& phase,
                     const TakePiece& take);

private:
    /// `degrees_at(thread, first, size)` gives those of one piece.
    using DegreesAt = std::function<std::span<uint32_t>(unsigned, uint64_t, size_t)>;
    void walk(uint64_t count, size_t piece_size, const DegreesAt& degrees_at, Threads threads,
              const TakePiece& take);
    void walk(std::span<uint32_t> degrees, Threads threads, const TakePiece& take);
    uint32_t& next_of(uint32_t degree) {
        return degree < small_.size() ? small_[degree] : large_[degree];
    }

    // For each degree, how many have it; and after `close`, the next rank for it.
    std::vector<uint32_t> small_ = std::vector<uint32_t>(kLargeDegree);
    // These are few, since k different degrees add up to at least k^2 / 2.
    std::map<uint32_t, uint32_t, std::greater<>> large_;
};

}  // namespace trilith
