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
    /// The positions that ChunkLabels::slots is indexed by.
    const uint32_t* positions(const Matches& matches) const {
        return (labels_.is_resident() ? matches.in_block() : matches.in_chunk()).data();
    }
    const ChunkLabels& labels() const { return labels_; }
    Rows& rows() const { return rows_; }

private:
    ChunkLabels& labels_;
    Rows& rows_;
};

}  // namespace trilith
