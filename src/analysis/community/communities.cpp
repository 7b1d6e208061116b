#include "analysis/community/communities.h"

#include "analysis/community/id_order.h"
#include "analysis/community/linking_sink.h"
#include "analysis/measure/tally.h"
#include "analysis/passes/edge_ends.h"
#include "analysis/passes/passes.h"
#include "storage/scatter.h"
#include "storage/sort/key_sorter.h"

namespace trilith {
namespace {

// Some or all edges of a community. The first word makes it a sort key.
struct EdgeSum {
    uint64_t root;
    uint64_t least_edge;
    uint64_t edges;
    uint64_t supports;

    void add(const EdgeSum& other) {
        least_edge = edges == 0 ? other.least_edge : std::min(least_edge, other.least_edge);
        root = other.root;
        edges += other.edges;
        supports += other.supports;
    }
};

// The nodes of the components are the edges; or the vertices, and then an edge goes with its cone.
class CommunityFinder {
public:
    CommunityFinder(const PreparedGraph& graph, JoinedBy joined_by, Lister& lister,
                    Workspace& workspace)
        : graph_(graph),
          lists_(graph.lists),
          by_vertex_(joined_by == JoinedBy::kVertex),
          lister_(lister),
          phase_(workspace.begin_phase(UINT64_MAX).for_items(8 * lists_.edges())),
          components_(by_vertex_ ? lists_.vertices() : lists_.edges(), phase_) {
        if (by_vertex_) {
            phase_.monitor().begin("connect", lists_.edges());
            for_each_edge([&](unsigned thread, Rank cone, Rank target, uint64_t /*edge*/) {
                components_.link(thread, cone, target);
            });
        } else {
            LinkingSink sink(components_, phase_.threads());
            lister.run(lists_, phase_, sink);
            phase_.monitor().begin("connect");
        }
        roots_ = components_.find_roots(phase_.budget());
    }

    Column<uint32_t> number() {
        const Column<EdgeSum> all = add_up({});
        if (all.size() > UINT32_MAX)
            throw InputError(
                "there are more than 2^32 - 1 communities, which is Trilith's limit; give a larger "
                "-k");
        Scatter<uint32_t> of_roots(phase_, roots_.size(), phase_.bytes() / 3, phase_.bytes());
        uint32_t next = 0;
        in_order(
            all, [](uint64_t /*index*/, const EdgeSum& sum) { return sum.root; },
            [&](const WideKey& key) { of_roots.set(0, key[2], next++); });
        const Column<uint32_t> numbers = of_roots.finish();
        Column<uint32_t> of_nodes = components_.spread(numbers, phase_.budget());
        if (!by_vertex_) return of_nodes;
        ColumnWriter<uint32_t> of_edges(phase_.pages());
        ColumnReader<uint32_t> of_cones(of_nodes);
        ColumnReader<uint64_t> offsets(lists_.offsets);
        for (uint64_t cone = 0; cone < lists_.vertices(); ++cone) {
            while (of_edges.size() < offsets[cone + 1]) of_edges.push(of_cones[cone]);
        }
        return of_edges.finish();
    }

    Column<CommunitySizes> summarise() {
        const Column<EdgeSum> all = add_up(tally_edges(lists_, lister_, phase_).triangles);
        ColumnReader<uint64_t> vertices(count_vertices());
        ColumnWriter<CommunitySizes> sizes(phase_.pages());
        in_order(
            all, [&](uint64_t index, const EdgeSum& /*sum*/) { return vertices[index]; },
            [&](const WideKey& key) {
                sizes.push({key[2], ~key[0], key[3] / 3});
            });
        return sizes.finish();
    }

private:
    template <class Take>
    void for_each_edge(const Take& take) const {
        scan_lists(lists_, phase_, [&](unsigned thread, const Lists& band) {
            band.for_each_edge(
                [&](Rank cone, Rank target, uint64_t edge) { take(thread, cone, target, edge); });
            phase_.monitor().advance(band.targets.size());
        });
    }

    // A small table for each thread merges most of what a large community would send to the sort.
    template <class Entry>
    std::vector<Buffer<Entry>> make_caches() const {
        const size_t size = std::clamp<size_t>(
            phase_.bytes() / 16 / phase_.threads() / sizeof(Entry), 1, 16 * kKiB);
        return one_per_thread<Buffer<Entry>>(phase_.threads(), phase_.budget(),
                                             std::bit_floor(size));
    }

    // All edges of each community, in the order of the roots. `supports` may be empty.
    Column<EdgeSum> add_up(const Column<uint32_t>& supports) {
        phase_.monitor().begin("number", lists_.edges());
        const EdgeEnds places(lists_, places_in_id_order(graph_.ids, phase_), phase_);
        const auto caches = make_caches<EdgeSum>();
        KeySorter<WideKey> sorter(phase_, phase_.bytes() / 3 * 2, lists_.edges());
        const auto evict = [&](unsigned thread, EdgeSum& sum) {
            if (sum.edges > 0)
                sorter.writer(thread).add(std::bit_cast<WideKey>(std::exchange(sum, {})));
        };
        scan_lists(lists_, phase_, [&](unsigned thread, const Lists& band) {
            ColumnReader<uint64_t> roots(roots_);
            ColumnReader<uint32_t> triangles(supports);
            places.for_each(band, [&](size_t at, Rank cone, uint32_t one, uint32_t other) {
                const uint64_t edge = band.first_edge + at;
                const uint64_t root = roots[by_vertex_ ? cone : edge];
                EdgeSum& cached = caches[thread][scramble(root) & (caches[thread].size() - 1)];
                if (cached.root != root) evict(thread, cached);
                cached.add({root, std::min(join(one, other), join(other, one)), 1,
                            supports.size() > 0 ? triangles[edge] : 0});
            });
            phase_.monitor().advance(band.targets.size());
        });
        for (unsigned thread = 0; thread < caches.size(); ++thread) {
            for (EdgeSum& sum : caches[thread]) evict(thread, sum);
        }
        ColumnWriter<EdgeSum> all(phase_.pages());
        EdgeSum open{};
        drain_each<WideKey>(sorter, [&](const WideKey& key) {
            if (open.edges > 0 && open.root != key[0]) all.push(std::exchange(open, {}));
            open.add(std::bit_cast<EdgeSum>(key));
        });
        if (open.edges > 0) all.push(open);
        return all.finish();
    }

    // The vertices of each community, in the order of the roots.
    Column<uint64_t> count_vertices() {
        phase_.monitor().begin("number", lists_.edges());
        auto roots = one_per_thread<ColumnReader<uint64_t>>(phase_.threads(), roots_);
        const auto caches = make_caches<uint128_t>();
        KeySorter<uint128_t> sorter(phase_, phase_.bytes() / 3 * 2, 2 * lists_.edges());
        for_each_edge([&](unsigned thread, Rank cone, Rank target, uint64_t edge) {
            const uint128_t root = roots[thread][by_vertex_ ? cone : edge];
            for (const Rank vertex : {cone, target}) {
                const uint128_t key = (root + 1) << 64 | vertex;
                if (std::exchange(caches[thread][vertex & (caches[thread].size() - 1)], key) != key)
                    sorter.writer(thread).add(key);
            }
        });
        ColumnWriter<uint64_t> counts(phase_.pages());
        uint128_t root = 0;
        uint64_t count = 0;
        drain_each<uint128_t>(sorter, [&](uint128_t key) {
            if (std::exchange(root, key >> 64) != key >> 64 && count > 0)
                counts.push(std::exchange(count, 0));
            ++count;
        });
        counts.push(count);
        return counts.finish();
    }

    // Passes on {~edges, least edge, what `carried` gives, supports} for each community, in
    // the order in which they are numbered.
    template <class Carried, class Take>
    void in_order(const Column<EdgeSum>& all, const Carried& carried, const Take& take) {
        KeySorter<WideKey> sorter(phase_, phase_.bytes(), all.size());
        uint64_t index = 0;
        for_each_value(all, [&](const EdgeSum& sum) {
            // The writers take turns, since each has only its part of the memory.
            sorter.writer(narrow(index / kKiB % phase_.threads()))
                .add({~sum.edges, sum.least_edge, carried(index, sum), sum.supports});
            ++index;
        });
        drain_each<WideKey>(sorter, take);
    }

    const PreparedGraph& graph_;
    const OrientedGraph& lists_;
    bool by_vertex_;
    Lister& lister_;
    WorkPhase phase_;
    Components components_;
    Column<uint64_t> roots_;  // For each node.
};

}  // namespace

Column<uint32_t> number_communities(const PreparedGraph& graph, JoinedBy joined_by, Lister& lister,
                                    Workspace& workspace) {
    return CommunityFinder(graph, joined_by, lister, workspace).number();
}

Column<CommunitySizes> summarise_communities(const PreparedGraph& graph, JoinedBy joined_by,
                                             Lister& lister, Workspace& workspace) {
    return CommunityFinder(graph, joined_by, lister, workspace).summarise();
}

}  // namespace trilith
