// One thread's edges on their way to the sink, and the checks that every id passes.
#pragma once

#include <atomic>

#include "io/read/edge_sink.h"
#include "io/read/formats/account.h"
#include "io/read/table/binding.h"
#include "io/read/table/cell_records.h"
#include "runtime/buffer.h"

namespace trilith {

/// How the ids of one input are taken. All its threads share this.
struct IdRules {
    IdRules(const Binding& binding, const InputOptions& options);

    void stop_sketching_if_ends_meet(const IdCensus& so_far) {
        if (are_sketched && so_far.ends_meet) are_sketched = false;
    }

    bool are_names;
    /// The user has not said of which kind they are, so spellings can be in doubt.
    bool are_guessed;
    bool has_numbers_among_names;
    NumberStyle numbers;
    MissingWords missing;
    /// Those and the labels of sums, which the quick test of a name looks for at once.
    MissingWords odd_words;
    /// Whether rows have values, or go another way than forward.
    bool have_tails;
    uint8_t arcs = kForward;
    /// What stands before the ids of each end, with its colon.
    std::array<std::string, 2> prefixes;
    bool are_ranges_needed;
    /// Whether accounts are to get sketches of the two ends.
    std::atomic<bool> are_sketched;
};

class Batch {
public:
    Batch(EdgeSink& sink, unsigned thread) : sink_(&sink), thread_(thread) {}

    /// The edges from here to the next `flush` follow these rules and go into this account.
    void begin(IdRules& rules, Account& account);
    void flush();
    const IdRules& rules() const { return *rules_; }

    /// These hold for the edges that follow, if the rules have tails. A value clears the time.
    void set_value(RowTail value) { set_arcs(std::exchange(tail_, value).flags & kBothWays); }
    /// Throws a RowFault unless it is a number as programs write it.
    void set_value(std::string_view field);
    /// False if it overflows.
    bool set_time(Moment time) { return trilith::set_time(tail_, time); }
    void set_date(int64_t ticks, unsigned decimals) { set_ticks(tail_, ticks, decimals, true); }
    void set_whole_time(int64_t time) {
        tail_.flags &= static_cast<uint8_t>(~RowTail::kOfTime);
        tail_.time = time;
    }
    void set_arcs(uint8_t arcs) {
        tail_.flags = static_cast<uint8_t>((tail_.flags & ~kBothWays) | arcs);
    }

    RowTail tail() const { return tail_; }

    /// For the kept cells of the next edge. End the record once that edge has been added.
    RecordBatch& begin_record();

    void add(Id a, Id b) {
        if (has_tails_) numbered_tails_[numbered_count_] = tail_;
        numbered_[numbered_count_++] = {a, b};
        if (numbered_count_ == numbered_.size()) flush();
    }
    /// Neither is null. These three throw a RowFault for what is no id.
    void add(const Cell& a, const Cell& b) {
        rules_->are_names ? add_names(a, b, rules_->prefixes[1]) : add_numbers(a, b);
    }
    void add(std::string_view a, std::string_view b) {
        add(Cell::of_bytes(CellType::kBare, a), Cell::of_bytes(CellType::kBare, b));
    }
    /// A vertex that may have no edge.
    void add_vertex(std::string_view id);

    void add_all(std::span<const Pair> edges) { pass_on(edges, nullptr); }
    void add_all(std::span<const Edge> edges, const RowTail* tails = nullptr) {
        pass_on(edges, tails);
    }

private:
    static constexpr size_t kNumberedEdges = kSmallBufferBytes / sizeof(RowTail);
    static constexpr size_t kNamedEdges = 1024;
    static constexpr size_t kNamesBytes = 48 * kKiB;

    template <class Ends>
    void pass_on(std::span<const Ends> edges, const RowTail* tails);
    int128_t number_of(const Cell& cell) const;
    void add_numbers(const Cell& a, const Cell& b);
    std::string_view checked_text(const Cell& cell, const Cell& other, std::string_view prefix);
    Name name_of(const Cell& cell, const Cell& other, std::string_view prefix);
    void check_odd_name(const Cell& cell, const Cell& other) const;
    void check_numeric_name(std::string_view name, std::string_view other);
    void add_names(const Cell& a, const Cell& b, std::string_view second_prefix);

    EdgeSink* sink_;
    unsigned thread_;
    IdRules* rules_ = nullptr;
    Account* account_ = nullptr;
    bool has_tails_ = false;
    RowTail tail_;
    SmallBuffer<RowTail, kNumberedEdges> numbered_tails_;
    SmallBuffer<RowTail, kNamedEdges> named_tails_;
    SmallBuffer<Edge, kNumberedEdges> numbered_;
    size_t numbered_count_ = 0;
    size_t negative_count_ = 0;  // Of the ids among those.
    std::vector<NamedEdge> named_;
    SmallBuffer<char, kNamesBytes + 2 * kMaxNameBytes + sizeof(uint64_t)> names_;
    size_t used_ = 0;
    std::string room_;
    RecordBatch records_;
    uint64_t lone_vertices_ = 0;
};

}  // namespace trilith
