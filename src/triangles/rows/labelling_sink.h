// The sink that gives each triangle the labels of its vertices. The id of u comes with its cone and
// that of v with the chunk, and w is joined late.
#pragma once

#include "triangles/query_plan.h"
#include "triangles/rows/late_join.h"

namespace trilith {

/// The Consumer is that of a LateJoin, and also says whether its rows `is_waited_for()`. One whose
/// rows have a payload names its `columns()`, and passes the closers of a fan and their payload to
/// `take` in `gather(fans, fan, take)`.
template <class Consumer>
class LabellingSink final : public TriangleSink {
public:
    LabellingSink(const WorkPhase& phase, const QueryPart& part, const Format& format,
                  Consumer consumer)
        : ids_(part.ids),
          consumer_(std::move(consumer)),
          join_(phase, ids_, format, part.resident_bytes, part.lists.edges(), consumer_,
                part.most_resident) {}

    Needs needs() const override {
        Needs needs{Detail::kConeEdges, Note::kRank};
        if (!join_.has_all_labels())
            needs = {Detail::kConeEdges, Note::kId, &ids_, false, join_.threads()};
        if constexpr (kHasPayload) {
            needs.detail = Detail::kAllEdges;
            needs.columns = consumer_.columns();
        }
        return needs;
    }

    void take(unsigned thread, const Fans& fans) override {
        if constexpr (!kHasPayload) {
            // From here on the matches are ranks, and not positions.
            for (uint32_t& closer : fans.matches.in_block()) closer = fans.block.targets[closer];
        }
        join_.with_labels([&](const auto labels) {
            if (join_.has_all_labels()) return take_resident(thread, fans, labels);
            if constexpr (LateJoin<Consumer>::kTakesNarrow) {
                if (join_.narrow_join()) return take_narrow(thread, fans);
            }
            fans.for_each([&](const FanView& fan) {
                fans.chunk.ids.prefetch(fans.pivot_after(fan, kFansAhead));
                gather(fans, fan, [&](std::span<const Rank> ranks, Payload payload) {
                    join_.add(thread, labels, fans.block.id_of(fan.cone), fans.chunk.ids[fan.pivot],
                              ranks, payload);
                });
            });
        });
    }

    void end_chunk(const Chunk& /*chunk*/) override { consumer_.flush(); }
    bool is_full() const override { return join_.is_full(); }
    bool catches_up_every_chunk() const override { return consumer_.is_waited_for(); }
    void catch_up(const Budget& budget) override { join_.catch_up(budget); }

private:
    static constexpr bool kHasPayload = requires(const Consumer consumer) { consumer.columns(); };
    static constexpr size_t kFansAhead = 12;

    template <class Take>
    [[gnu::always_inline]] void gather(const Fans& fans, const FanView& fan,
                                       const Take& take) const {
        if constexpr (kHasPayload) {
            consumer_.gather(fans, fan, take);
        } else {
            take({fan.in_block + fan.begin, fan.size()}, {});
        }
    }

    template <class Labels>
    void take_resident(unsigned thread, const Fans& fans, const Labels labels) {
        // Where fans are small, their labels are far apart.
        const bool fetches = !kHasPayload && fans.triangles() <= 4 * fans.size();
        const LabelFetcher fetcher(labels,
                                   fans.matches.in_block().first(fetches ? fans.triangles() : 0));
        fans.for_each([&](const FanView& fan) {
            if (fetches) {
                prefetch(labels.address_of(fans.pivot_after(fan, kFansAhead)));
                for (uint32_t slot = fan.begin; slot < fan.end; ++slot) fetcher.reach(slot);
            }
            gather(fans, fan, [&](std::span<const Rank> ranks, Payload payload) {
                consumer_.add_fan(
                    thread, labels[fans.block.rank_of(fan.cone)], labels[fan.pivot], ranks.size(),
                    [labels, closers = ranks.data()](size_t i) { return labels[closers[i]]; },
                    payload);
            });
        });
    }

    void take_narrow(unsigned thread, const Fans& fans) {
        constexpr uint32_t kMostRows = NarrowFans::kMostRows;
        constexpr uint32_t kStep = 16;
        std::array<Pair, kMostRows> starts;
        std::array<uint16_t, kMostRows + kStep> start_of_row;
        const NotedBlock block = fans.block;
        const auto pivot_ids = fans.chunk.ids.narrow_ids();
        const std::span<const Rank> closers = fans.matches.in_block();
        uint32_t first = 0;
        uint16_t count = 0;
        fans.for_each([&](const FanView& fan) {
            prefetch(pivot_ids.address_of(fans.pivot_after(fan, 2 * kFansAhead)));
            uint32_t row = fan.begin;
            do {
                const uint32_t end = std::min(fan.end, first + kMostRows);
                do std::fill_n(&start_of_row[row - first], kStep, count);
                while ((row += kStep) < end);
                starts[count++] = {block.narrow_id_of(fan.cone), pivot_ids[fan.pivot]};
                row = end;
                if (end == first + kMostRows || end == closers.size()) [[unlikely]] {
                    join_.narrow_join()->add(
                        thread, {std::span(starts).first(std::exchange(count, 0)),
                                 start_of_row.data(), closers.subspan(first, end - first)});
                    first = end;
                }
            } while (row < fan.end);
        });
    }

    const Ids& ids_;
    Consumer consumer_;
    LateJoin<Consumer> join_;
};

/// Gives `consumer` the triangles of a query, with the labels that `format` makes of its ids.
template <class Consumer>
void run_labelled(const LabelledQuery& query, Lister& lister, const WorkPhase& given,
                  const Format& format, const Consumer& consumer) {
    const WorkPhase phase = given.part(bytes_worth_using(query, given.bytes()));
    for (const QueryPart& part : plan_query(query, lister, phase)) {
        LabellingSink sink(phase, part, format, consumer);
        lister.run(part.lists, phase, sink, part.scope);
    }
}

}  // namespace trilith
