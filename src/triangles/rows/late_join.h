// Gives rows the label of their last vertex with no random read. The labels of the first ranks, the
// hubs, stay in memory. A row that needs a later one waits in the bucket for that rank's range, and
// is finished when the labels of the range are loaded.
#pragma once

#include "triangles/rows/narrow_join.h"

namespace trilith {

/// What the rows of a fan have beside their labels: some bytes that they share, and some for each.
struct Payload {
    const char* shared = nullptr;
    const char* each = nullptr;
    size_t stride = 0;

    const char* of(size_t i) const { return each + i * stride; }
    Payload from(size_t i) const { return {shared, of(i), stride}; }
};

/// A Consumer has these members:
///
///     RowShape shape()
///     void add_fan(thread, u, v, count, w, payload)   The rows (u, v, w(i)) for i below count.
///     void flush()                                    With no other thread running.
///
/// One of plain triangles also has `add_narrow(thread, fans)`, for ids of 32 bits that it spells.
template <class Consumer>
class LateJoin {
public:
    static constexpr bool kTakesNarrow = requires(Consumer consumer) {
        consumer.add_narrow(0U, NarrowFans());
    };

    /// All labels stay in memory if they take at most `resident_bytes`. The graph has `edges`.
    /// No more than `most_resident` labels stay in any case.
    LateJoin(const WorkPhase& phase, const Ids& ids, const Format& format, size_t resident_bytes,
             uint64_t edges, Consumer& consumer, Rank most_resident = UINT32_MAX)
        : ids_(ids),
          format_(format),
          consumer_(consumer),
          shape_(consumer.shape()),
          threads_(phase.threads()),
          spares_(threads_) {
        const size_t bytes = phase.bytes();
        const bool are_narrow = kTakesNarrow && ids.are_narrow();
        const RankRange wanted{0, std::min(narrow<Rank>(ids.size()), most_resident)};
        const auto load_labels = [&](size_t table_bytes, RankRange ranks) {
            resident_.emplace(ids, format, phase.budget(), table_bytes).load(ranks, threads_);
            return resident_end() == ranks.end;
        };
        // Names may take more than was expected. Narrow rows use labels only if all are there.
        const uint64_t all_bytes = LabelTable::bytes_for(ids, format, wanted);
        const bool has_loaded = all_bytes <= resident_bytes &&
                                (!are_narrow || wanted.end == ids.size()) &&
                                load_labels(all_bytes, wanted);
        // Hubs close most triangles, so a small part of the memory serves them.
        if (!has_loaded)
            load_labels(are_narrow ? 0 : bytes / 24, are_narrow ? RankRange() : wanted);
        if (resident_end() == ids.size()) return;

        waiting_.emplace(phase, ids, format,
                         WaitingRows::Plan{bytes, edges, shape_, are_narrow, resident_end()});
        threads_ = waiting_->threads();
        if constexpr (kTakesNarrow) {
            if (are_narrow)
                narrow_.emplace(phase, ids, format, wanted.end, bytes / 12, *waiting_,
                                std::bind_front(&Consumer::add_narrow, &consumer));
        }
    }

    bool has_all_labels() const { return !waiting_; }
    /// Those that may add rows.
    Threads threads() const { return threads_; }
    /// Whether it is time to `catch_up`.
    bool is_full() const { return waiting_ && waiting_->is_full(); }
    /// If there is one, it takes the rows instead of `add`.
    std::optional<NarrowJoin>& narrow_join() { return narrow_; }

    /// Calls `use` with the resident labels, which `add` is to be given.
    template <class Use>
    void with_labels(const Use& use) const {
        resident_->with_labels(use);
    }

    /// Takes the rows that begin with the ids `u` and `v`, and end with each of the ascending
    /// ranks.
    template <class Labels>
    void add(unsigned thread, const Labels labels, std::string_view u, std::string_view v,
             std::span<const Rank> ranks, Payload payload) {
        if (ranks[0] < resident_end()) {
            const size_t hubs = add_hubs(thread, labels, u, v, ranks, payload);
            if ((ranks = ranks.subspan(hubs)).empty()) return;
            payload = payload.from(hubs);
        }
        if (waiting_->has_room())
            return waiting_->put_off(thread, payload.shared, u, v, ranks, payload.each);
        u = label_of(u, thread, 0);
        v = label_of(v, thread, 1);
        for (size_t i = 0; i < ranks.size(); ++i) {
            const std::string_view w = waiting_->speller(thread).spell(ranks[i], spare(thread, 2));
            consumer_.add_fan(
                thread, u, v, 1, [w](size_t /*i*/) { return w; }, payload.from(i));
        }
    }

    /// Finishes the rows that wait. No other thread may be running.
    void catch_up(const Budget& budget) {
        if (narrow_) {
            narrow_->finish(budget);
        } else if (waiting_) {
            waiting_->finish(
                budget, [&](unsigned thread, auto fans, auto slots, const LabelTable& table) {
                    table.with_labels(
                        [&](const auto labels) { finish_fans(thread, fans, slots, labels); });
                });
        }
        consumer_.flush();
    }

private:
    Rank resident_end() const { return resident_->ranks().end; }
    char* spare(unsigned thread, size_t column) const {
        return &spares_[thread][column * kMaxLabelBytes];
    }

    std::string_view label_of(std::string_view id, unsigned thread, size_t column) const {
        return column < shape_.known_ids ? spell(format_, ids_.are_names, id, spare(thread, column))
                                         : id;
    }

    // Returns how many of the ranks are resident.
    template <class Labels>
    [[gnu::noinline]] size_t add_hubs(unsigned thread, const Labels labels, std::string_view u,
                                      std::string_view v, std::span<const Rank> ranks,
                                      Payload payload) {
        size_t count = ranks.size();
        while (ranks[count - 1] >= resident_end()) --count;
        consumer_.add_fan(
            thread, label_of(u, thread, 0), label_of(v, thread, 1), count,
            [labels, ranks](size_t i) { return labels[ranks[i]]; }, payload);
        return count;
    }

    template <class Labels>
    void finish_fans(unsigned thread, std::span<const WaitingRows::Fan> fans,
                     std::span<const uint32_t> slots, const Labels labels) {
        const LabelFetcher fetcher(labels, slots);
        uint32_t begin = 0;
        for (const WaitingRows::Fan& fan : fans) {
            const auto [shared, u, v] = waiting_->parts_of(fan.known);
            consumer_.add_fan(thread, label_of(u, thread, 0), label_of(v, thread, 1),
                              fan.end - begin,
                              [fetcher, labels, slots, begin](size_t i) {
                                  fetcher.reach(begin + i);
                                  return labels[slots[begin + i]];
                              },
                              {shared.data(), fan.extras, waiting_->extra_stride()});
            begin = fan.end;
        }
    }

    const Ids& ids_;
    const Format& format_;
    Consumer& consumer_;
    RowShape shape_;
    Threads threads_;
    std::optional<LabelTable> resident_;
    std::optional<WaitingRows> waiting_;
    std::optional<NarrowJoin> narrow_;
    std::vector<SmallBuffer<char, 3 * kMaxLabelBytes>> spares_;  // For the labels of one row.
};

}  // namespace trilith
