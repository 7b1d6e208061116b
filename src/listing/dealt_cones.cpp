#include "listing/dealt_cones.h"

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
    return (1 + note_words(needs) + longest_list) * sizeof(Rank) +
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

Dealer::Dealer(const OrientedGraph& graph, const Needs& needs, const BandLimits& limits)
    : graph_(&graph),
      needs_(&needs),
      buffer_(limits.lists, limits.edges),
      list_starting_at_(limits.edges + 1),
      reaches_(limits.edges + 1) {}

// Lists are short and their ends come in no pattern, so no loop here is over one list, and no
// branch depends on the data.
std::span<const Dealer::Reach> Dealer::find_reaches(Position from, Position to,
                                                    const ChunkFinder& chunks) {
    band_ = buffer_.load(*graph_, from, to);
    check_lists(*graph_, band_);
    const uint32_t edges = narrow(band_.targets.size());
    uint32_t* starting = list_starting_at_.data();
    for (uint32_t list = 0, lists = band_.end - band_.first; list < lists; ++list)
        starting[band_.offsets[list]] = list + 1;
    starting[edges] = 0;

    // The first target of a list is no pivot, so a run of one chunk never spans two lists.
    Reach* reaches = reaches_.data();
    const Rank* targets = band_.targets.data();
    size_t runs = 0;
    uint32_t list = 0;
    uint32_t last_chunk = ChunkFinder::kNone;
    for (uint32_t at = 0; at < edges; ++at) {
        const uint32_t starts = std::exchange(starting[at], 0);
        list = std::max(list, starts);
        const uint32_t chunk = chunks(targets[at]) & (0 - static_cast<uint32_t>(starts == 0));
        reaches[runs] = {at, 0, list - 1, chunk};
        runs += static_cast<size_t>(chunk != std::exchange(last_chunk, chunk));
    }
    reaches[runs].begin = edges;
    size_t count = 0;
    for (size_t run = 0; run < runs; ++run) {
        const Reach reach = reaches[run];
        reaches[count] = {reach.begin, reaches[run + 1].begin, reach.list, reach.chunk};
        count += static_cast<size_t>(reach.chunk != ChunkFinder::kNone);
    }
    return reaches_.first(count);
}

template <class NoteOf>
void Dealer::write(std::span<const Reach> reaches, Buckets::Writer& buckets,
                   const NoteOf& note_of) {
    const Lists band = band_;
    for (const Reach& reach : reaches) {
        const uint32_t begin = band.offsets[reach.list];
        const uint32_t length = reach.end - begin;
        const auto note = note_of(reach.list);
        char* to =
            buckets.claim(reach.chunk - 1, sizeof(Rank) + note.bytes + length * sizeof(Rank));
        to = store(to, length << kPivotCountBits | std::min(reach.end - reach.begin, kManyPivots));
        note.put(to);
        copy_loosely<Buckets::kSlackBytes>(
            to + note.bytes,
            {reinterpret_cast<const char*>(&band.targets[begin]), length * sizeof(Rank)});
    }
}

void Dealer::deal(Position from, Position to, const ChunkFinder& chunks, Buckets::Writer& buckets) {
    const auto reaches = find_reaches(from, to, chunks);
    if (reaches.empty()) return;
    const size_t bytes = note_words(*needs_) * sizeof(Rank);
    const Rank first = band_.first;
    if (needs_->note == Note::kId) ids_.load(*needs_->ids, first, band_.end);
    if (carries_names(*needs_)) {
        write(reaches, buckets, [&](uint32_t list) { return NameNote(ids_[first + list]); });
    } else if (needs_->note == Note::kId) {
        write(reaches, buckets, [&](uint32_t list) {
            return FixedNote{load<Id>(ids_[first + list].data()), bytes};
        });
    } else if (needs_->note == Note::kFirstEdge) {
        write(reaches, buckets, [&](uint32_t list) {
            return FixedNote{band_.first_edge + band_.offsets[list], bytes};
        });
    } else {
        write(reaches, buckets, [&](uint32_t list) { return FixedNote{first + list, bytes}; });
    }
}

size_t read_dealt_cones(const Rank* words, uint32_t& at, uint32_t end, const Needs& needs,
                        Rank first_pivot, std::span<Cone> room) {
    const uint32_t fixed_words = 1 + note_words(needs);
    const bool has_names = carries_names(needs);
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
    }
    at = next;
    return count;
}

}  // namespace trilith
