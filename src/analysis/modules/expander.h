// Writes the triangles among ranges of leaves. Ids are streamed, so a range may be of any size.
#pragma once

#include <algorithm>

#include "analysis/modules/tree_reader.h"
#include "io/write/rows.h"
#include "triangles/rows/labels.h"

namespace trilith {

/// Each thread has one.
class Expander {
public:
    /// What it holds beside its cache, which is mostly a block of each column.
    static constexpr size_t kBytes = 600 * kKiB;

    Expander(const PreparedGraph& graph, Rows::Writer& writer, const Format& format,
             size_t cache_bytes)
        : tree_(graph, cache_bytes / 2),
          speller_(graph.ids, format, cache_bytes / 2),
          writer_(&writer) {}

    TreeReader& tree() { return tree_; }
    /// Room for the caller to gather labels in.
    std::vector<std::string_view>& closers() { return closers_; }
    Speller& speller() { return speller_; }

    /// A leaf from each range.
    void write_product(std::array<Leaves, 3> ranges) {
        // The largest range is spelt a tile at a time, and each tile serves all pairs of the
        // others.
        std::ranges::sort(ranges, {}, &Leaves::size);
        const auto [as, bs, cs] = ranges;
        for (uint64_t c = cs.start; as.size > 0 && c < cs.end();) {
            char* end = text_.data();
            for (tile_.clear();
                 c < cs.end() && tile_.size() < kTileLabels && end < text_.data() + kTileBytes;
                 ++c) {
                tile_.push_back(spell(c, end));
                end += tile_.back().size();
            }
            for (uint64_t a = as.start; a < as.end(); ++a) {
                const std::string_view first = spell(a, end);
                for (uint64_t b = bs.start; b < bs.end(); ++b) {
                    writer_->add_fan(first, spell(b, end + first.size()), tile_.size(),
                                     [&](size_t i) { return tile_[i]; });
                }
            }
        }
    }

    /// An edge inside the module, and a leaf of `others`.
    void write_edges_with(const Module& module, Leaves others) {
        if (others.size == 0) return;
        tree_.for_each_biclique(module, [&](Leaves a, Leaves b) { write_product({a, b, others}); });
    }

private:
    static constexpr size_t kTileBytes = 16 * kKiB;
    static constexpr size_t kTileLabels = 1024;
    static constexpr size_t kRecentLabels = 4096;

    // The same few modules meet again and again, from places whose blocks would evict each other.
    struct Recent {
        uint32_t leaf;
        uint32_t size;  // 0 for none.
        std::array<char, 24> label;
    };

    std::string_view spell(uint64_t leaf, char* to) {
        Recent& recent = recent_[leaf % kRecentLabels];
        if (recent.leaf == leaf && recent.size > 0) {
            store(to, recent.label);
            return {to, recent.size};
        }
        const std::string_view label = speller_.spell(leaf, to);
        if (label.size() <= recent.label.size())
            recent = {narrow(leaf), narrow(label.size()), load<decltype(recent.label)>(to)};
        return label;
    }

    TreeReader tree_;
    Speller speller_;
    Rows::Writer* writer_;
    SmallBuffer<char, kTileBytes + 3 * kMaxLabelBytes> text_;
    SmallBuffer<Recent, kRecentLabels> recent_;
    std::vector<std::string_view> tile_;
    std::vector<std::string_view> closers_;
};

}  // namespace trilith
