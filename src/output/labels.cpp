#include "output/labels.h"

#include "graph/gather.h"

namespace trilith {
namespace {

size_t slot_bytes(const LabelSource& source) { return sizeof(uint32_t) + source.typical_bytes; }

}  // namespace

size_t typical_label_bytes(const Ids& ids, const Format& format) {
    if (ids.are_names) {
        const size_t average = divide_up(ids.names.size(), std::max<uint64_t>(1, ids.size()));
        return average + average / 8 + 3;
    }
    std::array<char, 32> longest{};
    return static_cast<size_t>(format.number(longest.data(), ids.greatest) - longest.data());
}

LabelTable::LabelTable(size_t slots, size_t typical_bytes)
    : room_(std::min<size_t>(slots * typical_bytes, UINT32_MAX - kMaxLabelBytes)),
      starts_(slots + 1),
      bytes_(room_ + kMaxLabelBytes) {}

ChunkLabels::ChunkLabels(LabelSource source, uint64_t ranks, unsigned threads, size_t bytes)
    : source_(std::move(source)),
      ranks_(ranks),
      is_resident_(keeps_resident(ranks * slot_bytes(source_), bytes)),
      table_(is_resident_ ? ranks : 0, source_.typical_bytes),
      cones_(threads) {
    for (Rank rank = 0; is_resident_ && rank < ranks; ++rank) table_.add(source_, 0, rank);
}

size_t ChunkLabels::resident_bytes() const {
    return is_resident_ ? ranks_ * slot_bytes(source_) : 0;
}

Overheads ChunkLabels::overheads() const {
    if (is_resident_) return {};
    // An edge has a slot number, and first a sort key and then perhaps a rank and a label.
    const size_t label = slot_bytes(source_);
    return {.per_chunk_edge = sizeof(uint32_t) + sizeof(Rank) + std::max(label, sizeof(uint64_t)),
            .per_pivot = label,
            .per_cone = label};
}

void ChunkLabels::load_chunk(const Lists& chunk) {
    if (is_resident_) return;
    first_pivot_ = chunk.first;
    const uint32_t pivots = chunk.end - chunk.first;
    slots_ = Buffer<uint32_t>(chunk.targets.size());
    // The pivots have the first slots, and the targets before them follow.
    const Buffer<Rank> others(chunk.targets.size());
    uint32_t count = 0;
    for (const uint64_t key : in_rank_order(chunk.targets)) {
        const Rank target = high_half(key);
        if (target < chunk.first && (count == 0 || others[count - 1] != target))
            others[count++] = target;
        slots_[low_half(key)] = target < chunk.first ? pivots + count - 1 : target - chunk.first;
    }
    table_ = LabelTable(pivots + count, source_.typical_bytes);
    for (Rank pivot = chunk.first; pivot < chunk.end; ++pivot) table_.add(source_, 0, pivot);
    for (const Rank target : others.first(count)) table_.add(source_, 0, target);
}

void ChunkLabels::drop_chunk() {
    if (is_resident_) return;
    table_ = {};
    slots_ = {};
}

void ChunkLabels::load_block(unsigned thread, const Block& block) {
    if (is_resident_) return;
    cones_[thread] = {};
    LabelTable table(block.cones.size(), source_.typical_bytes);
    for (const Cone& cone : block.cones) table.add(source_, thread, cone.rank);
    cones_[thread] = std::move(table);
}

}  // namespace trilith
