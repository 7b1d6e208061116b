#include "prepare/arc_keys.h"

#include <algorithm>
#include <cmath>

namespace trilith {
namespace {

Pair ends_of(uint64_t edge) {
    // The root is off by one at most.
    auto cone = static_cast<uint64_t>(std::llround(std::sqrt(static_cast<double>(edge))));
    cone -= static_cast<uint64_t>(cone * (cone - 1) > edge);
    cone += static_cast<uint64_t>(cone * (cone + 1) <= edge);
    return {narrow(cone), narrow((edge - cone * (cone - 1)) / 2)};
}

// Edges of G* with their cells. The first places are left for those that began in an earlier slice.
struct alignas(kCacheLine) FoldedEdges {
    static constexpr size_t kSpare = 2;

    void clear(size_t most, const EdgeColumns& columns, const Budget& budget) {
        if (most + kSpare > edges.size()) {
            *this = {};
            const size_t size = most + most / 8 + kSpare;
            edges = Buffer<uint64_t>(budget, size, Use::kPart);
            arcs = Buffer<uint8_t>(budget, size, Use::kPart);
            values = Buffer<uint64_t>(budget, size * columns.values_per_edge(), Use::kPart);
        }
        first = end = kSpare;
    }

    Buffer<uint64_t> edges;
    Buffer<uint8_t> arcs;
    Buffer<uint64_t> values;
    size_t first = 0;
    size_t end = 0;
    uint64_t first_edge = 0;  // In G*.
};

// Folds the rows of one edge, which come by direction and then by value.
template <class Key>
class EdgeFold {
public:
    EdgeFold(Fold fold, const EdgeColumns& columns)
        : fold_(fold), kind_(columns.value_kind), each_(columns.values_per_edge()) {}

    static uint64_t arc_of(Key key) { return static_cast<uint64_t>(key >> (8 * sizeof(Key) - 64)); }
    static uint64_t edge_of(Key key) { return arc_of(key) & ~uint64_t{1}; }

    bool is_empty() const { return arcs_ == 0; }
    uint64_t edge() const { return edge_; }

    void add(Key key) {
        const unsigned backward = arc_of(key) & 1;
        const bool is_first = (arcs_ >> backward & 1) == 0;
        edge_ = edge_of(key);
        arcs_ |= 1U << backward;
        if (each_ == 0) return;
        Arc& arc = folds_[backward];
        const uint64_t code =
            fold_ == Fold::kCount ? code_of_signed(1) : static_cast<uint64_t>(key);
        if (is_first) arc = {.least = code};
        arc.greatest = code;
        if (kind_ == ValueKind::kReal) {
            arc.real_sum += real_of_code(code);
        } else {
            arc.whole_sum +=
                kind_ == ValueKind::kSigned ? int128_t{signed_of_code(code)} : int128_t{code};
        }
    }

    // Afterwards it is empty.
    void close_into(FoldedEdges& folded, size_t at) {
        const Pair ends = ends_of(edge_);
        const unsigned arcs = std::exchange(arcs_, 0);
        folded.edges[at] = join(ends[0], ends[1]);
        folded.arcs[at] = narrow<uint8_t>(arcs);
        for (size_t i = 0; i < each_; ++i) {
            const size_t arc = (arcs >> i & 1) != 0 ? i : 1 - i;
            folded.values[at * each_ + i] = value_of_arc(folds_[arc], {ends[arc], ends[1 - arc]});
        }
    }

private:
    struct Arc {
        uint64_t least = 0;
        uint64_t greatest = 0;
        int128_t whole_sum = 0;
        double real_sum = 0;
    };

    uint64_t value_of_arc(const Arc& arc, Pair ranks) const {
        if (fold_ == Fold::kMin || (fold_ == Fold::kSame && arc.least == arc.greatest))
            return arc.least;
        if (fold_ == Fold::kMax) return arc.greatest;
        if (fold_ != Fold::kSame) {
            if (kind_ == ValueKind::kReal && std::isfinite(arc.real_sum))
                return code_of_real(arc.real_sum);
            const int128_t code = arc.whole_sum + (kind_ == ValueKind::kSigned ? kTopBit : 0);
            if (kind_ != ValueKind::kReal && code >> 64 == 0) return static_cast<uint64_t>(code);
        }
        throw Unfoldable{ranks, arc.least, arc.greatest, kind_};
    }

    Fold fold_;
    ValueKind kind_;
    size_t each_;
    uint64_t edge_ = 0;
    unsigned arcs_ = 0;
    std::array<Arc, 2> folds_;
};

// Turns sorted keys into G* and its columns. The rows of an edge may span slices, so a slice's
// first edge is folded in its turn, and its last is left open for the next.
template <class Key>
class FoldingWriter {
public:
    FoldingWriter(Fold fold, EdgeColumns columns, uint64_t rows, Rank first_cone,
                  const WorkPhase& phase)
        : monitor_(phase.monitor()),
          budget_(phase.budget().split(phase.bytes() / 2, kLeastBytes)),
          columns_(std::move(columns)),
          writer_(phase.pages(), rows, first_cone),
          lists_(writer_.sink(phase.threads())),
          arcs_(std::make_shared<Spool>(phase.pages())),
          values_(std::make_shared<Spool>(phase.pages())),
          folded_(phase.threads()),
          open_(fold, columns_),
          last_(phase.threads(), open_) {}

    SortedSink<Key> sink() {
        return {[this](unsigned thread, auto keys) { fold_inner(thread, keys); },
                [this](unsigned thread, auto keys) {
                    fold_first(thread, keys);
                    place(thread);
                },
                [this](unsigned thread, auto /*keys*/) { write(thread); }};
    }

    PreparedGraph finish(uint64_t vertices) {
        if (!open_.is_empty()) {
            folded_[0].clear(0, columns_, budget_);
            open_.close_into(folded_[0], --folded_[0].first);
            place(0);
            write(0);
        }
        columns_.arcs = Column<uint8_t>(arcs_);
        columns_.values = Column<uint64_t>(values_);
        return {.lists = writer_.finish(vertices), .columns = columns_};
    }

private:
    static size_t keys_of_first_edge(std::span<const Key> keys) {
        return first_failing(1, keys.size(), [&](size_t i) {
            return EdgeFold<Key>::edge_of(keys[i]) == EdgeFold<Key>::edge_of(keys[0]);
        });
    }

    std::span<const uint64_t> edges_of(unsigned thread) const {
        const FoldedEdges& folded = folded_[thread];
        return folded.edges.slice(folded.first, folded.end - folded.first);
    }

    void fold_inner(unsigned thread, std::span<const Key> keys) {
        FoldedEdges& folded = folded_[thread];
        folded.clear(keys.size(), columns_, budget_);
        EdgeFold<Key> fold = last_[thread];
        for (const Key key : keys.subspan(keys_of_first_edge(keys))) {
            if (!fold.is_empty() && fold.edge() != fold.edge_of(key))
                fold.close_into(folded, folded.end++);
            fold.add(key);
        }
        last_[thread] = fold;
        monitor_.advance(folded.end - folded.first);
    }

    void fold_first(unsigned thread, std::span<const Key> keys) {
        FoldedEdges& folded = folded_[thread];
        const bool ends_open = !open_.is_empty() && open_.edge() != open_.edge_of(keys[0]);
        const bool ends_first = !last_[thread].is_empty();
        size_t at = folded.first -= (ends_open ? 1U : 0U) + (ends_first ? 1U : 0U);
        if (ends_open) open_.close_into(folded, at++);
        for (const Key key : keys.first(keys_of_first_edge(keys))) open_.add(key);
        if (!ends_first) return;
        open_.close_into(folded, at);
        std::swap(open_, last_[thread]);
    }

    void place(unsigned thread) {
        const auto edges = edges_of(thread);
        lists_.take(thread, edges);
        folded_[thread].first_edge = std::exchange(edges_, edges_ + edges.size());
        arcs_->reserve(columns_.is_directed ? edges.size() : 0);
        values_->reserve(edges.size() * columns_.value_bytes());
    }

    void write(unsigned thread) {
        const FoldedEdges& folded = folded_[thread];
        const auto edges = edges_of(thread);
        lists_.follow(thread, edges);
        if (columns_.is_directed)
            arcs_->overwrite(folded.first_edge, &folded.arcs[folded.first], edges.size());
        values_->overwrite(folded.first_edge * columns_.value_bytes(),
                           &folded.values[folded.first * columns_.values_per_edge()],
                           edges.size() * columns_.value_bytes());
    }

    // A slice has a key from each run, however little memory there is.
    static constexpr size_t kLeastBytes = 64 * kKiB;

    Monitor& monitor_;
    Budget budget_;
    EdgeColumns columns_;
    OrientedGraphWriter writer_;
    SortedSink<uint64_t> lists_;
    std::shared_ptr<Spool> arcs_;
    std::shared_ptr<Spool> values_;
    uint64_t edges_ = 0;
    std::vector<FoldedEdges> folded_;
    EdgeFold<Key> open_;
    std::vector<EdgeFold<Key>> last_;  // Of each thread's slice.
};

}  // namespace

QuotedId quote_id(const std::optional<Ids>& ids, uint64_t ordinal) {
    IdReader reader(ids.value_or(Ids{}));
    if (reader.are_names()) {
        const std::string name(reader.name(ordinal));
        return {name, excerpt(name)};
    }
    const Id id = ids ? reader.number(ordinal) : ordinal;
    return {fmt::format("{:020}", id), ids ? ids->decimal_of(id) : std::to_string(id)};
}

void fail_to_fold(const Unfoldable& fault, const Attributes& attributes, const UnorderedIds& ids) {
    fail_to_fold(fault, attributes,
                 std::array{quote_id(ids.ids, ordinal_of_rank(ids, fault.ranks[0])),
                            quote_id(ids.ids, ordinal_of_rank(ids, fault.ranks[1]))});
}

void fail_to_fold(const Unfoldable& fault, const Attributes& attributes,
                  std::array<QuotedId, 2> ends) {
    const ValueKind kind = fault.kind;
    const auto spell = [&](uint64_t code) {
        return kind == ValueKind::kReal     ? fmt::format("{}", real_of_code(code))
               : kind == ValueKind::kSigned ? std::to_string(signed_of_code(code))
                                            : std::to_string(code);
    };
    if (!attributes.is_directed) std::ranges::sort(ends);
    const std::string edge =
        fmt::format(fmt::runtime(attributes.is_directed ? "the arc {} -> {}" : "the edge {} -- {}"),
                    ends[0][1], ends[1][1]);
    if (attributes.fold != Fold::kSame)
        throw InputError(fmt::format(
            "the sum of the values of {} overflows; scale them down, or give another {}", edge,
            option("repeats")));
    throw InputError(
        fmt::format("{} is given with different values, {} and {}; give {}, min, max or count{}",
                    edge, spell(fault.least), spell(fault.greatest), option("repeats", "sum"),
                    attributes.is_directed
                        ? ""
                        : fmt::format(", or {} if each way has its own", option("directed"))));
}

template <class Key>
Key ArcKeys<Key>::cut_near(Key key) {
    const uint64_t cone = first_cone_after(key);
    return Key{cone * (cone - 1)} << (8 * sizeof(Key) - 64);
}

template <class Key>
Rank ArcKeys<Key>::first_cone_after(Key cut) {
    return ends_of(EdgeFold<Key>::edge_of(cut))[0];
}

template <class Key>
PreparedGraph ArcKeys<Key>::write_lists(const Drain<Key>& drain, uint64_t rows, RankRange cones,
                                        const WorkPhase& phase) const {
    FoldingWriter<Key> writer(attributes_.fold, {attributes_.is_directed, kind_}, rows, cones.first,
                              phase);
    SortedSink<Key> sink = writer.sink();
    ColumnWriter<uint64_t> numbers(phase.pages());
    if (attributes_.has_records) {
        sink.take = [&numbers, fold = sink.take](unsigned thread, std::span<const Key> keys) {
            for (const Key key : keys) numbers.push(static_cast<uint64_t>(key));
            fold(thread, keys);
        };
    }
    drain(sink);
    PreparedGraph graph = writer.finish(cones.end);
    if (attributes_.has_records) graph.kept.unarranged = numbers.finish();
    return graph;
}

template class ArcKeys<uint64_t>;
template class ArcKeys<uint128_t>;

}  // namespace trilith
