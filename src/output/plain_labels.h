// The labels of a graph without modules, where a rank is one id.
#pragma once

#include "output/labels.h"

namespace trilith {

class PlainLabels {
public:
    PlainLabels(const Ids& ids, const Format& format, unsigned threads, const OutputPlan& plan)
        : spellers_(one_per_thread<Speller>(threads, ids, format, plan.cache_bytes)),
          spares_(one_per_thread<Buffer<char>>(threads, 3 * kMaxLabelBytes)),
          in_advance_({[this](unsigned thread, Rank rank, char* to) {
                           return spellers_[thread].spell(rank, to);
                       },
                       typical_label_bytes(ids, format)},
                      ids.size(), threads, plan.query_bytes) {}
    PlainLabels(const PlainLabels&) = delete;
    PlainLabels& operator=(const PlainLabels&) = delete;

    ChunkLabels& in_advance() { return in_advance_; }

    /// Spells a label that found no room. It lasts until the thread's next call for that column.
    std::string_view spell_late(unsigned thread, size_t column, Rank rank) {
        char* spare = spares_[thread].data() + column * kMaxLabelBytes;
        return {spare, spellers_[thread].spell(rank, spare)};
    }

private:
    std::vector<Speller> spellers_;
    std::vector<Buffer<char>> spares_;
    ChunkLabels in_advance_;
};

}  // namespace trilith
