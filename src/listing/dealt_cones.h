// Cones as they are dealt to the chunks that they reach (after PCF's companion files, by Cui, Xiao
// and Loguinov). A dealt cone is a run of 32-bit words:
//
//     header | note | N+(u) up to its last pivot in the chunk
//
// The header has the length of that list above 8 bits for the number of its pivots. A block is made
// of such records as they lie, with no copy.
#pragma once

#include "listing/triangle_sink.h"
#include "scratch/buckets.h"

namespace trilith {

inline constexpr uint32_t kPivotCountBits = 8;
/// Stands for that many pivots or more, which are then searched for.
inline constexpr uint32_t kManyPivots = (1U << kPivotCountBits) - 1;
inline constexpr size_t kLongestDealtList = UINT32_MAX >> kPivotCountBits;

/// The bytes of the longest record.
size_t longest_dealt_cone(const Needs& needs, size_t longest_list);
/// The words of a record beside its list, on average.
size_t dealt_overhead_words(const Needs& needs);

/// Tells which of some consecutive chunks has a rank as a pivot.
class ChunkFinder {
public:
    static constexpr uint32_t kNone = 0;

    /// `bounds` has one more entry than there are chunks.
    explicit ChunkFinder(std::span<const Position> bounds);

    /// The chunks are numbered from 1 here.
    uint32_t operator()(Rank rank) const {
        // A coarse table gets the search to its end, or one step from it.
        uint32_t number = coarse_[std::min<size_t>(rank >> shift_, coarse_.size() - 1)];
        number += static_cast<uint32_t>(rank >= ends_[number]);
        while (rank >= ends_[number]) [[unlikely]]++ number;
        return number & (0 - static_cast<uint32_t>(number + 1 != ends_.size()));
    }

private:
    unsigned shift_ = 0;
    std::vector<uint16_t> coarse_;
    std::vector<Rank> ends_;
};

/// One thread's means to deal bands.
class alignas(kCacheLine) Dealer {
public:
    /// A cone's pivots [begin, end) in one chunk, as positions in its band.
    struct Reach {
        uint32_t begin;
        uint32_t end;
        uint32_t list;
        uint32_t chunk;  ///< From 1.
    };
    static constexpr size_t kBytesPerEdge = sizeof(Reach) + sizeof(uint32_t) + sizeof(Rank);

    Dealer(const OrientedGraph& graph, const Needs& needs, const BandLimits& limits);

    /// Loads a band, and returns where its cones reach the chunks.
    std::span<const Reach> find_reaches(Position from, Position to, const ChunkFinder& chunks);
    const Lists& band() const { return band_; }

    /// Bucket i gets the cones that reach chunk i + 1.
    void deal(Position from, Position to, const ChunkFinder& chunks, Buckets::Writer& buckets);

private:
    template <class NoteOf>
    void write(std::span<const Reach> reaches, Buckets::Writer& buckets, const NoteOf& note_of);

    const OrientedGraph* graph_;
    const Needs* needs_;
    ListsBuffer buffer_;
    Lists band_;
    IdTable ids_;
    Buffer<uint32_t> list_starting_at_;  // By position; from 1, and 0 where none starts.
    Buffer<Reach> reaches_;
};

/// Writes the cones of the records from position `at` of `words` on, until `end` or until there is
/// no more room, and moves `at` past them. Returns how many they are.
size_t read_dealt_cones(const Rank* words, uint32_t& at, uint32_t end, const Needs& needs,
                        Rank first_pivot, std::span<Cone> room);

}  // namespace trilith
