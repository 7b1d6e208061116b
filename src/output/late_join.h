// Joins ranks to their labels with no random read. The labels of the first ranks, the hubs, stay in
// memory. A row that needs a later one waits in the bucket for that rank's range, and is finished
// when the labels of the range are loaded.
//
// A waiting record is what is known of the row so far, and then the ranks that each finish a row
// with it. They count from the first of their range, and the last has its top bit set. Each
// may be followed by extra bytes of its row.
#pragma once

#include <optional>

#include "output/labels.h"
#include "scratch/buckets.h"
#include "scratch/workspace.h"

namespace trilith {

class LateJoin {
public:
    /// Rows that begin with the same `known` bytes. Their slots end at `end`, and begin where those
    /// of the one before end.
    struct Waiting {
        std::string_view known;
        uint32_t end;
        /// Those of the first slot. The next are `extra_stride()` further on.
        const char* extras;
    };
    /// No call has more.
    static constexpr size_t kMostWaiting = 512;
    using Finish = std::function<void(unsigned thread, std::span<const Waiting> waiting,
                                      std::span<const uint32_t> slots, const LabelTable& labels)>;

    /// Each row is the two numbers that were known, and then the joined id.
    using FinishNarrow = std::function<void(unsigned thread, std::span<NarrowRow> rows)>;

    struct Size {
        /// The memory of the step. All labels stay in it if they take at most `resident_bytes`.
        size_t bytes;
        size_t resident_bytes;
        /// What is known of a row is this long, or of varying length up to the longest.
        size_t known_bytes;
        bool known_varies;
        uint64_t edges;  ///< Of the graph; what may wait is in proportion to them.
        /// Whether rows are NarrowRows, which are joined as numbers and not as labels.
        bool are_narrow = false;
        size_t extra_bytes = 0;
    };
    LateJoin(Workspace& workspace, const Ids& ids, const Format& format, const Size& size);

    /// What it keeps of the step's memory.
    size_t held_bytes() const { return held_bytes_; }
    size_t extra_stride() const { return sizeof(Rank) + extra_bytes_; }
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

    /// What is known is `first` and then `second`. The ranks ascend, and none is resident.
    void put_off(unsigned thread, std::string_view first, std::string_view second,
                 std::span<const Rank> ranks, const char* extras = nullptr) {
        const size_t known = first.size() + second.size();
        const size_t head = known + (known_varies_ ? 2 * sizeof(uint16_t) : 0);
        write_records(writers_[thread], range_bits_, ranks, head,
                      {extras, extras == nullptr ? 0 : extra_bytes_}, [&](char* to) {
                          if (known_varies_) {
                              to = store(to, narrow<uint16_t>(known + sizeof(uint16_t)));
                              to = store(to, narrow<uint16_t>(first.size()));
                          }
                          copy_loosely(copy_loosely(to, first), second);
                      });
    }
    /// The same for narrow rows and any ranks, as a function that keeps its state in
    /// registers.
    auto narrow_put_off(unsigned thread) {
        return [&writer = writers_[thread], bits = range_bits_](Pair known,
                                                                std::span<const Rank> ranks) {
            write_records(writer, bits, ranks, sizeof known, {},
                          [&](char* to) { store(to, known); });
        };
    }
    /// Parts `known` again. `first_bytes` is the length of the first part, unless lengths vary.
    std::array<std::string_view, 2> parts_of(std::string_view known, size_t first_bytes) const {
        if (known_varies_) {
            first_bytes = load<uint16_t>(known.data());
            known.remove_prefix(sizeof(uint16_t));
        }
        return {{{known.data(), first_bytes},
                 {known.data() + first_bytes, known.size() - first_bytes}}};
    }

    // These pass on all that waits, using `bytes`. No other thread may be running.
    void finish(size_t bytes, const Finish& take);
    void finish_narrow(size_t bytes, const FinishNarrow& take);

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

    void make_buckets(const Size& size);
    RankRange range_of(size_t bucket) const;
    /// What the ids or the labels of those ranks take while rows are finished.
    uint64_t table_bytes(RankRange ranks) const;
    /// The memory for such a table, or 0 if nothing waits.
    size_t begin_finishing(size_t bytes);
    size_t batch_bytes(size_t bytes) const;

    /// The slots [first, first + count) of a range.
    struct Loaded {
        uint32_t first;
        uint32_t count;
    };
    /// `load_some` loads a table of as many ranks as fit, and returns their end. `take` then gets
    /// all records of their range.
    void for_each_table(
        size_t bytes, const std::function<Rank(RankRange)>& load_some,
        const std::function<void(unsigned thread, std::span<const char> records, Loaded)>& take);
    void read_records(unsigned thread, std::span<const char> records, Loaded loaded,
                      const LabelTable& labels, const Finish& take) const;

    Workspace& workspace_;
    Threads threads_;
    const Ids& ids_;
    const Format& format_;
    size_t known_bytes_;
    bool known_varies_;
    bool are_narrow_;
    size_t extra_bytes_;
    size_t held_bytes_ = 0;
    std::optional<LabelTable> resident_;
    unsigned range_bits_ = 0;
    uint64_t full_bytes_ = 0;
    std::optional<Buckets> buckets_;
    std::vector<Buckets::Writer> writers_;
    size_t cache_bytes_ = 0;
    std::vector<std::optional<Speller>> spellers_;
};

}  // namespace trilith
