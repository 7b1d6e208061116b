#include "analysis/estimate/row_sampler.h"

#include "graph/packed_column.h"
#include "graph/value_codes.h"
#include "io/read/declared_vertices.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr size_t kMostSampledVertices = 12'000;
constexpr size_t kMostSampledTails = 1024;
// About as many as fill a dictionary's table, in a graph without locality.
constexpr uint64_t kRowsInStretch = 24'000;

// The last bits of a name's key are its length, in steps of 64 bytes from 64 on.
constexpr uint64_t kLengthBits = 127;
constexpr uint64_t kLengthStep = 64;

uint64_t key_of_name(Name name) {
    const uint64_t length =
        name.size() < kLengthStep ? name.size() : kLengthStep - 1 + name.size() / kLengthStep;
    return (checksum(name, 0) & ~kLengthBits) | length;
}

}  // namespace

size_t length_in_key(uint64_t key) {
    const uint64_t length = key & kLengthBits;
    return length < kLengthStep ? length
                                : (length - kLengthStep + 1) * kLengthStep + kLengthStep / 2;
}

RowSampler::RowSampler(const WorkPhase& phase, size_t most_edges, bool has_times, uint64_t seed)
    : monitor_(phase.monitor()),
      hash_(seed),
      has_times_(has_times),
      of_vertices_(phase.budget().split(kVertexBytes)),
      edges_(phase.budget(), most_edges, hash_),
      stretches_(phase.threads()) {}

template <class Ends, class KeyOf>
void RowSampler::sample(unsigned thread, std::span<const Ends> edges, const RowTail* tails,
                        KeyOf key_of) {
    constexpr size_t kAtOnce = 2048;
    std::array<Edge, kAtOnce> kept;
    std::array<uint64_t, 2 * kAtOnce> vertices;
    for (size_t first = 0; first < edges.size(); first += kAtOnce) {
        const auto some = edges.subspan(first, std::min(kAtOnce, edges.size() - first));
        const VertexHash hash = hash_;
        const uint64_t colour = colour_mask_;
        const uint64_t unsampled = vertex_mask_;
        size_t kept_edges = 0;
        size_t kept_vertices = 0;
        uint64_t bits = 0;
        for (const Ends& edge : some) {
            const uint64_t a = key_of(edge[0]);
            const uint64_t b = key_of(edge[1]);
            const uint64_t of_a = hash(a);
            const uint64_t of_b = hash(b);
            bits |= a | b;
            if (((of_a ^ of_b) & colour) == 0) [[unlikely]]
                kept[kept_edges++] = {a, b};
            if ((of_a & unsampled) == 0) [[unlikely]]
                vertices[kept_vertices++] = a;
            if ((of_b & unsampled) == 0) [[unlikely]]
                vertices[kept_vertices++] = b;
        }
        for (Edge& edge : std::span(kept).first(kept_edges))
            edge = {std::min(edge[0], edge[1]), std::max(edge[0], edge[1])};
        Stretch& stretch = stretches_[thread];
        if (stretch.rows >= kRowsInStretch) stretch = {++next_stretch_, 0};
        stretch.rows += some.size();

        const std::lock_guard lock(mutex_);
        edges_.add({kept.data(), kept_edges});
        colour_mask_ = edges_.colour_mask();
        add_vertices({vertices.data(), kept_vertices}, stretch.number);
        summary_.rows += some.size();
        summary_.greatest_id = std::max(summary_.greatest_id, std::bit_floor(bits));
        if (tails != nullptr) note_tails({tails + first, some.size()});
    }
}

void RowSampler::add_vertices(std::span<const uint64_t> keys, uint64_t stretch) {
    const auto is_left_out = [&](uint64_t key) { return (hash_(key) & vertex_mask_) != 0; };
    for (const uint64_t key : keys) {
        if (is_left_out(key)) continue;
        RowSummary::Vertex& vertex =
            vertices_.try_emplace(key, RowSummary::Vertex{key}).first->second;
        ++vertex.degree;
        vertex.stretches += std::exchange(vertex.last_stretch, stretch) != stretch ? 1U : 0U;
        while (vertices_.size() > kMostSampledVertices) {
            vertex_mask_ = vertex_mask_ >> 1 | kTopBit;
            std::erase_if(vertices_, [&](const auto& one) { return is_left_out(one.first); });
        }
    }
}

void RowSampler::note_tails(std::span<const RowTail> tails) {
    constexpr size_t kStride = 61;
    if (has_times_) summary_.times.add(TimeRange(tails));
    for (const RowTail& tail : tails) summary_.value_flags |= tail.flags;
    // Each offer has the same chance of being among those kept.
    std::vector<RowTail>& kept = summary_.tails;
    for (size_t i = 0; i < tails.size(); i += tails_offered_ < kMostSampledTails ? 1 : kStride) {
        const uint64_t slot = scramble(tails_offered_) % (tails_offered_ + 1);
        if (tails_offered_++ < kMostSampledTails) {
            kept.push_back(tails[i]);
        } else if (slot < kept.size()) {
            kept[slot] = tails[i];
        }
    }
}

template <class Ends>
void RowSampler::add_numbers(unsigned thread, std::span<const Ends> edges, const RowTail* tails) {
    if (!summary_.has_names) return sample(thread, edges, tails, [](Id id) { return id; });
    sample(thread, edges, tails, [](Id id) {
        std::array<char, kLongestDecimal + sizeof(uint64_t)> text;
        return key_of_name({text.data(), spell_decimal(text.data(), id)});
    });
}

void RowSampler::add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) {
    add_numbers(thread, edges, tails);
}

void RowSampler::add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) {
    add_numbers(thread, edges, tails);
}

void RowSampler::add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) {
    sample(thread, edges, tails, key_of_name);
}

RowSummary RowSampler::finish(bool has_negative_ids) {
    add_declared(declared_, *this, monitor_);
    summary_.rows -= declarations_;
    summary_.vertex_weight = uint64_t{1} << std::popcount(vertex_mask_.load());
    for (const auto& [key, vertex] : std::exchange(vertices_, {}))
        summary_.vertices.push_back(vertex);
    std::ranges::sort(summary_.vertices, {}, &RowSummary::Vertex::key);
    summary_.has_negative_ids = has_negative_ids && !summary_.has_names;
    if (summary_.vertices.empty()) return std::move(summary_);
    const auto [least, greatest] = std::ranges::minmax(
        summary_.vertices, {}, [](const auto& vertex) { return static_cast<int64_t>(vertex.key); });
    summary_.greatest_id = summary_.has_negative_ids
                               ? greatest.key - least.key
                               : std::max(summary_.greatest_id, summary_.vertices.back().key);
    return std::move(summary_);
}

}  // namespace trilith
