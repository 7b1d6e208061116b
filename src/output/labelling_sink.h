// The sink that gives each triangle the labels of its vertices. The id of u comes with its cone and
// that of v with the chunk, and w is joined late.
#pragma once

#include "listing/query_plan.h"
#include "output/late_join.h"

namespace trilith {

/// A Consumer has these members:
///
///     void add_fan(thread, u, v, count, w)   The triangles (u, v, w(i)) for each i below count.
///     void add_narrow(thread, triangles)     Some whose ids are numbers of 32 bits, unspelt.
///     void flush()                           With no other thread running.
///     bool is_waited_for()                   Whether rows should come soon, at some cost.
template <class Consumer>
class LabellingSink final : public TriangleSink {
public:
    LabellingSink(Workspace& workspace, const QueryPart& part, const Format& format,
                  Consumer consumer)
        : ids_(part.ids),
          format_(format),
          consumer_(std::move(consumer)),
          join_(workspace, ids_, format,
                {.bytes = part.share.bytes,
                 .resident_bytes = part.share.resident_bytes,
                 .known_bytes = 2 * ids_.longest_bytes(),
                 .known_varies = ids_.are_names,
                 .edges = part.lists.edges(),
                 .are_narrow = ids_.are_narrow()}),
          spares_(one_per_thread<Buffer<char>>(workspace.threads(), 3 * kMaxLabelBytes)) {}

    size_t held_bytes() const { return join_.held_bytes(); }

    Needs needs() const override {
        if (join_.has_all()) return {Detail::kConeEdges, Note::kRank};
        return {Detail::kConeEdges, Note::kId, &ids_, false, join_.threads()};
    }

    void take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
              const Matches& matches) override {
        // From here on the matches are ranks, and not positions.
        const std::span<uint32_t> closers = matches.in_block();
        for (uint32_t& closer : closers) closer = block.targets[closer];
        join_.resident().with_labels([&](const auto& labels) {
            if (join_.has_all())
                return take_resident(thread, block, matches.fans(), closers, labels);
            const Work work{thread, chunk, block, matches.fans(), closers};
            if (!join_.has_room()) return take_without_room(work, labels);
            ids_.are_narrow() ? take_narrow(work, labels) : take_or_put_off(work, labels);
        });
    }

    void end_chunk(const Chunk& /*chunk*/) override { consumer_.flush(); }
    bool is_full() const override { return join_.is_full(); }
    bool is_impatient() const override { return consumer_.is_waited_for(); }

    void catch_up(size_t bytes) override {
        if (ids_.are_narrow()) {
            join_.finish_narrow(bytes, [&](unsigned thread, std::span<const NarrowRow> rows) {
                consumer_.add_narrow(thread, rows);
            });
        } else {
            join_.finish(bytes, [&](unsigned thread, std::span<const LateJoin::Waiting> waiting,
                                    std::span<const uint32_t> slots, const LabelTable& table) {
                table.with_labels(
                    [&](const auto labels) { finish_rows(thread, waiting, slots, labels); });
            });
        }
        consumer_.flush();
    }

private:
    struct Work {
        unsigned thread;
        const Chunk& chunk;
        const NotedBlock& block;
        std::span<const Fan> fans;
        std::span<const Rank> closers;
    };

    char* spare(unsigned thread, size_t column) const {
        return spares_[thread].data() + column * kMaxLabelBytes;
    }
    std::string_view label_of(std::string_view id, unsigned thread, size_t column) const {
        return spell(format_, ids_.are_names, id, spare(thread, column));
    }

    template <class Labels>
    void finish_rows(unsigned thread, std::span<const LateJoin::Waiting> waiting,
                     std::span<const uint32_t> slots, const Labels labels) {
        const LabelFetcher fetcher(labels, slots);
        uint32_t begin = 0;
        for (size_t i = 0; i < waiting.size(); ++i) {
            const auto [u, v] = join_.parts_of(waiting[i].known, ids_.width());
            consumer_.add_fan(thread, label_of(u, thread, 0), label_of(v, thread, 1),
                              waiting[i].end - begin, [fetcher, labels, slots, begin](size_t j) {
                                  fetcher.reach(begin + j);
                                  return labels[slots[begin + j]];
                              });
            begin = waiting[i].end;
        }
    }

    // Where fans are small, their labels are far apart.
    static bool are_small(std::span<const Fan> fans, std::span<const Rank> closers) {
        return closers.size() <= 4 * fans.size();
    }

    static Rank pivot_ahead(const Block& block, std::span<const Fan> fans, const Fan& fan) {
        constexpr size_t kAhead = 12;
        return block.targets[std::min(&fan + kAhead, &fans.back())->pivot_at];
    }

    template <class Labels>
    void take_resident(unsigned thread, const NotedBlock& block, std::span<const Fan> fans,
                       std::span<const Rank> closers, const Labels labels) {
        const bool fetches = are_small(fans, closers);
        const LabelFetcher fetcher(labels, closers.first(fetches ? closers.size() : 0));
        uint32_t begin = 0;
        for (const Fan& fan : fans) {
            if (fetches) {
                prefetch(labels.address_of(pivot_ahead(block, fans, fan)));
                for (uint32_t slot = begin; slot < fan.end; ++slot) fetcher.reach(slot);
            }
            const Rank* ranks = &closers[begin];
            consumer_.add_fan(thread, labels[block.rank_of(block.cones[fan.cone])],
                              labels[block.targets[fan.pivot_at]],
                              fan.end - std::exchange(begin, fan.end),
                              [labels, ranks](size_t i) { return labels[ranks[i]]; });
        }
    }

    // Passes on the rows that a hub closes, and returns the other closers.
    template <class Labels>
    [[gnu::noinline]] std::span<const Rank> take_hubs(unsigned thread, std::string_view u,
                                                      std::string_view v,
                                                      std::span<const Rank> ranks,
                                                      const Labels labels) {
        size_t count = ranks.size();
        while (ranks[count - 1] >= join_.resident().ranks().end) --count;
        consumer_.add_fan(thread, label_of(u, thread, 0), label_of(v, thread, 1), count,
                          [labels, ranks](size_t i) { return labels[ranks[i]]; });
        return ranks.subspan(count);
    }

    // Calls `take(u, v, ranks)` with the ids of each fan, and its closers that are not resident.
    template <class Labels, class Take>
    void for_each_late_fan(const Work& work, const Labels labels, const Take& take) {
        const Rank resident_end = join_.resident().ranks().end;
        const NotedBlock& block = work.block;
        uint32_t begin = 0;
        for (const Fan& fan : work.fans) {
            work.chunk.ids.prefetch(pivot_ahead(block, work.fans, fan));
            auto ranks = work.closers.subspan(begin, fan.end - begin);
            begin = fan.end;
            const std::string_view u = block.id_of(block.cones[fan.cone]);
            const std::string_view v = work.chunk.ids[block.targets[fan.pivot_at]];
            if (ranks[0] < resident_end) ranks = take_hubs(work.thread, u, v, ranks, labels);
            take(u, v, ranks);
        }
    }

    template <class Labels>
    void take_or_put_off(const Work& work, const Labels labels) {
        for_each_late_fan(work, labels, [&](auto u, auto v, auto ranks) {
            join_.put_off(work.thread, u, v, ranks);
        });
    }

    template <class Labels>
    void take_without_room(const Work& work, const Labels labels) {
        const unsigned thread = work.thread;
        for_each_late_fan(work, labels, [&](auto u, auto v, auto ranks) {
            u = label_of(u, thread, 0);
            v = label_of(v, thread, 1);
            for (const Rank rank : ranks) {
                const std::string_view w = join_.read_label(thread, rank, spare(thread, 2));
                consumer_.add_fan(thread, u, v, 1, [w](size_t /*i*/) { return w; });
            }
        });
    }

    // A few hubs are put off with the rest, which takes less time than telling them apart.
    bool are_hubs_common(std::span<const Rank> closers) const {
        const Rank end = join_.resident().ranks().end;
        uint32_t hubs = 0;
        for (const Rank closer : closers) hubs += static_cast<uint32_t>(closer < end);
        return hubs > closers.size() / 3;
    }

    template <class Labels>
    void take_narrow(const Work& work, const Labels labels) {
        constexpr size_t kAhead = 24;
        const Rank resident_end = are_hubs_common(work.closers) ? join_.resident().ranks().end : 0;
        const auto put_off = join_.narrow_put_off(work.thread);
        const NotedBlock block = work.block;
        const auto fans = work.fans;
        const Rank* closers = work.closers.data();
        const auto pivot_ids = work.chunk.ids.narrow_ids();
        const auto fetch = [&](size_t i) {
            prefetch(pivot_ids.address_of(block.targets[fans[i].pivot_at]));
        };
        for (size_t i = 0; i < std::min(kAhead, fans.size()); ++i) fetch(i);
        uint32_t begin = 0;
        for (size_t i = 0; i < fans.size(); ++i) {
            if (i + kAhead < fans.size()) fetch(i + kAhead);
            const Fan fan = fans[i];
            const Pair known = {block.narrow_id_of(block.cones[fan.cone]),
                                pivot_ids[block.targets[fan.pivot_at]]};
            std::span ranks(closers + std::exchange(begin, fan.end), closers + fan.end);
            if (ranks[0] < resident_end) {
                const Pair spelt = known;
                ranks =
                    take_hubs(work.thread, bytes_of(spelt[0]), bytes_of(spelt[1]), ranks, labels);
            }
            put_off(known, ranks);
        }
    }

    const Ids& ids_;
    const Format& format_;
    Consumer consumer_;
    LateJoin join_;
    std::vector<Buffer<char>> spares_;  // For the labels of one row.
};

/// Gives `consumer` the triangles of a query, with the labels that `format` makes of its ids.
template <class Consumer>
void run_labelled(const LabelledQuery& query, Lister& lister, size_t bytes, const Format& format,
                  const Consumer& consumer) {
    run_query(query, lister, bytes, [&](const QueryPart& part) {
        return LabellingSink(lister.workspace(), part, format, consumer);
    });
}

}  // namespace trilith
