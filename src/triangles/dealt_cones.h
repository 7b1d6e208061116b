// Cones as they are dealt to the chunks that they reach (after PCF's companion files, by Cui, Xiao
// and Loguinov). A dealt cone is a run of 32-bit words:
//
//     header | note | N+(u) up to its last pivot in the chunk | their values | their arcs
//
// The header has the length of that list above 8 bits for the number of its pivots. A block is made
// of such records as they lie, with no copy.
#pragma once

#include "storage/buckets.h"
#include "triangles/triangle_sink.h"

namespace trilith {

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

    /// Writes the chunk of each rank. The chunks are numbered from 1 here.
    void find(std::span<const Rank> ranks, uint32_t* chunks) const;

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
    static size_t bytes_per_edge(const Needs& needs) {
        return sizeof(Reach) + sizeof(Rank) + needs.columns.cell_bytes();
    }

    Dealer(const OrientedGraph& graph, const Needs& needs, const BandLimits& limits,
           const Budget& budget);

    /// Loads a band, and returns how often its cones reach the chunks.
    size_t find_reaches(Position from, Position to, const ChunkFinder& chunks);
    Reach reach(size_t i) const { return reaches().at(i); }
    const Lists& band() const { return band_; }

    /// Bucket i gets the cones that reach chunk i + 1.
    void deal(Position from, Position to, const ChunkFinder& chunks, Buckets::Writer& buckets);

private:
    struct Reaches {
        const uint32_t* begins;
        const uint32_t* ends;
        const uint32_t* list_at;
        const uint32_t* chunk_at;

        Reach at(size_t i) const {
            return {begins[i], ends[i], list_at[begins[i]], chunk_at[begins[i]]};
        }
    };
    Reaches reaches() const {
        return {begins_.data(), ends_.data(), list_at_.data(), chunk_at_.data() + 1};
    }
    template <class NoteOf>
    void write(size_t count, Buckets::Writer& buckets, const NoteOf& note_of) const;
    template <bool kHasCells, class NoteOf>
    void write_records(size_t count, Buckets::Writer& buckets, const NoteOf& note_of) const;

    const OrientedGraph* graph_;
    const Needs* needs_;
    Budget budget_;
    ListsBuffer buffer_;
    Lists band_;
    IdTable ids_;
    Buffer<char> cell_room_;
    Buffer<uint32_t> begins_;
    Buffer<uint32_t> ends_;
    // By position in the band. The chunks come after a 0.
    Buffer<uint32_t> list_at_;
    Buffer<uint32_t> chunk_at_;
};

/// Writes the cones of the records from position `at` of `words` on, until `end` or until there is
/// no more room, and moves `at` past them. Returns how many they are.
size_t read_dealt_cones(const Rank* words, uint32_t& at, uint32_t end, const Needs& needs,
                        Rank first_pivot, std::span<Cone> room);

}  // namespace trilith
