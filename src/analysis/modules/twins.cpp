#include "analysis/modules/twins.h"

#include <atomic>

#include "analysis/modules/gathered_bands.h"
#include "analysis/passes/passes.h"
#include "storage/compose.h"
#include "storage/sort/key_sorter.h"
#include "storage/sums.h"

namespace trilith {
namespace {

struct Classes {
    uint64_t count = 0;
    uint64_t series_pairs = 0;
    Column<uint32_t> class_of;
    Column<uint8_t> kind_of_vertex;
    Column<uint32_t> kinds;
    Column<uint32_t> sizes;
};

class TwinFinder {
public:
    TwinFinder(const OrientedGraph& graph, const WorkPhase& phase, uint64_t attempt)
        : graph_(graph),
          phase_(phase),
          threads_(phase.threads()),
          bytes_(phase.bytes()),
          seed_(scramble(attempt + 1)),
          mask_(attempt == 0 ? phase.tuning().fingerprint_mask : UINT64_MAX) {}

    // False if fewer than `least_gain` vertices would go.
    bool propose(uint64_t least_gain) {
        const Column<uint64_t> fingerprints = sum_fingerprints();
        KeySorter<uint128_t> sorter(phase_, bytes_ / 3, 2 * graph_.vertices());
        sort_by_fingerprint(fingerprints, sorter);

        // Vertices with one fingerprint are a group, which its first vertex leads. The group claims
        // each member with kOneClaim, the kind of twin and the leader. Claims are added up, so a
        // vertex that two groups claim can be told.
        Sums<uint64_t> claims(phase_, graph_.vertices(), bytes_ / 4, bytes_ / 8, bytes_ / 2);
        Sums<uint32_t> followers(phase_, graph_.vertices(), bytes_ / 4, bytes_ / 8, bytes_ / 2);
        uint64_t gain = 0;
        uint128_t leader = ~uint128_t{0};
        bool alone = true;
        drain_each<uint128_t>(sorter, [&](uint128_t key) {
            if (key >> 32 != leader >> 32) {
                leader = key;
                alone = true;
                return;
            }
            const uint64_t claim = kOneClaim | (static_cast<uint64_t>(key >> 32) & 3) << 32 |
                                   static_cast<Rank>(leader);
            if (std::exchange(alone, false)) claims.adder(0).add(static_cast<Rank>(leader), claim);
            claims.adder(0).add(static_cast<Rank>(key), claim);
            followers.adder(0).add(static_cast<Rank>(leader), 1);
            ++gain;
        });
        if (gain < least_gain) return false;
        claims_ = claims.finish();
        followers_ = followers.finish();
        return true;
    }

    // Gives nothing if the fingerprints were wrong.
    std::optional<Round> merge() {
        const auto classes = number_classes();
        if (!classes) return std::nullopt;
        const auto quotient = contract(*classes);
        if (!quotient ||
            classes->series_pairs + pairs_across(*quotient, *classes) != graph_.edges())
            return std::nullopt;
        return Round{*quotient, classes->class_of, classes->kinds};
    }

private:
    static constexpr uint64_t kOneClaim = uint64_t{1} << 40;

    uint64_t hash(uint64_t vertex) const {
        return scramble((vertex + 1) * 0x9e3779b97f4a7c15U ^ seed_);
    }

    // Of each vertex's open neighbourhood.
    Column<uint64_t> sum_fingerprints() {
        const size_t band_bytes = plan_batch(bytes_, threads_);
        Sums<uint64_t> sums(phase_, graph_.vertices(), bytes_ - 2 * band_bytes * threads_);
        for_each_band(graph_, threads_, phase_.budget(), band_bytes,
                      [&](unsigned thread, const Lists& lists) {
                          auto& adder = sums.adder(thread);
                          for (Rank cone = lists.first; cone < lists.end; ++cone) {
                              const uint64_t own = hash(cone);
                              uint64_t sum = 0;
                              for (const Rank target : lists.of(cone)) {
                                  adder.add(target, own);
                                  sum += hash(target);
                              }
                              adder.add(cone, sum);
                          }
                      });
        return sums.finish();
    }

    // A key is a fingerprint, the kind of twin, and the vertex.
    void sort_by_fingerprint(const Column<uint64_t>& fingerprints, KeySorter<uint128_t>& sorter) {
        for_each_piece(threads_, graph_.vertices(), 8 * kColumnBlock,
                       [&](unsigned thread, uint64_t first, size_t count) {
                           ColumnReader<uint64_t> open(fingerprints);
                           const auto add = [&](uint64_t fingerprint, ModuleKind kind,
                                                uint64_t vertex) {
                               sorter.writer(thread).add(uint128_t{fingerprint & mask_} << 64 |
                                                         join(static_cast<uint64_t>(kind), vertex));
                           };
                           for (uint64_t vertex = first; vertex < first + count; ++vertex) {
                               add(open[vertex], ModuleKind::kParallel, vertex);
                               add(open[vertex] + hash(vertex), ModuleKind::kSeries, vertex);
                           }
                       });
    }

    std::optional<Classes> number_classes() {
        Pages& pages = phase_.pages();
        ColumnReader<uint64_t> claims(claims_);
        ColumnReader<uint32_t> followers(followers_);
        ColumnWriter<uint32_t> leader_of(pages);
        ColumnWriter<uint32_t> number_if_leader(pages);
        ColumnWriter<uint8_t> kind_of_vertex(pages);
        ColumnWriter<uint32_t> kinds(pages);
        ColumnWriter<uint32_t> sizes(pages);
        uint64_t series_pairs = 0;
        for (uint64_t vertex = 0; vertex < graph_.vertices(); ++vertex) {
            const uint64_t claim = claims[vertex];
            if (claim >= 2 * kOneClaim) return std::nullopt;  // No vertex has twins of both kinds.
            const auto kind = static_cast<uint8_t>(high_half(claim) & 3);
            const uint32_t leader = claim == 0 ? narrow(vertex) : low_half(claim);
            leader_of.push(leader);
            number_if_leader.push(narrow(kinds.size()));
            kind_of_vertex.push(kind);
            if (leader != vertex) continue;
            const uint64_t size = followers[vertex] + uint64_t{1};
            kinds.push(kind);
            sizes.push(narrow(size));
            if (ModuleKind{kind} == ModuleKind::kSeries) series_pairs += size * (size - 1) / 2;
        }
        return Classes{kinds.size(),
                       series_pairs,
                       compose(leader_of.finish(), number_if_leader.finish(), phase_),
                       kind_of_vertex.finish(),
                       kinds.finish(),
                       sizes.finish()};
    }

    // Gives nothing if a parallel class has an edge inside.
    std::optional<OrientedGraph> contract(const Classes& classes) {
        KeySorter<uint64_t> sorter(phase_, bytes_ / 2, graph_.edges());
        std::atomic<bool> wrong = false;
        for_each_gathered_band(
            graph_, {classes.class_of}, phase_,
            [&](unsigned thread, const Lists& lists, std::span<const Gathered> gathered) {
                ColumnReader<uint8_t> kinds(classes.kind_of_vertex);
                // Twins lie close together, so most repeats are caught before the sort.
                std::array<uint64_t, 4096> recent{};
                auto& writer = sorter.writer(thread);
                gathered[0].for_each_edge(
                    lists, [&](Rank cone, Rank /*target*/, uint32_t a, uint32_t b) {
                        if (a == b) {
                            if (ModuleKind{kinds[cone]} != ModuleKind::kSeries) wrong = true;
                            return;
                        }
                        const uint64_t key = std::max(join(a, b), join(b, a));
                        if (std::exchange(recent[key * 0x9e3779b97f4a7c15U >> 52], key) != key)
                            writer.add(key);
                    });
            });
        if (wrong) return std::nullopt;
        OrientedGraphWriter writer(phase_.pages(), graph_.edges());
        sorter.drain(writer.sink(threads_));
        return writer.finish(classes.count);
    }

    uint64_t pairs_across(const OrientedGraph& quotient, const Classes& classes) const {
        std::atomic<uint64_t> pairs = 0;
        for_each_gathered_band(
            quotient, {classes.sizes}, phase_,
            [&](unsigned /*thread*/, const Lists& lists, std::span<const Gathered> sizes) {
                uint64_t sum = 0;
                sizes[0].for_each_edge(lists,
                                       [&](Rank, Rank, uint64_t a, uint64_t b) { sum += a * b; });
                pairs += sum;
            });
        return pairs;
    }

    const OrientedGraph& graph_;
    WorkPhase phase_;
    Threads threads_;
    size_t bytes_;
    uint64_t seed_;
    uint64_t mask_;
    Column<uint64_t> claims_;
    Column<uint32_t> followers_;
};

}  // namespace

std::optional<Round> merge_twins(const OrientedGraph& graph, uint64_t least_gain,
                                 const WorkPhase& phase) {
    // Fingerprints that collide under every seed only cost compression.
    constexpr uint64_t kMostAttempts = 4;
    for (uint64_t attempt = 0; attempt < kMostAttempts; ++attempt) {
        TwinFinder finder(graph, phase, attempt);
        if (!finder.propose(least_gain)) break;
        if (auto round = finder.merge()) return round;
    }
    return std::nullopt;
}

}  // namespace trilith
