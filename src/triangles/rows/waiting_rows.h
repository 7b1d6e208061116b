// The rows of a late join that wait for their last label, in a bucket for each range of ranks.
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

inline constexpr uint32_t kLastRank = 1U << 31;
inline constexpr size_t kMostRanksInRecord = 64;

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
    using Finish = std::function<void(unsigned thread, std::span<const Fan> fans,
                                      std::span<const uint32_t> slots, const LabelTable& labels)>;

    struct Plan {
        size_t bytes;    ///< What the phase had before the join took any.
        uint64_t edges;  ///< Of the graph; what may wait is in proportion to them.
        RowShape shape;
        /// Whether a NarrowJoin finishes the rows, with tables of ids and not of labels.
        bool are_narrow;
        Rank first_rank;  ///< No row waits for an earlier one.
    };
    WaitingRows(const WorkPhase& phase, const Ids& ids, const Format& format, const Plan& plan);

    size_t extra_stride() const { return sizeof(Rank) + shape_.each_bytes; }
    /// Those that may put rows off.
    Threads threads() const { return threads_; }

    // Any thread may call these.
    /// Whether it is time to `finish` what waits.
    bool is_full() const { return buckets_ && buckets_->stored_bytes() >= full_bytes_; }
    /// False when scratch space is short. The label must then be read on its own.
    bool has_room() const { return buckets_ && buckets_->stored_bytes() < 2 * full_bytes_; }
    Speller& speller(unsigned thread);
    /// A record goes to the bucket `rank >> range_bits()`.
    Buckets::Writer& writer(unsigned thread) { return writers_[thread]; }
    unsigned range_bits() const { return range_bits_; }

    /// The ranks ascend, and none is resident.
    void put_off(unsigned thread, const char* shared, std::string_view u, std::string_view v,
                 std::span<const Rank> ranks, const char* extras) {
        const size_t known = shape_.shared_bytes + u.size() + v.size();
        const size_t head = known + (ids_.are_names ? 2 * sizeof(uint16_t) : 0);
        Buckets::Writer& writer = writers_[thread];
        const unsigned bits = range_bits_;
        const uint32_t mask = (1U << bits) - 1;
        const size_t extra_bytes = shape_.each_bytes;
        const auto write = [&](std::span<const Rank> some) __attribute__((always_inline)) {
            const Rank last = some.back();
            char* to =
                writer.claim(last >> bits, head + some.size() * (sizeof(Rank) + extra_bytes));
            put_known(to, known, shared, u, v);
            to += head;
            const auto put = [&](uint32_t word) __attribute__((always_inline)) {
                to = store(to, word);
                if (extra_bytes == 0) return;
                to = copy_loosely(to, {std::exchange(extras, extras + extra_bytes), extra_bytes});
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
    /// Splits what is known into the shared bytes, u and v.
    std::array<std::string_view, 3> parts_of(std::string_view known) const {
        const size_t u_bytes = ids_.are_names          ? take_value<uint16_t>(known)
                               : shape_.known_ids == 0 ? 0
                                                       : id_bytes_;
        const char* u = known.data() + shape_.shared_bytes;
        return {{{known.data(), u}, {u, u_bytes}, {u + u_bytes, known.end()}}};
    }

    /// Passes on all that waits. No other thread may be running.
    void finish(const Budget& budget, const Finish& take);

    /// The slots [first, first + count) of a range.
    struct Loaded {
        uint32_t first;
        uint32_t count;
    };
    /// Loads a table of as many of those ranks as fit, and returns their end. Each call has the
    /// same `room`.
    using LoadTable = std::function<Rank(RankRange ranks, const Budget& room)>;
    using TakeRecords = std::function<void(unsigned thread, std::span<const char> records, Loaded)>;
    /// `finish` for any kind of table. After each is loaded, `take` gets all records of its range.
    void for_each_table(const Budget& budget, const LoadTable& load_table, const TakeRecords& take);

private:
    void put_known(char* to, size_t known, const char* shared, std::string_view u,
                   std::string_view v) const {
        if (ids_.are_names) {
            to = store(to, narrow<uint16_t>(known + sizeof(uint16_t)));
            to = store(to, narrow<uint16_t>(u.size()));
        }
        if (shared != nullptr) to = copy_loosely(to, {shared, shape_.shared_bytes});
        to = copy_loosely(to, u);
        if (!v.empty()) copy_loosely(to, v);
    }

    void make_buckets(size_t bytes, uint64_t edges);
    RankRange range_of(size_t bucket) const;
    /// What the ids or the labels of those ranks take while rows are finished.
    uint64_t table_bytes(RankRange ranks) const;
    void read_records(unsigned thread, std::span<const char> records, Loaded loaded,
                      const LabelTable& labels, const Finish& take) const;

    WorkPhase phase_;
    Threads threads_;
    const Ids& ids_;
    const Format& format_;
    RowShape shape_;
    bool are_narrow_;
    Rank first_rank_;
    size_t id_bytes_ = ids_.longest_bytes();
    size_t known_bytes_ = shape_.shared_bytes + shape_.known_ids * id_bytes_;  // At most.
    unsigned range_bits_ = 0;
    uint64_t full_bytes_ = 0;
    std::optional<Buckets> buckets_;
    std::vector<Buckets::Writer> writers_;
    Budget caches_;  // For the spellers, if there are no buckets.
    std::vector<std::optional<Speller>> spellers_;
};

}  // namespace trilith
