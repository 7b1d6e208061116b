#include "analysis/modules/compress.h"

#include <algorithm>

#include "analysis/modules/crown.h"
#include "analysis/modules/decompose.h"
#include "analysis/modules/gathered_bands.h"
#include "analysis/modules/twins.h"
#include "analysis/passes/passes.h"
#include "storage/compose.h"
#include "storage/sort/string_sorter.h"
#include "storage/sums.h"

namespace trilith {
namespace {

// The first round finds nearly all twins. Some graphs would go on losing one vertex a round.
constexpr size_t kMostRounds = 6;
constexpr uint64_t kLeastGainDivisor = 100;

// A vertex's path from the crown is its turn there; then, for each round from the last, the kind
// of its class and which member of that class it lies in. Sorting the paths orders the leaves.
constexpr size_t kIndexBytes = sizeof(uint32_t);
constexpr size_t kStepBytes = 1 + kIndexBytes;

struct Level {
    Column<uint32_t> index;  // Of what holds each vertex after so many rounds.
    Column<uint32_t> kind;
};

void sort_paths(const Ids& ids, const std::vector<Round>& rounds, const Crown& crown,
                StringSorter& sorter, const WorkPhase& phase) {
    std::vector<Level> levels;
    for (const Round& round : rounds) {
        const auto index =
            levels.empty() ? round.class_of : compose(levels.back().index, round.class_of, phase);
        levels.push_back({index, compose(index, round.kinds, phase)});
    }
    const auto turns =
        levels.empty() ? crown.turns() : compose(levels.back().index, crown.turns(), phase);
    if (!levels.empty()) levels.back().index = turns;

    for_each_piece(phase.threads(), ids.size(), 16 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       IdReader id_reader(ids);
                       ColumnReader<uint32_t> own_turn(turns);
                       std::vector<std::array<ColumnReader<uint32_t>, 2>> steps;
                       for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
                           steps.push_back({ColumnReader(level->index), ColumnReader(level->kind)});
                       }
                       std::array<char, kMostRounds * kStepBytes + kIndexBytes> path;
                       for (uint64_t vertex = first; vertex < first + count; ++vertex) {
                           char* end = path.data();
                           for (auto& [index, kind] : steps)
                               end = store(store(end, __builtin_bswap32(index[vertex])),
                                           static_cast<char>(kind[vertex]));
                           end = store(end, __builtin_bswap32(steps.empty() ? own_turn[vertex]
                                                                            : narrow(vertex)));
                           sorter.writer(thread).add({path.data(), end}, id_reader.bytes(vertex));
                       }
                   });
}

Ids write_leaves(StringSorter& paths, size_t rounds, Crown& crown, TreeWriter& tree,
                 IdsWriter& ids) {
    std::string last;
    size_t open = 0;
    const auto close_to = [&](size_t depth) {
        for (; open > depth; --open) tree.close();
    };
    const auto add_leaf = [&](StringRecord record) {
        const std::string_view path = record.key();
        const auto common =
            static_cast<size_t>(std::ranges::mismatch(path, last).in1 - path.begin());
        close_to(common / kStepBytes);
        if (common < kIndexBytes) crown.advance(tree);
        for (; open < rounds; ++open)
            tree.open(static_cast<ModuleKind>(path[open * kStepBytes + kIndexBytes]));
        tree.add_leaf();
        ids.append(record.value());
        last = path;
    };
    drain_each<StringRecord>(paths, add_leaf);
    close_to(0);
    return ids.finish();
}

// The leaves beside each member. So far `members.neighbours` has 1 for those that need the figure.
Column<uint32_t> count_neighbours(const OrientedGraph& quotients,
                                  const ModuleTree::Members& members, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    Sums<uint32_t> sums(phase, quotients.vertices(), bytes / 4, bytes / 4, bytes / 2);
    for_each_gathered_band(
        quotients, {members.size}, phase,
        [&](unsigned thread, const Lists& lists, std::span<const Gathered> sizes) {
            for (Rank cone = lists.first; cone < lists.end; ++cone) {
                const uint32_t size = sizes[0].of_cones[cone - lists.first];
                uint32_t sum = 0;
                for (uint32_t at = lists.begin_of(cone); at < lists.end_of(cone); ++at) {
                    if (sizes[0].of_targets[at] > 1)
                        sums.adder(thread).add(lists.targets[at], size);
                    sum += sizes[0].of_targets[at];
                }
                if (size > 1) sums.adder(thread).add(cone, sum);
            }
        });
    ColumnReader<uint32_t> wanted(members.neighbours);
    ColumnReader<uint32_t> figures(sums.finish());
    return stored_column<uint32_t>(phase.pages(), quotients.vertices(),
                                   [&](uint64_t rank) { return figures[rank] * wanted[rank]; });
}

}  // namespace

Compression compress(PreparedGraph& graph, Workspace& workspace) {
    workspace.monitor().begin("twins", kMostRounds, "rounds");
    OrientedGraph rest = graph.lists;
    std::vector<Round> rounds;
    const auto fits = [&] {
        const uint64_t needed = bytes_to_decompose(rest.shape());
        return needed <= workspace.begin_phase(needed).bytes();
    };
    while (rounds.size() < kMostRounds && (rounds.empty() || !fits())) {
        auto round =
            merge_twins(rest, 1 + (rounds.empty() ? 0 : rest.vertices() / kLeastGainDivisor),
                        workspace.begin_phase());
        if (!round) break;
        rest = std::exchange(round->quotient, {});
        rounds.push_back(*round);
        workspace.monitor().advance(1);
    }
    workspace.monitor().begin("modules");
    Pages& pages = workspace.pages();
    const bool complete = fits();
    const WorkPhase phase = workspace.begin_phase();
    // A scan checks that the lists are in order, which the decomposition relies on.
    scan_lists(rest, phase.on_at_most(1), [](unsigned, const Lists&) {});
    Budget of_crown = phase.budget().split(complete ? bytes_to_decompose(rest.shape()) : 0);
    auto crown = complete && rest.vertices() > 0 ? make_decomposed_crown(rest, pages)
                                                 : make_flat_crown(rest, graph.totals.edges);
    // A decomposed crown keeps up to half of the memory that it was made in.
    const size_t kept = std::exchange(of_crown, {}).bytes() / 2;
    of_crown = phase.budget().split(kept);
    TreeWriter tree(pages);
    Ids leaves = graph.ids;
    if (rounds.empty() && !complete) {
        // The leaves are in order already.
        for (uint64_t leaf = 0; leaf < leaves.size(); ++leaf) {
            crown->advance(tree);
            tree.add_leaf();
        }
    } else {
        StringSorter paths(phase, phase.bytes() / 2, phase.threads());
        sort_paths(graph.ids, rounds, *crown, paths, phase);
        IdsWriter ids(pages, leaves.are_names);
        leaves = write_leaves(paths, rounds.size(), *crown, tree, ids);
        leaves.are_signed = graph.ids.are_signed;
    }
    crown->advance(tree);
    PreparedGraph compressed{graph.totals, crown->quotients(), leaves, tree.finish(), std::nullopt};
    crown.reset();
    of_crown = {};
    auto& members = compressed.modules->members;
    // Only a series or a nested prime module has edges inside.
    if (tree.counts().series_modules > 0 || tree.counts().prime_modules > 1)
        members.neighbours = count_neighbours(compressed.lists, members, phase);
    graph = compressed;

    Compression found = tree.counts();
    if (!complete) found.prime_modules = 0;
    found.edges_kept = graph.lists.edges();
    found.complete = complete;
    return found;
}

}  // namespace trilith
