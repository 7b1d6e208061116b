// One thread's edges on their way to the sink, and the checks that every id passes.
#pragma once

#include <atomic>

#include "base/buffer.h"
#include "graph/times.h"
#include "input/edge_sink.h"
#include "input/formats/account.h"
#include "input/id_syntax.h"
#include "input/value_syntax.h"

namespace trilith {

/// What is wrong with a row. Whoever knows the row's line turns it into an InputError.
struct RowFault {
    std::string message;
};

/// How the ids of one input are taken. All its threads share this.
struct IdRules {
    bool are_names = false;
    /// The user has asked for numbers, so 007 is 7.
    bool are_numbers_by_option = false;
    bool is_windows_1252 = false;
    /// Whether rows have values, or go another way than forward.
    bool have_tails = false;
    uint8_t arcs = kForward;
    /// What stands before the ids of each end, with its colon.
    std::array<std::string, 2> prefixes;
    /// Names that are whole numbers are spelt without a fraction.
    bool drops_fractions = false;
    /// Whether accounts are to get sketches of the two ends.
    std::atomic<bool> are_sketched = false;
};

class Batch {
public:
    Batch(EdgeSink& sink, unsigned thread) : sink_(&sink), thread_(thread) {}

    /// The edges from here to the next `flush` follow these rules and go into this account.
    void begin(IdRules& rules, Account& account);
    void flush();

    /// These hold for the edges that follow, if the rules have tails. A field that is no value
    /// is a RowFault.
    void set_value(std::string_view field, const ValueStyle& style = {});
    /// It clears the time.
    void set_value(RowTail value) { set_arcs(std::exchange(tail_, value).flags & kBothWays); }
    void set_time(std::string_view field, bool is_date, const std::string& format);
    /// False if it overflows.
    bool set_time(Moment time) { return trilith::set_time(tail_, time); }
    void set_whole_time(int64_t time) {
        tail_.flags &= static_cast<uint8_t>(~RowTail::kOfTime);
        tail_.time = time;
    }
    void set_arcs(uint8_t arcs) {
        tail_.flags = static_cast<uint8_t>((tail_.flags & ~kBothWays) | arcs);
    }
    RowTail tail() const { return tail_; }

    void add(Id a, Id b) {
        if (has_tails_) numbered_tails_[numbered_count_] = tail_;
        numbered_[numbered_count_++] = {a, b};
        if (numbered_count_ == numbered_.size()) flush();
    }
    /// Takes ids as they were typed. Throws a RowFault for a field that is no id.
    void add(std::string_view a, std::string_view b);
    /// For names known to be printable ASCII of a fit length. They must last until `flush`.
    void add_plain_names(Name a, Name b) {
        if (has_tails_) named_tails_[named_.size()] = tail_;
        named_.push_back({a, b});
        if (named_.size() == kNamedEdges || used_ > kNamesBytes) flush();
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
    Id number_of(std::string_view field) const;
    Name in_utf8(Name name);
    Name keep(std::string_view field, std::string_view prefix);
    void add_fields(std::string_view a, std::string_view b, size_t second_end);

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
    std::vector<NamedEdge> named_;
    SmallBuffer<char, kNamesBytes + 2 * kMaxNameBytes> names_;
    size_t used_ = 0;
    std::string recoded_;
    uint64_t lone_vertices_ = 0;
};

}  // namespace trilith
