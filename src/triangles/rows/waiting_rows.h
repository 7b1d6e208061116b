// The labels that a late join keeps in memory, and the rows that wait for the others.
//
// A waiting record is what is known of the row so far, and then the ranks that each finish a row
// with it. They count from the first of their range, and the last has its top bit set. Each
// may be followed by extra bytes of its row.
#pragma once

#include <optional>

#include "io/write/raw_rows.h"
#include "storage/buckets.h"
#include "storage/work_phase.h"
#include "triangles/rows/labels.h"

namespace trilith {

/// What is known of a row before its last id, and the bytes of its payload.
struct RowShape {
    size_t known_ids = 2;
    size_t shared_bytes = 0;
    size_t each_bytes = 0;
};

class WaitingRows {
public:
    /// Rows that begin with the same `known` bytes. Their slots end at `end`, and begin where those
    /// of the one before end.
    struct Fan {
        std::string_view known;
        uint32_t end;
        /// Those of the first slot. The next are `extra_stride()` further on.
        const char* extras;
    };
    /// No call has more.
    static constexpr size_t kMostWaiting = 512;
    using Finish = std::function<void(unsigned thread, std::span<const Fan> fans,
                                      std::span<const uint32_t> slots, const LabelTable& labels)>;

    using FinishNarrow = std::function<void(unsigned thread, const NarrowFans& fans)>;

    struct Size {
        /// All labels stay in memory if they take no more.
        size_t resident_bytes;
        uint64_t edges;  ///< Of the graph; what may wait is in proportion to them.
        RowShape shape;
        /// Whether rows are NarrowFans, which are joined as numbers and not as labels.
        bool are_narrow;
        Rank most_resident;
    };
    WaitingRows(const WorkPhase& phase, const Ids& ids, const Format& format, const Size& size);

    size_t extra_stride() const { return sizeof(Rank) + shape_.each_bytes; }
    /// Those that may put rows off.
    Threads threads() const { return threads_; }
    const LabelTable& resident() const { return *resident_; }
    bool has_all() const { return resident_->ranks().end == ids_.size(); }

    // Any thread may call these.
    /// Whether it is time to `finish` what waits.
    bool is_full() const { return buckets_ && buckets_->stored_bytes() >= full_bytes_; }
    /// False when scratch space is short. The label must then be read on its own.
    bool has_room() const { return buckets_ && buckets_->stored_bytes() < 2 * full_bytes_; }
    std::string_view read_label(unsigned thread, Rank rank, char* to);

    /// The ranks ascend, and none is resident.
    void put_off(unsigned thread, const char* shared, std::string_view u, std::string_view v,
                 std::span<const Rank> ranks, const char* extras) {
        const size_t known = shape_.shared_bytes + u.size() + v.size();
        const size_t head = known + (ids_.are_names ? 2 * sizeof(uint16_t) : 0);
        write_records(writers_[thread], range_bits_, ranks, head, {extras, shape_.each_bytes},
                      [&](char* to) {
                          if (ids_.are_names) {
                              to = store(to, narrow<uint16_t>(known + sizeof(uint16_t)));
                              to = store(to, narrow<uint16_t>(u.size()));
                          }
                          if (shared != nullptr)
                              to = copy_loosely(to, {shared, shape_.shared_bytes});
                          to = copy_loosely(to, u);
                          if (!v.empty()) copy_loosely(to, v);
                      });
    }
    /// The last of each row is a rank. Those whose id is at hand go to `take`, and the others wait.
    void join_narrow(unsigned thread, const NarrowFans& fans, const FinishNarrow& take);
    /// Parts what is known into the shared bytes, u and v.
    std::array<std::string_view, 3> parts_of(std::string_view known) const {
        const size_t u_bytes = ids_.are_names          ? take_value<uint16_t>(known)
                               : shape_.known_ids == 0 ? 0
                                                       : id_bytes_;
        const char* u = known.data() + shape_.shared_bytes;
        return {{{known.data(), u}, {u, u_bytes}, {u + u_bytes, known.end()}}};
    }

    // These pass on all that waits. No other thread may be running.
    void finish(const Budget& budget, const Finish& take);
    void finish_narrow(const Budget& budget, const FinishNarrow& take);

private:
    static constexpr uint32_t kLastRank = 1U << 31;
    static constexpr size_t kMostRanksInRecord = 64;

    struct Extras {
        const char* next = nullptr;
        size_t bytes = 0;
    };

    template <class PutHead>
    [[gnu::always_inline]] static void write_records(Buckets::Writer& writer, unsigned range_bits,
                                                     std::span<const Rank> ranks, size_t head,
                                                     Extras extras, const PutHead& put_head) {
        const uint32_t mask = (1U << range_bits) - 1;
        const auto write = [&](std::span<const Rank> some) __attribute__((always_inline)) {
            const Rank last = some.back();
            char* to = writer.claim(last >> range_bits,
                                    head + some.size() * (sizeof(Rank) + extras.bytes));
            put_head(to);
            to += head;
            const auto put = [&](uint32_t word) __attribute__((always_inline)) {
                to = store(to, word);
                if (extras.bytes == 0) return;
                to = copy_loosely(
                    to, {std::exchange(extras.next, extras.next + extras.bytes), extras.bytes});
            };
            for (const Rank rank : some.first(some.size() - 1)) put(rank & mask);
            put((last & mask) | kLastRank);
        };
        if (ranks.size() == 1) return write(ranks.first(1));
        while (!ranks.empty()) {
            const size_t most = std::min(kMostRanksInRecord, ranks.size());
            size_t count = 1;
            while (count != most && ranks[count] <= (ranks[0] | mask)) ++count;
            write(ranks.first(count));
            ranks = ranks.subspan(count);
        }
    }

    void load_hubs(Rank most, size_t bytes);
    Speller& speller(unsigned thread);
    void put_off_narrow(unsigned thread, const NarrowFans& fans);
    void make_buckets(size_t bytes, uint64_t edges);
    RankRange range_of(size_t bucket) const;
    /// What the ids or the labels of those ranks take while rows are finished.
    uint64_t table_bytes(RankRange ranks) const;
    /// The memory for such a table, or none if nothing waits.
    std::optional<Budget> begin_finishing(const Budget& budget);

    /// The slots [first, first + count) of a range.
    struct Loaded {
        uint32_t first;
        uint32_t count;
    };
    /// `load_some` loads a table of as many ranks as fit, and returns their end. `take` then gets
    /// all records of their range.
    void for_each_table(
        Buckets::Readers& readers, const std::function<Rank(RankRange)>& load_some,
        const std::function<void(unsigned thread, std::span<const char> records, Loaded)>& take);
    void read_records(unsigned thread, std::span<const char> records, Loaded loaded,
                      const LabelTable& labels, const Finish& take) const;

    WorkPhase phase_;
    Threads threads_;
    const Ids& ids_;
    const Format& format_;
    RowShape shape_;
    bool are_narrow_;
    size_t id_bytes_ = ids_.longest_bytes();
    size_t known_bytes_ = shape_.shared_bytes + shape_.known_ids * id_bytes_;  // At most.
    std::optional<LabelTable> resident_;
    // Narrow rows have one of these in the place of labels that do not all fit.
    Buffer<uint32_t> hub_ids_;
    Buffer<uint64_t> hub_digits_;
    unsigned range_bits_ = 0;
    uint64_t full_bytes_ = 0;
    std::optional<Buckets> buckets_;
    std::vector<Buckets::Writer> writers_;
    Budget caches_;
    std::vector<std::optional<Speller>> spellers_;
};

}  // namespace trilith
