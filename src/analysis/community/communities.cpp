#include "analysis/community/communities.h"

#include "analysis/community/id_order.h"
#include "analysis/community/linking_sink.h"
#include "analysis/measure/tally.h"
#include "graph/lists.h"
#include "runtime/plan.h"
#include "storage/compose.h"
#include "storage/scatter.h"
#include "storage/sort/key_sorter.h"

namespace trilith {
namespace {

// Some or all edges of a community. The first word makes it a sort key.
struct Share {
    uint64_t root;
    uint64_t least_edge;
    uint64_t edges;
    uint64_t supports;

    void add(const Share& other) {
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
        components_.contract(phase_.budget());
        roots_ = components_.spread<uint64_t>(nullptr, phase_.budget());
    }

    Column<uint32_t> number() {
        const Column<Share> all = add_up({});
        if (all.size() > UINT32_MAX)
            throw InputError(
                "there are more than 2^32 - 1 communities, which is Trilith's limit; give a larger "
                "-k");
        Scatter<uint32_t> of_roots(phase_, roots_.size(), phase_.bytes() / 3, phase_.bytes());
        uint32_t next = 0;
        in_order(
            all, [](uint64_t /*index*/, const Share& share) { return share.root; },
            [&](unsigned thread, const WideKey& key) { of_roots.set(thread, key[2], next++); });
        const Column<uint32_t> numbers = of_roots.finish();
        Column<uint32_t> of_nodes = components_.spread(&numbers, phase_.budget());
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
        const Column<Share> all = add_up(tally_edges(lists_, lister_, phase_).triangles);
        ColumnReader<uint64_t> vertices(count_vertices());
        ColumnWriter<CommunitySizes> sizes(phase_.pages());
        in_order(
            all, [&](uint64_t index, const Share& /*share*/) { return vertices[index]; },
            [&](unsigned /*thread*/, const WideKey& key) {
                sizes.push({key[2], ~key[0], key[3] / 3});
            });
        return sizes.finish();
    }

private:
    template <class Take>
    void for_each_edge(const Take& take) const {
        for_each_band(lists_, phase_.threads(), phase_.budget(),
                      plan_batch(phase_.bytes(), phase_.threads()),
                      [&](unsigned thread, const Lists& band) {
                          band.for_each_edge([&](Rank cone, Rank target, uint64_t edge) {
                              take(thread, cone, target, edge);
                          });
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

    // By root. `supports` may be empty.
    Column<Share> add_up(const Column<uint32_t>& supports) {
        phase_.monitor().begin("number", lists_.edges());
        const Column<uint32_t> of_ranks = places_in_id_order(graph_.ids, phase_);
        const Column<uint32_t> of_targets = compose(lists_.targets, of_ranks, phase_);
        struct alignas(kCacheLine) Readers {
            ColumnReader<uint64_t> roots;
            ColumnReader<uint32_t> cones, targets, supports;
        };
        std::vector<Readers> readers;
        for (unsigned thread = 0; thread < phase_.threads(); ++thread)
            readers.push_back({ColumnReader(roots_), ColumnReader(of_ranks),
                               ColumnReader(of_targets), ColumnReader(supports)});
        const auto caches = make_caches<Share>();
        KeySorter<WideKey> sorter(phase_, phase_.bytes() / 3 * 2, lists_.edges());
        const auto evict = [&](unsigned thread, Share& share) {
            if (share.edges > 0)
                sorter.writer(thread).add(std::bit_cast<WideKey>(std::exchange(share, {})));
        };
        for_each_edge([&](unsigned thread, Rank cone, Rank /*target*/, uint64_t edge) {
            Readers& own = readers[thread];
            const uint64_t root = own.roots[by_vertex_ ? cone : edge];
            const Pair ends = {own.cones[cone], own.targets[edge]};
            Share& cached = caches[thread][scramble(root) & (caches[thread].size() - 1)];
            if (cached.root != root) evict(thread, cached);
            cached.add({root, std::min(join(ends[0], ends[1]), join(ends[1], ends[0])), 1,
                        supports.size() > 0 ? own.supports[edge] : 0});
        });
        for (unsigned thread = 0; thread < caches.size(); ++thread) {
            for (Share& share : caches[thread]) evict(thread, share);
        }
        ColumnWriter<Share> all(phase_.pages());
        Share open{};
        sorter.drain({nullptr, [&](unsigned /*thread*/, std::span<const WideKey> keys) {
                          for (const WideKey& key : keys) {
                              if (open.edges > 0 && open.root != key[0])
                                  all.push(std::exchange(open, {}));
                              open.add(std::bit_cast<Share>(key));
                          }
                      }});
        if (open.edges > 0) all.push(open);
        return all.finish();
    }

    // By root.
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
        sorter.drain({nullptr, [&](unsigned /*thread*/, std::span<const uint128_t> keys) {
                          for (const uint128_t key : keys) {
                              if (std::exchange(root, key >> 64) != key >> 64 && count > 0)
                                  counts.push(std::exchange(count, 0));
                              ++count;
                          }
                      }});
        counts.push(count);
        return counts.finish();
    }

    // Passes on {~edges, least edge, what `carried` gives, supports} in the order of the numbers.
    template <class Carried, class Take>
    void in_order(const Column<Share>& all, const Carried& carried, const Take& take) {
        KeySorter<WideKey> sorter(phase_, phase_.bytes(), all.size());
        for_each_piece({}, all.size(), kColumnBlock / 4,
                       [&](unsigned /*thread*/, uint64_t first, size_t count) {
                           std::array<Share, kColumnBlock / 4> shares;
                           all.read(first, {shares.data(), count});
                           auto& writer =
                               sorter.writer(narrow(first / shares.size() % phase_.threads()));
                           for (size_t i = 0; i < count; ++i)
                               writer.add({~shares[i].edges, shares[i].least_edge,
                                           carried(first + i, shares[i]), shares[i].supports});
                       });
        sorter.drain({nullptr, [&](unsigned thread, std::span<const WideKey> keys) {
                          for (const WideKey& key : keys) take(thread, key);
                      }});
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
