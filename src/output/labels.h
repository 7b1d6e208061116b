// Ids spelt in advance, so that writing a row is only copying.
#pragma once

#include <functional>

#include "graph/ids.h"
#include "kernel/kernel.h"
#include "output/format.h"

namespace trilith {

/// Spells ids straight from their column.
class alignas(kCacheLine) Speller {
public:
    Speller(const Ids& ids, const Format& format, size_t cache_bytes)
        : ids_(ids, cache_bytes), format_(&format) {}

    /// `to` has room for kMaxLabelBytes.
    char* spell(uint64_t index, char* to) {
        return ids_.are_names() ? format_->text(to, ids_.name(index))
                                : format_->number(to, ids_.number(index));
    }

private:
    IdReader ids_;
    const Format* format_;
};

/// The bytes that a label should take on average.
size_t typical_label_bytes(const Ids& ids, const Format& format);

/// Where a rank's label comes from.
struct LabelSource {
    /// Writes at most kMaxLabelBytes and returns the end. May write nothing.
    std::function<char*(unsigned thread, Rank rank, char* to)> spell;
    size_t typical_bytes;
};

/// Labels by slot. Lengths are only estimated, so one that does not fit is left empty.
class LabelTable {
public:
    LabelTable() = default;
    LabelTable(size_t slots, size_t typical_bytes);

    void add(const LabelSource& source, unsigned thread, Rank rank) {
        const uint32_t start = starts_[count_];
        char* to = bytes_.data() + start;
        starts_[++count_] =
            start + static_cast<uint32_t>(start <= room_ ? source.spell(thread, rank, to) - to : 0);
    }

    /// Cheap to copy into a loop's registers.
    struct View {
        const uint32_t* starts;
        const char* bytes;
        std::string_view operator[](size_t slot) const {
            return {bytes + starts[slot], size_t{starts[slot + 1] - starts[slot]}};
        }
    };
    View view() const { return {starts_.data(), bytes_.data()}; }

private:
    size_t room_ = 0;
    Buffer<uint32_t> starts_;
    Buffer<char> bytes_;
    size_t count_ = 0;
};

/// The labels that the chunk loop needs. If those of all ranks fit, they stay in memory. Otherwise
/// a chunk carries the labels of its own ends, and a block those of its cones. A caller that gets
/// an empty label must spell it itself.
class ChunkLabels {
public:
    ChunkLabels(LabelSource source, uint64_t ranks, unsigned threads, size_t bytes);

    bool is_resident() const { return is_resident_; }
    size_t resident_bytes() const;
    Overheads overheads() const;

    void load_chunk(const Lists& chunk);
    void drop_chunk();
    void load_block(unsigned thread, const Block& block);

    std::string_view of_cone(unsigned thread, const Block& block, uint32_t cone) const {
        return is_resident_ ? table_.view()[block.cones[cone].rank] : cones_[thread].view()[cone];
    }
    uint32_t slot_of_pivot(Rank pivot) const { return pivot - first_pivot_; }
    std::string_view of_pivot(Rank pivot) const { return table_.view()[slot_of_pivot(pivot)]; }

    /// A target's label is `table()[slots[position]]`. The position is in the block if the labels
    /// are resident, and in the chunk if not.
    LabelTable::View table() const { return table_.view(); }
    const uint32_t* slots(std::span<const Rank> targets) const {
        return is_resident_ ? targets.data() : slots_.data();
    }

private:
    LabelSource source_;
    uint64_t ranks_;
    bool is_resident_;
    LabelTable table_;
    Rank first_pivot_ = 0;
    Buffer<uint32_t> slots_;
    std::vector<LabelTable> cones_;
};

}  // namespace trilith
