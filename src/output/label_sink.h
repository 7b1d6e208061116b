// The base of the sinks that write triangles: it keeps the labels in step with the chunk loop.
#pragma once

#include "listing/listing.h"
#include "output/labels.h"
#include "output/rows.h"

namespace trilith {

class LabelSink : public TriangleSink {
public:
    LabelSink(ChunkLabels& labels, Rows& rows) : labels_(labels), rows_(rows) {}

    Needs needs() const override {
        return {labels_.is_resident() ? Detail::kConeEdges : Detail::kAllEdges, false,
                labels_.overheads()};
    }
    void begin_chunk(const Chunk& chunk) override { labels_.load_chunk(chunk); }
    void end_chunk() override {
        labels_.drop_chunk();
        rows_.flush();
    }
    void begin_block(unsigned thread, const Block& block) override {
        labels_.load_block(thread, block);
    }

protected:
    static void prefetch(const void* address) {
        __builtin_prefetch(address);
        asm volatile("");  // GCC deletes a function that does nothing but prefetch.
    }

    /// The positions that ChunkLabels::slots is indexed by.
    const uint32_t* positions(const Matches& matches) const {
        return (labels_.is_resident() ? matches.in_block() : matches.in_chunk()).data();
    }
    /// Where fans are small, their labels are far apart, so they are fetched in two passes ahead.
    void fetch_labels(const Block& block, const Matches& matches) const {
        const auto fans = matches.fans();
        if (matches.in_block().size() > 4 * fans.size()) return;
        const LabelTable::View table = labels_.table();
        const uint32_t* slots = labels_.slots(block.targets);
        const auto each_slot = [&](const auto& fetch) {
            for (const Fan& fan : fans) fetch(labels_.slot_of_pivot(block.targets[fan.pivot_at]));
            for (const uint32_t at : std::span(positions(matches), matches.in_block().size()))
                fetch(slots[at]);
        };
        each_slot([&](uint32_t slot) { prefetch(table.starts + slot); });
        each_slot([&](uint32_t slot) { prefetch(table.bytes + table.starts[slot]); });
    }
    const ChunkLabels& labels() const { return labels_; }
    Rows& rows() const { return rows_; }

private:
    ChunkLabels& labels_;
    Rows& rows_;
};

}  // namespace trilith
