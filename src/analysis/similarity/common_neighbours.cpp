#include "analysis/similarity/common_neighbours.h"

#include "graph/lists.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

// Calls `take(i, j)` wherever one[i] == other[j].
template <class Take>
[[gnu::always_inline]] inline void for_each_shared(std::span<const Rank> one,
                                                   std::span<const Rank> other, const Take& take) {
    constexpr size_t kSkew = 4;
    const auto search = [](std::span<const Rank> few, std::span<const Rank> many,
                           const auto& found) {
        const Rank* end = many.data() + many.size();
        for (size_t i = 0; i < few.size() && few[i] <= many.back(); ++i) {
            // Searches that do not depend on each other overlap.
            const Rank* at = first_not_below(many.data(), end, few[i]);
            if (*at == few[i]) found(i, narrow<size_t>(at - many.data()));
        }
    };
    if (one.size() * kSkew < other.size()) return search(one, other, take);
    if (other.size() * kSkew < one.size())
        return search(other, one, [&](size_t j, size_t i) { take(i, j); });
    for (size_t i = 0, j = 0; i < one.size() && j < other.size();) {
        const Rank a = one[i];
        const Rank b = other[j];
        if (a == b) take(i, j);
        i += a <= b ? 1 : 0;
        j += b <= a ? 1 : 0;
    }
}

class PairChunk {
public:
    PairChunk(const OrientedGraph& graph, const Column<uint64_t>& pairs, const Weighing* weighing,
              const Budget& budget)
        : graph_(graph),
          pairs_(pairs),
          weighing_(weighing),
          budget_(budget.at_least(2 * (graph.longest_list + 8) * kBytesPerCone)),
          bytes_(budget_.bytes()) {}

    // Takes pairs from `first` on, as many as fit.
    void load(uint64_t first) {
        const auto [pairs, cones, edges] = measure(first);
        held_ = {};
        held_ = {{budget_, cones + 1},    {budget_, pairs},
                 {budget_, pairs},        {budget_, weighing_ != nullptr ? pairs : 0},
                 {budget_, edges},        {budget_, pairs + edges},
                 {budget_, 2 * cones + 2}};
        ColumnReader<uint64_t> reader(pairs_);
        ColumnReader<uint64_t> offsets(graph_.offsets);
        ColumnReader<Rank> targets(graph_.targets);
        size_t visits = 0;
        uint32_t edge = 0;
        for (uint32_t pair = 0, cone = 0; pair < pairs; ++pair) {
            const Rank x = high_half(reader[first + pair]);
            if (cone == 0 || held_.cones[cone - 1].rank != x) {
                held_.cones[cone++] = {x, pair, edge};
                for (uint64_t at = offsets[x], end = offsets[x + 1]; at < end; ++at) {
                    held_.lists[edge++] = targets[at];
                    if (targets[at] > low_half(reader[first + pair]))
                        held_.visits[visits++] = join(targets[at], kIsOfCone | (cone - 1));
                }
            }
            held_.partners[pair] = low_half(reader[first + pair]);
            held_.visits[visits++] = join(held_.partners[pair], cone - 1);
        }
        held_.cones[cones] = {UINT32_MAX, narrow(pairs), edge};
        visits_ = held_.visits.first(visits);
        sort_keys(visits_);
        index_cones(cones);
    }

    size_t size() const { return held_.partners.size(); }

    void take(const Lists& band) const {
        ColumnReader<uint32_t> degrees(weighing_ != nullptr ? weighing_->degrees.of_vertices
                                                            : Column<uint32_t>());
        ColumnReader<uint32_t> of_targets(weighing_ != nullptr ? weighing_->degrees.of_targets
                                                               : Column<uint32_t>());
        const auto credit = [&](size_t pair, uint32_t count, uint64_t weight) {
            std::atomic_ref(held_.counts[pair]).fetch_add(count, std::memory_order_relaxed);
            if (weighing_ != nullptr)
                std::atomic_ref(held_.weights[pair]).fetch_add(weight, std::memory_order_relaxed);
        };
        const auto credit_partners = [&](const Cone& cone, Rank z, std::span<const Rank> list) {
            for_each_shared(partners_of(cone), list, [&](size_t i, size_t /*j*/) {
                credit(cone.first_pair + i, 1,
                       weighing_ != nullptr ? weighing_->weights(degrees[z]) : 0);
            });
        };
        for (auto visit = std::ranges::lower_bound(visits_, join(band.first, 0));
             visit != visits_.end() && high_half(*visit) < band.end; ++visit) {
            constexpr std::ptrdiff_t kAhead = 8;
            if (visits_.end() - visit > 2 * kAhead) {
                prefetch(&held_.cones[low_half(visit[2 * kAhead]) & ~kIsOfCone]);
                const Cone& later = held_.cones[low_half(visit[kAhead]) & ~kIsOfCone];
                prefetch(&held_.partners[later.first_pair]);
                prefetch(&held_.lists[later.first_edge]);
            }
            const Rank visited = high_half(*visit);
            const Cone& cone = held_.cones[low_half(*visit) & ~kIsOfCone];
            if ((*visit & kIsOfCone) != 0) {
                credit_partners(cone, visited, band.of(visited));
                continue;
            }
            uint32_t count = 0;
            uint64_t weight = 0;
            for_each_shared(list_of(cone), band.of(visited), [&](size_t /*i*/, size_t j) {
                ++count;
                if (weighing_ != nullptr)
                    weight += weighing_->weights(
                        of_targets[band.first_edge + band.begin_of(visited) + j]);
            });
            const auto partners = partners_of(cone);
            if (count == 0) continue;
            const Rank* partner =
                first_not_below(partners.data(), partners.data() + partners.size(), visited);
            credit(narrow<size_t>(partner - held_.partners.data()), count, weight);
        }
        for (Rank z = std::max(band.first, least_cone_); z < band.end; ++z) {
            const std::span<const Rank> list = band.of(z);
            for (size_t i = 0; i < list.size(); ++i) {
                if (const Cone* cone = find_cone(list[i]))
                    credit_partners(*cone, z, list.first(i + 1));
            }
        }
    }

    void write(ColumnWriter<CommonNeighbours>& results) const {
        for (const Cone& cone : held_.cones.first(held_.cones.size() - 1)) {
            for (uint32_t pair = cone.first_pair; pair < (&cone)[1].first_pair; ++pair)
                results.push(
                    {held_.counts[pair],
                     std::ranges::binary_search(list_of(cone), held_.partners[pair]) ? 1U : 0U,
                     weighing_ != nullptr ? held_.weights[pair] : 0});
        }
    }

private:
    // The larger vertex of some pairs.
    struct Cone {
        Rank rank;
        uint32_t first_pair;
        uint32_t first_edge;
    };
    struct Held {
        Buffer<Cone> cones;
        Buffer<Rank> partners;
        Buffer<uint32_t> counts;
        Buffer<uint64_t> weights;
        Buffer<Rank> lists;
        // join(a vertex, a cone), for each partner of the cone and each vertex of its list.
        Buffer<uint64_t> visits;
        // The first cone of each range of ranks.
        Buffer<uint32_t> index;
    };
    static constexpr uint32_t kIsOfCone = 1U << 31;
    static constexpr size_t kBytesPerCone = sizeof(Cone) + 2 * sizeof(uint32_t);
    static constexpr size_t kBytesPerEdge = sizeof(Rank) + sizeof(uint64_t);

    std::array<size_t, 3> measure(uint64_t first) const {
        const size_t per_pair =
            kBytesPerEdge + sizeof(uint32_t) + (weighing_ != nullptr ? sizeof(uint64_t) : 0);
        const size_t room = std::min<size_t>(bytes_, INT32_MAX * kBytesPerEdge);
        ColumnReader<uint64_t> reader(pairs_);
        ColumnReader<uint64_t> offsets(graph_.offsets);
        size_t pairs = 0;
        size_t cones = 0;
        size_t edges = 0;
        for (uint64_t last = UINT64_MAX; first + pairs < pairs_.size(); ++pairs) {
            const uint64_t x = high_half(reader[first + pairs]);
            const bool is_new = std::exchange(last, x) != x;
            const size_t more = is_new ? offsets[x + 1] - offsets[x] : 0;
            if (more > graph_.longest_list) fail_damaged(graph_.source, "a list is too long");
            if (pairs > 0 && (pairs + 1) * per_pair + (cones + 2) * kBytesPerCone +
                                     (edges + more) * kBytesPerEdge >
                                 room)
                break;
            cones += is_new ? 1 : 0;
            edges += more;
        }
        return {pairs, cones, edges};
    }

    void index_cones(size_t cones) {
        least_cone_ = held_.cones[0].rank;
        span_ = held_.cones[cones - 1].rank - least_cone_;
        shift_ = narrow<unsigned>(std::bit_width(span_ / (2 * cones)));
        for (uint32_t range = 0, cone = 0; range <= uint64_t{span_} >> shift_;
             held_.index[range++] = cone) {
            while (uint64_t{held_.cones[cone].rank - least_cone_} >> shift_ < range) ++cone;
        }
    }

    const Cone* find_cone(Rank rank) const {
        if (rank - least_cone_ > span_) return nullptr;
        const Cone* cone = &held_.cones[held_.index[uint64_t{rank - least_cone_} >> shift_]];
        for (size_t step = 1; cone->rank < rank; step *= 2) {
            const Cone* far = std::min<const Cone*>(cone + step, held_.cones.end() - 1);
            cone = far->rank < rank
                       ? far
                       : std::ranges::lower_bound(cone + 1, far, rank, {}, &Cone::rank);
        }
        return cone->rank == rank ? cone : nullptr;
    }

    std::span<const Rank> partners_of(const Cone& cone) const {
        return held_.partners.slice(cone.first_pair, (&cone)[1].first_pair - cone.first_pair);
    }
    std::span<const Rank> list_of(const Cone& cone) const {
        return held_.lists.slice(cone.first_edge, (&cone)[1].first_edge - cone.first_edge);
    }

    const OrientedGraph& graph_;
    const Column<uint64_t>& pairs_;
    const Weighing* weighing_;
    Budget budget_;
    size_t bytes_;
    Held held_;
    std::span<uint64_t> visits_;
    Rank least_cone_ = 0;
    Rank span_ = 0;
    unsigned shift_ = 0;
};

}  // namespace

Column<CommonNeighbours> find_common_neighbours(const OrientedGraph& graph,
                                                const Column<uint64_t>& pairs,
                                                const Weighing* weighing, const WorkPhase& phase) {
    phase.monitor().begin("list", pairs.size(), "pairs");
    ColumnWriter<CommonNeighbours> results(phase.pages());
    const size_t band_bytes = plan_batch(phase.bytes(), phase.threads());
    PairChunk chunk(graph, pairs, weighing, phase.budget().split(phase.bytes() / 4 * 3));
    while (results.size() < pairs.size()) {
        chunk.load(results.size());
        for_each_band(graph, phase.threads(), phase.budget(), band_bytes,
                      [&](unsigned /*thread*/, const Lists& band) { chunk.take(band); });
        chunk.write(results);
        phase.monitor().advance(chunk.size());
    }
    return results.finish();
}

}  // namespace trilith
