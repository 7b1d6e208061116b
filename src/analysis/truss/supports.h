// A word for each edge: its support, which is the number of its triangles that are left. A support
// never falls below the level that is being peeled, so a peeled edge keeps the level it went at.
#pragma once

#include <atomic>

#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

inline constexpr uint32_t kPeeled = 1U << 31;
/// The edge is among those that are being peeled together.
inline constexpr uint32_t kInBatch = 1U << 30;
inline constexpr uint32_t kSupportBits = kInBatch - 1;

/// Words in memory, which many threads use at once. Large supports are those of the first edges,
/// which join hubs, so the later words have only 16 bits.
class HeldSupports {
public:
    static constexpr uint32_t kLargestNarrow = kSupportBits >> 16;

    HeldSupports(std::span<uint32_t> wide, uint16_t* narrow) : wide_(wide), narrow_(narrow) {}

    static uint16_t packed(uint32_t word) { return static_cast<uint16_t>(word | word >> 16); }
    static uint32_t unpacked(uint32_t half) {
        return (half & kLargestNarrow) | (half & ~kLargestNarrow) << 16;
    }

    uint32_t word(uint64_t edge) const {
        return edge < wide_.size() ? std::atomic_ref(wide_[edge]).load(kRelaxed)
                                   : unpacked(std::atomic_ref(half(edge)).load(kRelaxed));
    }
    void fetch(uint64_t edge) const {
        prefetch(edge < wide_.size() || narrow_ == nullptr
                     ? static_cast<const void*>(wide_.data() + edge)
                     : narrow_ + (edge - wide_.size()));
    }

    /// No other thread may be using the edge.
    void set(uint64_t edge, uint32_t word) const {
        if (edge < wide_.size()) {
            wide_[edge] = word;
        } else {
            half(edge) = packed(word);
        }
    }

    /// Takes triangles from an edge that has no flag, and that no other thread is lowering. Returns
    /// whether that brought it to `level`.
    bool lower(uint64_t edge, uint32_t triangles, uint32_t level) const {
        return edge < wide_.size() ? lower_word(wide_[edge], triangles, level)
                                   : lower_word(half(edge), triangles, level);
    }

private:
    static constexpr auto kRelaxed = std::memory_order_relaxed;

    uint16_t& half(uint64_t edge) const { return narrow_[edge - wide_.size()]; }

    template <class Word>
    static bool lower_word(Word& word, uint32_t triangles, uint32_t level) {
        const std::atomic_ref shared(word);
        const uint32_t slack = shared.load(kRelaxed) - level;
        shared.store(static_cast<Word>(level + slack - std::min(slack, triangles)), kRelaxed);
        return slack - 1 < triangles;
    }

    std::span<uint32_t> wide_;
    uint16_t* narrow_;
};

/// What a pass over the words finds of the edges that are left.
struct SupportSurvey {
    uint64_t edges = 0;
    uint64_t support_sum = 0;
    /// The next level that has edges to peel, and those edges.
    uint32_t level = kSupportBits;
    uint64_t due = 0;
    uint64_t due_support_sum = 0;
};

class Supports {
public:
    /// They can only be read until they are opened.
    Supports(Column<uint32_t> counted, const WorkPhase& phase)
        : phase_(phase), column_(std::move(counted)) {}

    /// The memory that they would take.
    uint64_t measure();
    /// Brings them into memory, or else into scratch space of their own.
    void open(bool in_memory);

    HeldSupports held() const { return {wide_, narrow_.data()}; }
    Spool& stored() const { return *stored_; }

    /// Any thread may call this, while none changes them.
    void read(uint64_t first, std::span<uint32_t> words) const;
    /// If it is false, none of these edges has a support of at most `level`.
    bool may_have_due(uint64_t first, size_t count, uint32_t level) const;
    /// Supports below `least_level` count as that.
    SupportSurvey survey(uint32_t least_level) const;

private:
    bool are_narrow_from(uint64_t edge) const { return is_in_memory_ && edge >= wide_edges_; }
    std::span<const uint16_t> narrow_words(uint64_t first, size_t count) const {
        return narrow_.slice(first - wide_edges_, count);
    }
    std::span<const uint32_t> read_run(uint64_t first, std::span<uint32_t> room) const;
    template <class Take>
    void for_each_run(const Take& take) const;

    WorkPhase phase_;
    Column<uint32_t> column_;
    uint64_t size_ = column_.size();
    uint64_t wide_edges_ = 0;
    bool is_in_memory_ = false;
    Buffer<uint32_t> wide_;
    Buffer<uint16_t> narrow_;
    std::shared_ptr<Spool> stored_;
};

}  // namespace trilith
