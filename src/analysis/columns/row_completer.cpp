#include "analysis/columns/row_completer.h"

#include "io/write/row_order.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

// A request is the number of what it wants, above where that goes.
constexpr unsigned kRequestPlaceBits = 22;
constexpr size_t kFirstVertexPlace = 3;
constexpr size_t kFirstEdgePlace = 6;
constexpr size_t kMostEdgesOfRow = 6;

// The arena holds each text after its length.
std::string_view text_in(const Buffer<char>& arena, uint32_t place) {
    return {&arena[place + sizeof(uint16_t)], load<uint16_t>(&arena[place])};
}

}  // namespace

RowCompleter::Worker::Worker(const Budget& budget, size_t bytes, size_t cells)
    : rows(
          budget,
          bytes / 2 / (sizeof(RankedRow) + sizeof(Places) + kMostEdgesOfRow * sizeof(uint64_t)) + 1,
          Use::kPart),
      places(budget, rows.size(), Use::kPart),
      requests(budget, rows.size() * kMostEdgesOfRow, Use::kPart),
      row_cells(cells) {
    constexpr size_t kLongestRow = Places().size() * (sizeof(uint16_t) + Records::kMostBytes);
    arena = bytes / 2 > kLongestRow ? Buffer<char>(budget, bytes / 2, Use::kPart)
                                    : Buffer<char>::small(kLongestRow);
}

RowCompleter::RowCompleter(const RowLayout& layout, const PreparedGraph& graph,
                           const WorkPhase& phase, const std::atomic<double>* cutoff, Take take)
    : layout_(layout),
      graph_(graph),
      threads_(phase.threads()),
      cutoff_(cutoff),
      take_(std::move(take)),
      has_conditions_(layout.having() || layout.by()),
      to_choose_(layout.sources_to_choose()) {
    constexpr size_t kMostBytes = 32 * kMiB;
    // Rows that are chosen by their figures alone wait only if they pass.
    const size_t share = to_choose_.any() || !layout.by() ? 4 : 32;
    workers_ = one_per_thread<Worker>(threads_, phase.budget(),
                                      std::min(phase.bytes() / share / threads_, kMostBytes),
                                      layout.size());
}

double RowCompleter::least_score() const {
    const double cutoff = cutoff_ != nullptr ? cutoff_->load(std::memory_order_relaxed) : -HUGE_VAL;
    return cutoff * (cutoff > 0 ? 1 - 1e-12 : 1 + 1e-12);
}

bool RowCompleter::is_chosen(std::span<const Cell> cells) const {
    const auto& having = layout_.having();
    const auto& by = layout_.by();
    return (!having || having->holds_for(cells)) &&
           (!by || by->value_for(cells).roughly() >= least_score());
}

void RowCompleter::add(unsigned thread, const RankedRow& row) {
    Worker& worker = workers_[thread];
    if (!to_choose_.any()) {
        if (has_conditions_) {
            layout_.fill(row, {}, {}, worker.row_cells);
            if (!is_chosen(worker.row_cells)) return;
        }
        if (cutoff_ == nullptr) return take_(thread, row, {});
    }
    worker.rows[worker.size++] = row;
    // Until there is a cutoff, every row must be looked at.
    constexpr size_t kFirstRows = 4096;
    if (worker.size == worker.rows.size() ||
        (worker.size == kFirstRows && layout_.by() && least_score() == -HUGE_VAL))
        complete(thread);
}

void RowCompleter::finish() {
    for_each_task(threads_, workers_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { complete(narrow(i)); });
}

void RowCompleter::complete(unsigned thread) {
    threads_.check_stop();
    Worker& worker = workers_[thread];
    std::span<RankedRow> rows = worker.rows.first(std::exchange(worker.size, 0));
    if (to_choose_.any()) {
        size_t chosen = 0;
        for_each_filled(worker, rows, to_choose_, [&](const RankedRow& row) {
            if (is_chosen(worker.row_cells)) rows[chosen++] = row;
        });
        rows = rows.first(chosen);
    }
    for_each_filled(worker, rows, cutoff_ != nullptr ? layout_.sources_to_show() : Sources(),
                    [&](const RankedRow& row) { take_(thread, row, worker.row_cells); });
}

template <class TakeRow>
void RowCompleter::for_each_filled(Worker& worker, std::span<RankedRow> rows, Sources sources,
                                   const TakeRow& take) const {
    for (size_t count = rows.size(); !rows.empty(); rows = rows.subspan(count)) {
        count = std::min(count, rows.size());
        while (!fetch(worker, rows.first(count), sources)) count /= 2;
        for (size_t i = 0; i < count; ++i) {
            const Places& places = worker.places[i];
            FetchedRow fetched;
            for (size_t at = 0; at < layout_.table().ids; ++at) {
                if (sources.ids) fetched.ids[at] = text_in(worker.arena, places[at]);
                if (sources.vertices)
                    fetched.vertices[at] = text_in(worker.arena, places[kFirstVertexPlace + at]);
            }
            for (size_t at = 0; sources.edges && at < layout_.values(); ++at)
                fetched.edges[at] = text_in(worker.arena, places[kFirstEdgePlace + at]);
            layout_.fill(rows[i], fetched, sources, worker.row_cells);
            take(rows[i]);
        }
    }
}

template <class NumberOf, class Read>
bool RowCompleter::fetch_each(Worker& worker, size_t rows, size_t first_place, size_t count,
                              const NumberOf& number_of, Read read) {
    constexpr size_t kPlaces = Places().size();
    const std::span<uint64_t> requests = worker.requests.first(rows * count);
    for (size_t row = 0, next = 0; row < rows; ++row) {
        for (size_t at = 0; at < count; ++at)
            requests[next++] =
                number_of(row, at) << kRequestPlaceBits | (row * kPlaces + first_place + at);
    }
    sort_keys(requests);
    uint64_t last = UINT64_MAX;
    uint32_t place = 0;
    for (const uint64_t request : requests) {
        if (std::exchange(last, request >> kRequestPlaceBits) != request >> kRequestPlaceBits) {
            const std::string_view text = read(last);
            if (worker.used + sizeof(uint16_t) + text.size() > worker.arena.size()) return false;
            place = narrow(worker.used);
            std::ranges::copy(text, store(&worker.arena[place], narrow<uint16_t>(text.size())));
            worker.used += sizeof(uint16_t) + text.size();
        }
        const size_t target = request & ((uint64_t{1} << kRequestPlaceBits) - 1);
        worker.places[target / kPlaces][target % kPlaces] = place;
    }
    return true;
}

bool RowCompleter::fetch(Worker& worker, std::span<RankedRow> rows, Sources sources) const {
    const size_t ids = layout_.table().ids;
    const auto rank_of = [&](size_t row, size_t at) { return uint64_t{rows[row].ranks[at]}; };
    const auto record_of = [&](size_t row, size_t at) {
        return rows[row].figures[layout_.first_value() + at] ^ kTopBit;
    };
    const auto reader_of = [](const Records& records) {
        return [reader = RecordReader(records)](uint64_t number) mutable { return reader[number]; };
    };
    worker.used = 0;
    if (sources.ids) {
        IdReader reader(graph_.ids);
        Id high_first = 0;
        const auto read = [&](uint64_t rank) {
            if (rank == RankedRow::kNoRank) return std::string_view();
            return reader.are_names()
                       ? reader.name(rank)
                       : bytes_of(high_first = __builtin_bswap64(reader.number(rank)));
        };
        if (!fetch_each(worker, rows.size(), 0, ids, rank_of, read)) return false;
        for (size_t i = 0; i < rows.size(); ++i) put_in_order(worker, rows[i], worker.places[i]);
    }
    return (!sources.vertices || fetch_each(worker, rows.size(), kFirstVertexPlace, ids, rank_of,
                                            reader_of(graph_.kept.of_vertices))) &&
           (!sources.edges || fetch_each(worker, rows.size(), kFirstEdgePlace, layout_.values(),
                                         record_of, reader_of(graph_.kept.of_edges)));
}

void RowCompleter::put_in_order(const Worker& worker, RankedRow& row, Places& places) const {
    using Vertex = std::tuple<std::string_view, Rank, uint32_t>;
    const Table& table = layout_.table();
    std::array<Vertex, 3> room;
    const auto vertices = std::span(room).first(table.ids);
    for (size_t i = 0; i < vertices.size(); ++i)
        vertices[i] = {text_in(worker.arena, places[i]), row.ranks[i], places[i]};
    (table.is_timed ? order_timed_triad<Vertex> : order_row<Vertex>)(table, vertices,
                                                                     row.figures.data());
    for (size_t i = 0; i < vertices.size(); ++i)
        std::tie(std::ignore, row.ranks[i], places[i]) = vertices[i];
}

}  // namespace trilith
