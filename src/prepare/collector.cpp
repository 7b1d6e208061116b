#include "prepare/collector.h"

#include "io/read/declared_vertices.h"
#include "runtime/text.h"

namespace trilith {
namespace {

template <class Ends>
void add_spelt(Dictionary<Name>& names, unsigned thread, std::span<const Ends> edges,
               const RowTail* tails) {
    constexpr size_t kStep = 256;
    std::array<char, 2 * kStep * kLongestDecimal> text;
    std::array<NamedEdge, kStep> named;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const size_t count = std::min(kStep, edges.size() - first);
        char* to = text.data();
        for (size_t i = 0; i < 2 * count; ++i) {
            const char* start = std::exchange(to, spell_decimal(to, edges[first + i / 2][i % 2]));
            named[i / 2][i % 2] = Name(start, to);
        }
        names.add(thread, std::span(named).first(count), tails_from(tails, first));
    }
}

// Passes the edges to `sink` with ends of another width.
template <class To, class From, class Sink>
void add_converted(Sink& sink, unsigned thread, std::span<const From> edges, const RowTail* tails) {
    using End = typename To::value_type;
    constexpr size_t kStep = 64 * kKiB / sizeof(To);
    std::array<To, kStep> converted;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const size_t count = std::min(kStep, edges.size() - first);
        for (size_t i = 0; i < count; ++i)
            converted[i] = {narrow<End>(edges[first + i][0]), narrow<End>(edges[first + i][1])};
        sink.add(thread, std::span(converted).first(count), tails_from(tails, first));
    }
}

}  // namespace

// A third of the memory is kept for a dictionary, since an id wider than 32 bits may come after
// many rows. Names need none kept, as they are announced before the first row.
Collector::Collector(const WorkPhase& phase, unsigned threads, const Attributes& attributes)
    : phase_(phase),
      threads_(threads),
      bytes_(phase.bytes()),
      attributes_(attributes),
      narrow_(std::make_unique<EdgeRows>(phase, threads, bytes_ / 3 * 2, attributes.tail_bytes())) {
    if (attributes.has_records) records_.emplace(phase.pages());
}

void Collector::use_names() {
    if (names_) return;
    narrow_->close();
    names_.emplace(phase_, bytes_, threads_, attributes_.tail_bytes());
}

Dictionary<Id>& Collector::sparse() {
    const std::lock_guard lock(mutex_);
    if (!sparse_) sparse_.emplace(phase_, bytes_ / 3, threads_, attributes_.tail_bytes());
    is_sparse_ = true;
    return *sparse_;
}

void Collector::note_rows(size_t count, const RowTail* tails) {
    rows_ += count;
    if (attributes_.has_times && tails != nullptr) {
        const TimeRange times({tails, count});
        const std::lock_guard lock(mutex_);
        times_.add(times);
    }
    if (!attributes_.reads_values || tails == nullptr) return;
    uint8_t flags = 0;
    for (const RowTail& tail : std::span(tails, count)) flags |= tail.flags;
    if ((flags & ~value_flags_) != 0) value_flags_ |= flags;
}

void Collector::add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) {
    note_rows(edges.size(), tails);
    if (names_) return add_spelt(*names_, thread, edges, tails);
    if (is_sparse_) return add_converted<Edge>(sparse(), thread, edges, tails);
    narrow_->add(thread, edges, tails);
}

void Collector::add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) {
    note_rows(edges.size(), tails);
    if (names_) return add_spelt(*names_, thread, edges, tails);
    const auto are_wide = [&] {
        Id bits = 0;
        for (const Edge& edge : edges) bits |= edge[0] | edge[1];
        return bits > UINT32_MAX;
    };
    if (is_sparse_ || are_wide()) return sparse().add(thread, edges, tails);
    add_converted<Pair>(*narrow_, thread, edges, tails);
}

void Collector::add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) {
    note_rows(edges.size(), tails);
    names_.value().add(thread, edges, tails);
}

uint64_t Collector::keep(const RecordBatch& records) {
    const std::lock_guard lock(mutex_);
    return records_.value().add(records);
}

void Collector::expect(bool has_dates, std::span<const CellTally> kept) {
    const std::lock_guard lock(mutex_);
    expects_dates_ |= has_dates;
    if (records_) records_->expect(kept);
}

void Collector::declare(Id first, uint64_t count) {
    const std::lock_guard lock(mutex_);
    declared_.emplace_back(first, count);
}

NumberedRows Collector::number(Workspace& workspace, bool has_negative_ids) {
    if (!names_ && !sparse_ && !has_negative_ids &&
        are_dense(narrow_->greatest(), narrow_->size())) {
        const uint64_t ordinals = narrow_->greatest() + uint64_t{1};
        return {std::move(narrow_), ordinals};
    }
    phase_.monitor().begin("dictionary");
    if (names_) return names_->finish(workspace, rows_, false);
    // A dictionary that was begun while reading has a table for each reader only.
    const WorkPhase numbering =
        workspace.begin_phase().for_items(rows_).on_at_most(sparse_ ? threads_ : UINT32_MAX);
    Buckets::Readers readers(numbering);
    if (!sparse_)
        sparse_.emplace(numbering, numbering.bytes(), numbering.threads(),
                        attributes_.tail_bytes());
    narrow_->drain(std::move(readers),
                   [&](unsigned thread, std::span<const Pair> edges, const RowTail* tails) {
                       add_converted<Edge>(*sparse_, thread, edges, tails);
                   });
    return sparse_->finish(workspace, rows_, has_negative_ids);
}

NumberedRows Collector::finish(Workspace& workspace, bool has_negative_ids) {
    add_declared(declared_, *this, phase_.monitor());
    narrow_->close();
    NumberedRows numbered = number(workspace, has_negative_ids);
    narrow_.reset();
    sparse_.reset();
    names_.reset();
    numbered.declarations = declarations_;
    numbered.attributes = attributes_;
    numbered.value_flags = value_flags_;
    if (records_) numbered.records = records_->finish();
    numbered.times = times_;
    numbered.time_scale = times_.scale(attributes_.time_unit);
    if (expects_dates_ && is_empty()) numbered.time_scale = {0, true, TimeUnit::kSeconds};
    return numbered;
}

}  // namespace trilith
