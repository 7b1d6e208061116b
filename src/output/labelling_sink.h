// The sink that gives each triangle the labels of its vertices. The id of u comes with its cone and
// that of v with the chunk, and w is joined late.
#pragma once

#include "listing/list_plan.h"
#include "output/late_join.h"

namespace trilith {

/// A Consumer has these members:
///
///     void add_fan(thread, u, v, count, w)   The triangles (u, v, w(i)) for each i below count.
///     void flush()                           With no other thread running.
///     bool is_waited_for()                   Whether rows should come soon, at some cost.
template <class Consumer>
class LabellingSink final : public TriangleSink {
public:
    /// It takes its part of `bytes`, and leaves the rest to the chunk loop.
    LabellingSink(Workspace& workspace, const OrientedGraph& graph, const Ids& ids,
                  const Format& format, size_t bytes, Consumer consumer)
        : ids_(ids),
          format_(format),
          consumer_(std::move(consumer)),
          join_(workspace, ids, format,
                {.bytes = bytes,
                 .resident_bytes = std::clamp(less(bytes, bytes_for_one_chunk(graph.shape())),
                                              bytes / 5 * 2, bytes / 4 * 3),
                 .known_bytes = 2 * ids.longest_bytes(),
                 .known_varies = ids.are_names,
                 .edges = graph.edges()}),
          bytes_left_(less(bytes, join_.held_bytes())),
          spares_(one_per_thread<Buffer<char>>(workspace.threads(), 3 * kMaxLabelBytes)) {}

    size_t bytes_left() const { return bytes_left_; }

    Needs needs() const override {
        if (join_.has_all()) return {Detail::kConeEdges, Note::kRank};
        return {Detail::kConeEdges, Note::kId, &ids_};
    }

    void take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
              const Matches& matches) override {
        // From here on the matches are ranks, and not positions.
        const std::span<uint32_t> closers = matches.in_block();
        for (uint32_t& closer : closers) closer = block.targets[closer];
        join_.resident().with_labels([&](const auto& labels) {
            join_.has_all()
                ? take_resident(thread, block, matches.fans(), closers, labels)
                : take_or_put_off(thread, chunk, block, matches.fans(), closers, labels);
        });
    }

    void end_chunk(const Chunk& /*chunk*/) override { consumer_.flush(); }
    bool is_full() const override { return join_.is_full(); }
    bool is_impatient() const override { return consumer_.is_waited_for(); }

    void catch_up(size_t bytes) override {
        join_.finish(bytes, [&](unsigned thread, std::span<const LateJoin::Waiting> waiting,
                                std::span<const uint32_t> slots, const LabelTable& table) {
            table.with_labels(
                [&](const auto labels) { finish_rows(thread, waiting, slots, labels); });
        });
        consumer_.flush();
    }

private:
    char* spare(unsigned thread, size_t column) const {
        return spares_[thread].data() + column * kMaxLabelBytes;
    }
    std::string_view label_of(std::string_view id, unsigned thread, size_t column) const {
        return spell(format_, ids_.are_names, id, spare(thread, column));
    }

    template <class Labels>
    void finish_rows(unsigned thread, std::span<const LateJoin::Waiting> waiting,
                     std::span<const uint32_t> slots, const Labels labels) {
        const size_t width = ids_.width();
        // Numbers are spelt in a pass of their own, in which their long chains of steps overlap.
        std::array<Id, 2 * LateJoin::kMostWaiting> numbers;
        std::array<NumberLabel, 2 * LateJoin::kMostWaiting> spelt;
        if constexpr (std::is_same_v<Labels, LabelTable::Numbers>) {
            for (size_t i = 0; i < 2 * waiting.size(); ++i)
                numbers[i] = number_in({waiting[i / 2].known.data() + i % 2 * width, width});
            format_.number(std::span(numbers).first(2 * waiting.size()), spelt[0].bytes.data(),
                           sizeof(NumberLabel));
        }
        const LabelFetcher fetcher(labels, slots);
        uint32_t begin = 0;
        for (size_t i = 0; i < waiting.size(); ++i) {
            std::array<std::string_view, 2> ends;
            if constexpr (std::is_same_v<Labels, LabelTable::Numbers>) {
                ends = {spelt[2 * i].text(), spelt[2 * i + 1].text()};
            } else {
                const auto [u, v] = join_.parts_of(waiting[i].known, width);
                ends = {label_of(u, thread, 0), label_of(v, thread, 1)};
            }
            consumer_.add_fan(thread, ends[0], ends[1], waiting[i].end - begin,
                              [fetcher, labels, slots, begin](size_t j) {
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

    template <class Labels>
    void take_or_put_off(unsigned thread, const Chunk& chunk, const NotedBlock& block,
                         std::span<const Fan> fans, std::span<const Rank> closers,
                         const Labels labels) {
        const Rank resident_end = join_.resident().ranks().end;
        const bool has_room = join_.has_room();
        uint32_t begin = 0;
        for (const Fan& fan : fans) {
            chunk.ids.prefetch(pivot_ahead(block, fans, fan));
            auto ranks = closers.subspan(begin, fan.end - begin);
            begin = fan.end;
            const std::string_view u = block.id_of(block.cones[fan.cone]);
            const std::string_view v = chunk.ids[block.targets[fan.pivot_at]];
            if (ranks[0] < resident_end) {
                size_t count = ranks.size();
                while (ranks[count - 1] >= resident_end) --count;
                consumer_.add_fan(thread, label_of(u, thread, 0), label_of(v, thread, 1), count,
                                  [labels, ranks](size_t i) { return labels[ranks[i]]; });
                ranks = ranks.subspan(count);
            }
            has_room ? join_.put_off(thread, u, v, ranks) : take_one_by_one(thread, u, v, ranks);
        }
    }

    [[gnu::noinline]] void take_one_by_one(unsigned thread, std::string_view u, std::string_view v,
                                           std::span<const Rank> ranks) {
        u = label_of(u, thread, 0);
        v = label_of(v, thread, 1);
        for (const Rank rank : ranks) {
            const std::string_view w = join_.read_label(thread, rank, spare(thread, 2));
            consumer_.add_fan(thread, u, v, 1, [w](size_t /*i*/) { return w; });
        }
    }

    const Ids& ids_;
    const Format& format_;
    Consumer consumer_;
    LateJoin join_;
    size_t bytes_left_;
    std::vector<Buffer<char>> spares_;  // For the labels of one row.
};

}  // namespace trilith
