#include "analysis/estimate/sample_count.h"

#include <cmath>
#include <numeric>

#include "analysis/measure/tally.h"
#include "prepare/rank_order.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

// Gives each key a slot in a table. The key 0 has the last.
class KeySlots {
public:
    KeySlots(const Budget& budget, size_t most_keys)
        : hashed_(most_keys / 4 * 5 + 4), keys_(budget, hashed_ + 1) {}

    size_t size() const { return keys_.size(); }
    uint64_t key_in(size_t slot) const { return keys_[slot]; }
    void prefetch_slot(uint64_t key) const { prefetch(&keys_[home_of(key)]); }

    size_t slot_of(uint64_t key) {
        if (key == 0) return hashed_;
        size_t slot = home_of(key);
        while (keys_[slot] != 0 && keys_[slot] != key) slot = slot + 1 == hashed_ ? 0 : slot + 1;
        keys_[slot] = key;
        return slot;
    }

private:
    size_t home_of(uint64_t key) const {
        return static_cast<size_t>(uint128_t{scramble(key)} * hashed_ >> 64);
    }

    size_t hashed_;
    Buffer<uint64_t> keys_;
};

// The sample lacks each edge with a chance of 1 - 1/N, and so this many given ones less than 5% of
// the time.
uint64_t most_missed_edges(uint64_t colours) { return 3 * colours; }

using BytesOfId = std::function<size_t(uint64_t key)>;

// An edge stands for as many triangles as the lesser degree of its ends suggests.
void measure_ids(std::span<const uint64_t> edges, const KeySlots& slots,
                 std::span<const uint32_t> degrees, const BytesOfId& bytes_of_id,
                 SampleCount& count) {
    constexpr size_t kMeasured = 64 * kKiB;
    constexpr uint64_t kNear = 30'000;
    const size_t stride = edges.size() / kMeasured + 1;
    double weights = 0;
    for (size_t i = 0; i < edges.size(); i += stride) {
        const uint64_t a = slots.key_in(high_half(edges[i]));
        const uint64_t b = slots.key_in(low_half(edges[i]));
        const double weight = std::min(degrees[high_half(edges[i])], degrees[low_half(edges[i])]);
        weights += weight;
        count.id_bytes += weight * static_cast<double>(bytes_of_id(a) + bytes_of_id(b)) / 2;
        // The keys of -1 and 1 are near, by way of the wrap-around.
        const uint64_t gap = std::min(b - a, a - b);
        count.gap_bits += weight * static_cast<double>(std::bit_width(gap));
        count.far_edges += gap > kNear ? stride : 0;
    }
    count.id_bytes /= std::max(weights, 1.0);
    count.gap_bits /= std::max(weights, 1.0);
}

// Returns the edges as join(cone, target), ascending. The table in which they lie has more than two
// words and a half for each, so the degree and then the rank of each slot fit after them.
std::span<uint64_t> orient_sample(const Buffer<Edge>& table, size_t size,
                                  const BytesOfId& bytes_of_id, SampleCount& count,
                                  const WorkPhase& phase) {
    constexpr size_t kAhead = 8;  // Within the slack of a Buffer.
    KeySlots slots(phase.budget(), 2 * size);
    const std::span edges(reinterpret_cast<uint64_t*>(table.data()), size);
    for (size_t i = 0; i < size; ++i) {
        for (const uint64_t key : table[i + kAhead]) slots.prefetch_slot(key);
        const Edge edge = table[i];
        edges[i] = join(slots.slot_of(edge[0]), slots.slot_of(edge[1]));
    }
    const std::span ranks(reinterpret_cast<uint32_t*>(edges.data() + size), slots.size());
    std::memset(ranks.data(), 0, ranks.size_bytes());
    for (const uint64_t edge : edges) {
        ++ranks[high_half(edge)];
        ++ranks[low_half(edge)];
    }
    measure_ids(edges, slots, ranks, bytes_of_id, count);
    RankOrder order;
    order.count(ranks, phase.threads());
    order.close();
    count.vertices = order.ranks();
    // Enough hubs that their pairs are as many as the edges that the sample may have missed.
    for (uint64_t rank = 0;
         rank < count.vertices && rank * less(rank, 1) / 2 < most_missed_edges(count.colours);
         ++rank)
        count.hub_degrees.push_back(order.degree_of(narrow(rank)));
    order.replace(ranks, phase.threads());
    for (const uint64_t edge : edges) {
        const uint64_t a = ranks[high_half(edge)];
        const uint64_t b = ranks[low_half(edge)];
        edges[count.edges] = std::max(join(a, b), join(b, a));
        count.edges += a != b ? 1 : 0;
    }
    sort_keys(edges.first(count.edges));
    return edges.first(count.edges);
}

template <class T>
Column<T> column_in(const Buffer<uint32_t>& values) {
    return computed_column<T>(values.size(), [&values](uint64_t first, std::span<T> to) {
        std::copy_n(&values[first], to.size(), to.begin());
    });
}

// The hubs have about the same ranks in the sample as in the graph, and they decide this.
double mean_target_bytes(std::span<const Rank> targets) {
    double bytes = 0;
    for (size_t first = 0; first < targets.size(); first += kColumnBlock) {
        const auto block = targets.subspan(first, std::min(kColumnBlock, targets.size() - first));
        const auto [least, greatest] = std::ranges::minmax(block);
        bytes += static_cast<double>(block.size()) * width_for(greatest - least);
    }
    return bytes / std::max(static_cast<double>(targets.size()), 1.0);
}

constexpr double kDeviations = 1.96;

// The most triangles on edges so heavy that the sample has none like them. An edge has fewer
// triangles than either end has neighbours, so the worst case is that the hubs all meet each other.
double triangles_on_missed_edges(const SampleCount& sample) {
    uint64_t left = most_missed_edges(sample.colours);
    double degrees = 0;
    double variance = 0;
    for (uint64_t rank = 1; rank < sample.hub_degrees.size(); ++rank) {
        const uint64_t edges = std::min(rank, left);  // To the hubs before it.
        left -= edges;
        degrees += static_cast<double>(edges * sample.hub_degrees[rank]);
        variance += static_cast<double>(edges * edges * sample.hub_degrees[rank]);
    }
    // Twice the usual margin, since the lesser of two sampled degrees tends to fall short.
    return static_cast<double>(sample.colours) * (degrees + 2 * kDeviations * std::sqrt(variance));
}

// Of a gamma distribution, by Wilson and Hilferty's approximation.
double quantile(double mean, double variance, double deviations) {
    const double spread = variance / (9 * mean * mean);
    return mean * std::pow(std::max(1 - spread + deviations * std::sqrt(spread), 0.0), 3);
}

}  // namespace

double width_for(double spread) {
    if (spread < 1) return 0;
    return spread < 0x1p8 ? 1 : spread < 0x1p16 ? 2 : spread < 0x1p32 ? 4 : 8;
}

SampleCount count_sample(EdgeSample& sample, const BytesOfId& bytes_of_id, Lister& lister,
                         const WorkPhase& phase) {
    SampleCount count{sample.colours()};
    Buffer<Edge> table = sample.finish();
    const auto edges = orient_sample(table, sample.size(), bytes_of_id, count, phase);
    const Buffer<uint32_t> offsets(phase.budget(), count.vertices + 1);
    const Buffer<Rank> targets(phase.budget(), edges.size());
    for (size_t i = 0; i < edges.size(); ++i) {
        ++offsets[high_half(edges[i]) + size_t{1}];
        targets[i] = low_half(edges[i]);
    }
    table = {};
    for (const double length : offsets) count.wedges += length * (length - 1) / 2;
    const size_t longest = std::ranges::max(offsets);
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    count.target_bytes = mean_target_bytes(targets);

    const EdgeTally tally = tally_edges(
        {column_in<uint64_t>(offsets), column_in<Rank>(targets), longest}, lister, phase);
    count.triangles = tally.total_triangles;
    ColumnReader<uint32_t> on_edge(tally.triangles);
    for (uint64_t edge = 0; edge < count.edges; ++edge) {
        const uint32_t triangles = on_edge[edge];
        count.sharing_pairs += triangles * (triangles - 1.0);
        count.most_on_edge = std::max<uint64_t>(count.most_on_edge, triangles);
    }
    return count;
}

// Triangles are kept independently of each other unless they share an edge, so the sample's own
// pairs give the variance. The interval is Fay and Feuer's (1997) for a weighted count: its upper
// end allows for one more edge as heavy as the heaviest. Edges between hubs may be far heavier
// and are seldom kept, so it also allows for those.
TriangleEstimate estimate_triangles(const SampleCount& sample) {
    const auto found = static_cast<double>(sample.triangles);
    if (sample.colours == 1) return {found, found, found};
    const auto colours = static_cast<double>(sample.colours);
    const double scale = colours * colours;
    const double variance = found * (1 - 1 / scale) + sample.sharing_pairs * (1 - 1 / colours);
    const double heaviest = std::max(static_cast<double>(sample.most_on_edge), 1.0);
    const double low = found == 0 ? 0 : quantile(found, variance, -kDeviations);
    const double high = quantile(found + heaviest, variance + heaviest * heaviest, kDeviations);
    return {std::max(low * scale, found), found * scale,
            high * scale + triangles_on_missed_edges(sample)};
}

}  // namespace trilith
