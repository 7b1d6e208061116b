#include "triangles/dealt_cones.h"

#include <algorithm>

#include "triangles/kernel/find_cones.h"

namespace trilith {
namespace {

// For a name, this is only the word of its length.
uint32_t note_words(const Needs& needs) {
    switch (needs.note) {
        case Note::kNothing:
            return 0;
        case Note::kRank:
            return 1;
        case Note::kFirstEdge:
            return sizeof(uint64_t) / sizeof(Rank);
        case Note::kId:
            break;
    }
    return needs.ids->are_names ? 1 : narrow(needs.ids->width() / sizeof(Rank));
}

bool carries_names(const Needs& needs) { return needs.note == Note::kId && needs.ids->are_names; }

constexpr size_t words_for(size_t bytes) { return (bytes + sizeof(Rank) - 1) / sizeof(Rank); }

// Each kind of note says how many bytes it takes, and puts itself in place.
struct FixedNote {
    uint64_t value;
    size_t bytes;
    void put(char* to) const { store(to, value); }
};

struct NameNote {
    explicit NameNote(Name text) : name(text), bytes((1 + words_for(text.size())) * sizeof(Rank)) {}
    void put(char* to) const { copy_loosely(store(to, narrow(name.size())), name); }

    Name name;
    size_t bytes;
};

}  // namespace

size_t longest_dealt_cone(const Needs& needs, size_t longest_list) {
    return (1 + note_words(needs) + longest_list +
            words_for(longest_list * needs.columns.cell_bytes())) *
               sizeof(Rank) +
           (carries_names(needs) ? kMaxNameBytes : 0);
}

size_t dealt_overhead_words(const Needs& needs) {
    return 1 + note_words(needs) +
           (carries_names(needs) ? words_for(needs.ids->average_bytes()) : 0);
}

ChunkFinder::ChunkFinder(std::span<const Position> bounds) {
    constexpr size_t kMostCoarse = 4096;
    for (const Position& bound : bounds) ends_.push_back(narrow(bound.vertex));
    const uint64_t last = ends_.back();
    ends_.push_back(UINT32_MAX);
    while (last >> shift_ >= kMostCoarse) ++shift_;
    for (uint64_t cell = 0; cell <= last >> shift_; ++cell) {
        const auto after = std::ranges::upper_bound(ends_, cell << shift_);
        coarse_.push_back(narrow<uint16_t>(after - ends_.begin()));
    }
}

void ChunkFinder::find(std::span<const Rank> ranks, uint32_t* chunks) const {
    const uint16_t* coarse = coarse_.data();
    const Rank* ends = ends_.data();
    const unsigned shift = shift_;
    const Rank last = ends_[ends_.size() - 2];
    for (size_t i = 0; i < ranks.size(); ++i) {
        // A coarse table gets the search to its end, or one step from it.
        const Rank rank = std::min(ranks[i], last);
        size_t number = coarse[rank >> shift];
        number += static_cast<size_t>(rank >= ends[number]);
        while (rank >= ends[number]) [[unlikely]]++ number;
        chunks[i] = narrow(number);
    }
    const uint32_t beyond = narrow(ends_.size() - 1);
    for (uint32_t& chunk : std::span(chunks, ranks.size())) chunk = chunk == beyond ? kNone : chunk;
}

Dealer::Dealer(const OrientedGraph& graph, const Needs& needs, const BandLimits& limits,
               const Budget& budget)
    : graph_(&graph),
      needs_(&needs),
      budget_(budget),
      buffer_(budget, limits.lists, limits.edges),
      cell_room_(budget, limits.edges * needs.columns.cell_bytes()),
      begins_(budget, limits.edges),
      ends_(budget, limits.edges),
      list_at_(budget, limits.edges),
      chunk_at_(budget, limits.edges + 2) {}

// Lists are short and their ends come in no pattern, so hardly a branch here depends on the data.
size_t Dealer::find_reaches(Position from, Position to, const ChunkFinder& chunks) {
    constexpr uint32_t kStep = 8;
    band_ = buffer_.load(*graph_, from, to);
    check_lists(*graph_, band_);
    uint32_t* chunk_at = chunk_at_.data() + 1;
    chunks.find(band_.targets, chunk_at);
    chunk_at[band_.targets.size()] = ChunkFinder::kNone;

    const uint32_t* offsets = band_.offsets;
    uint32_t* list_at = list_at_.data();
    for (uint32_t list = 0, lists = band_.end - band_.first; list < lists; ++list) {
        size_t at = offsets[list];
        const size_t end = offsets[list + 1];
        // The first target of a list is no pivot, so a run of one chunk never spans two lists.
        chunk_at[at] = ChunkFinder::kNone;
        do std::fill_n(list_at + at, kStep, list);
        while ((at += kStep) < end);
    }
    return find_runs({chunk_at, band_.targets.size()}, begins_.data(), ends_.data());
}

template <class NoteOf>
void Dealer::write(size_t count, Buckets::Writer& buckets, const NoteOf& note_of) const {
    needs_->columns.any() ? write_records<true>(count, buckets, note_of)
                          : write_records<false>(count, buckets, note_of);
}

template <bool kHasCells, class NoteOf>
void Dealer::write_records(size_t count, Buckets::Writer& buckets, const NoteOf& note_of) const {
    const Lists band = band_;
    const EdgeColumns& columns = needs_->columns;
    const Cells cells =
        load_cells(columns, band.first_edge, band.targets.size(), cell_room_.data());
    const Reaches all = reaches();
    for (size_t i = 0; i < count; ++i) {
        const Reach reach = all.at(i);
        const uint32_t begin = band.offsets[reach.list];
        const uint32_t length = reach.end - begin;
        const auto note = note_of(reach.list);
        char* to = buckets.claim(
            reach.chunk - 1,
            sizeof(Rank) + note.bytes +
                (length + (kHasCells ? words_for(length * columns.cell_bytes()) : 0)) *
                    sizeof(Rank));
        to = store(to, length << kPivotCountBits | std::min(reach.end - reach.begin, kManyPivots));
        note.put(to);
        to = copy_loosely<Buckets::kSlackBytes>(
            to + note.bytes,
            {reinterpret_cast<const char*>(&band.targets[begin]), length * sizeof(Rank)});
        if constexpr (kHasCells) {
            to = copy_loosely<Buckets::kSlackBytes>(
                to, {cells.values + begin * columns.value_bytes(), length * columns.value_bytes()});
            if (columns.is_directed)
                copy_loosely(to, {reinterpret_cast<const char*>(cells.arcs + begin), length});
        }
    }
}

void Dealer::deal(Position from, Position to, const ChunkFinder& chunks, Buckets::Writer& buckets) {
    const size_t count = find_reaches(from, to, chunks);
    if (count == 0) return;
    const size_t bytes = note_words(*needs_) * sizeof(Rank);
    const Rank first = band_.first;
    if (needs_->note == Note::kId) ids_.load(*needs_->ids, first, band_.end, budget_);
    if (carries_names(*needs_)) {
        write(count, buckets, [&](uint32_t list) { return NameNote(ids_[first + list]); });
    } else if (needs_->note == Note::kId) {
        write(count, buckets, [bytes, ids = ids_[first].data()](uint32_t list) {
            return FixedNote{load<Id>(ids + list * bytes), bytes};
        });
    } else if (needs_->note == Note::kFirstEdge) {
        write(count, buckets, [&](uint32_t list) {
            return FixedNote{band_.first_edge + band_.offsets[list], bytes};
        });
    } else {
        write(count, buckets, [&](uint32_t list) { return FixedNote{first + list, bytes}; });
    }
}

size_t read_dealt_cones(const Rank* words, uint32_t& at, uint32_t end, const Needs& needs,
                        Rank first_pivot, std::span<Cone> room) {
    const uint32_t fixed_words = 1 + note_words(needs);
    const bool has_names = carries_names(needs);
    const size_t cell_bytes = needs.columns.cell_bytes();
    uint32_t next = at;
    size_t count = 0;
    for (; next < end && count < room.size(); ++count) {
        const uint32_t header = words[next];
        const uint32_t place = next + 1;
        uint32_t begin = next + fixed_words;
        if (has_names) begin += narrow(words_for(words[place]));
        next = begin + (header >> kPivotCountBits);
        uint32_t pivots_begin = next - (header & kManyPivots);
        if ((header & kManyPivots) == kManyPivots) [[unlikely]]
            pivots_begin =
                narrow(std::lower_bound(words + begin + 1, words + next, first_pivot) - words);
        room[count] = {place, begin, pivots_begin, next};
        if (cell_bytes != 0) [[unlikely]]
            next += narrow(words_for((next - begin) * cell_bytes));
    }
    at = next;
    return count;
}

}  // namespace trilith
