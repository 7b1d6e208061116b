#include "analysis/measure/credits.h"

#include "analysis/passes/passes.h"
#include "cluster/shared_sums.h"
#include "storage/sort/key_sorter.h"

namespace trilith {
namespace {

// A key has join(cone, target) in its high word, and some triangles of that edge in its low one.
using CreditSorter = KeySorter<uint128_t>;

uint64_t edge_of_credit(uint128_t key) { return static_cast<uint64_t>(key >> 64); }

// Calls `take(key)` once for each edge, in their order.
template <class Take>
void drain_credits(CreditSorter& sorter, const Take& take) {
    uint128_t open = 0;
    drain_each<uint128_t>(sorter, [&](uint128_t key) {
        if (open != 0 && edge_of_credit(open) != edge_of_credit(key)) take(std::exchange(open, 0));
        open = open == 0 ? key : open + static_cast<uint64_t>(key);
    });
    if (open != 0) take(open);
}

// A cache for each thread merges most credits before they are sorted.
std::unique_ptr<CreditSorter> sort_credits(const WorkPhase& phase, const GiveCredits& give) {
    const size_t cached = std::bit_floor(
        std::clamp<size_t>(phase.bytes() / 8 / phase.threads() / sizeof(uint128_t), 1, 256 * kKiB));
    const auto caches = one_per_thread<Buffer<uint128_t>>(phase.threads(), phase.budget(), cached);
    auto sorter =
        std::make_unique<CreditSorter>(phase, phase.bytes() / 4, UINT64_MAX, EqualKeys::kKeep);
    give([&](unsigned thread, std::array<Rank, 3> ranks, uint64_t triangles) {
        for (size_t i = 0; i < ranks.size(); ++i) {
            const auto [target, cone] = std::minmax(ranks[i], ranks[(i + 1) % ranks.size()]);
            const uint64_t edge = join(cone, target);
            uint128_t& key = caches[thread][scramble(edge) & (cached - 1)];
            if (key >> 64 != edge && key != 0) sorter->writer(thread).add(std::exchange(key, 0));
            key = (key | uint128_t{edge} << 64) + triangles;
        }
    });
    for (unsigned thread = 0; thread < caches.size(); ++thread) {
        for (const uint128_t key : caches[thread]) {
            if (key != 0) sorter->writer(thread).add(key);
        }
    }
    return sorter;
}

// Gives each peer the credits of its share of the cones.
std::unique_ptr<CreditSorter> send_credits(std::unique_ptr<CreditSorter> found,
                                           const Portion& portion, const WorkPhase& phase) {
    const auto arrived = exchange_in_order(
        *portion.cluster, phase, sizeof(uint128_t), [&](Exchange::Sender& sender) {
            drain_credits(*found, [&](uint128_t key) {
                const size_t owner = band_of(portion.shares, high_half(edge_of_credit(key)));
                store(sender.claim(narrow<unsigned>(owner), sizeof key), key);
            });
        });
    found.reset();
    auto own =
        std::make_unique<CreditSorter>(phase, phase.bytes() / 2, UINT64_MAX, EqualKeys::kKeep);
    for (const auto& keys : arrived)
        for_each_value(Column<uint128_t>(keys), [&](uint128_t key) { own->writer(0).add(key); });
    return own;
}

}  // namespace

Column<uint64_t> credit_vertices(uint64_t vertices, Cluster& cluster, const WorkPhase& phase,
                                 const GiveCredits& give) {
    const size_t bytes = phase.bytes();
    Sums<uint64_t> sums(phase, vertices, bytes / 2, bytes / 4, bytes / 2);
    give([&](unsigned thread, std::array<Rank, 3> ranks, uint64_t triangles) {
        for (const Rank rank : ranks) sums.adder(thread).add(rank, triangles);
    });
    return sum_of_share(cluster, sums.finish(), phase);
}

Column<uint64_t> credit_edges(const OrientedGraph& graph, const Portion& portion,
                              const WorkPhase& phase, const GiveCredits& give) {
    std::unique_ptr<CreditSorter> sorter = sort_credits(phase, give);
    if (!portion.cluster->is_alone()) sorter = send_credits(std::move(sorter), portion, phase);
    const uint64_t first = portion.own_share(graph)[0].edge;
    ColumnWriter<uint64_t> sums(phase.pages());
    ColumnReader<uint64_t> offsets(graph.offsets);
    ColumnReader<Rank> targets(graph.targets);
    drain_credits(*sorter, [&](uint128_t key) {
        const uint64_t edge = edge_of_credit(key);
        const uint64_t list = offsets[high_half(edge)];
        while (first + sums.size() < list || targets[first + sums.size()] < low_half(edge))
            sums.push(0);
        sums.push(static_cast<uint64_t>(key));
    });
    return placed_at(first, sums.finish(), graph.edges());
}

}  // namespace trilith
