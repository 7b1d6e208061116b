#include "analysis/similarity/pairs.h"

#include "analysis/choice/listed_ids.h"
#include "analysis/measure/tally.h"
#include "analysis/passes/passes.h"
#include "analysis/similarity/common_neighbours.h"
#include "storage/compose.h"
#include "storage/scatter.h"
#include "storage/sort/key_sorter.h"
#include "triangles/rows/labels.h"

namespace trilith {
namespace {

// The pairs whose two ids the graph has.
struct SortedPairs {
    static constexpr uint32_t kIsRepeat = 1U << 31;

    // join(larger rank, smaller rank), ascending and distinct.
    Column<uint64_t> distinct;
    // The rows that ask for each in turn. All but the first for a pair have kIsRepeat.
    Column<uint32_t> rows;
};

SortedPairs sort_pairs(const Column<uint32_t>& ranks, const WorkPhase& phase) {
    KeySorter<uint128_t> sorter(phase, phase.bytes(), ranks.size() / 2);
    for_each_piece(
        phase.threads(), ranks.size() / 2, 8 * kColumnBlock,
        [&](unsigned thread, uint64_t first, size_t count) {
            ColumnReader<uint32_t> reader(ranks);
            for (uint64_t row = first; row < first + count; ++row) {
                const auto [smaller, larger] = std::minmax({reader[2 * row], reader[2 * row + 1]});
                if (smaller != 0)
                    sorter.writer(thread).add(uint128_t{join(larger - 1, smaller - 1)} << 64 | row);
            }
        });
    ColumnWriter<uint64_t> distinct(phase.pages());
    ColumnWriter<uint32_t> rows(phase.pages());
    uint64_t last = UINT64_MAX;
    drain_each<uint128_t>(sorter, [&](uint128_t key) {
        const bool is_repeat = std::exchange(last, static_cast<uint64_t>(key >> 64)) == key >> 64;
        if (!is_repeat) distinct.push(last);
        rows.push(static_cast<uint32_t>(key) | (is_repeat ? SortedPairs::kIsRepeat : 0));
    });
    return {distinct.finish(), rows.finish()};
}

}  // namespace

std::vector<Column<uint64_t>> measure_pairs(const Ids& listed,
                                            std::span<const Measure* const> measures,
                                            const PreparedGraph& graph, const WorkPhase& phase) {
    phase.monitor().begin("choose");
    const Column<uint32_t> ranks = find_ranks(listed, graph.ids, phase);
    note_lacking(listed, ranks, option("pairs"), phase.monitor());
    const SortedPairs pairs = sort_pairs(ranks, phase);
    const Column<uint32_t> degrees =
        measures.empty() ? Column<uint32_t>() : count_degrees(graph.lists, phase);
    std::unique_ptr<Weighing> weighing;
    if (std::ranges::any_of(measures, &Measure::weighs_neighbours))
        weighing = std::make_unique<Weighing>(
            Weighing{NeighbourWeights(greatest_of(degrees)), {graph.lists, degrees, phase}});
    ColumnReader<CommonNeighbours> found(
        find_common_neighbours(graph.lists, pairs.distinct, weighing.get(), phase));

    phase.monitor().begin("tally");
    ColumnReader<uint32_t> of_smaller(
        measures.empty() ? degrees : compose(low_halves(pairs.distinct), degrees, phase));
    ColumnReader<uint32_t> of_larger(degrees);
    ColumnReader<uint64_t> distinct(pairs.distinct);
    ColumnReader<uint32_t> rows(pairs.rows);
    std::vector<Column<uint64_t>> columns;
    for (size_t column = 0; column <= measures.size(); ++column) {
        Scatter<uint64_t> figures(phase.on_at_most(1), listed.size() / 2, phase.bytes() / 2,
                                  phase.bytes());
        for (uint64_t at = 0, next = 0, figure = 0; at < pairs.rows.size(); ++at) {
            if ((rows[at] & SortedPairs::kIsRepeat) == 0) {
                const auto [count, are_joined, weight] = found[next];
                figure =
                    column == 0
                        ? count
                        : std::bit_cast<uint64_t>(measures[column - 1]->of(
                              {count, of_larger[high_half(distinct[next])], of_smaller[next],
                               are_joined != 0, weighing ? weighing->weights.real_of(weight) : 0}));
                ++next;
            }
            if (figure != 0) figures.set(0, rows[at] & ~SortedPairs::kIsRepeat, figure);
        }
        phase.monitor().check_stop();
        columns.push_back(figures.finish());
    }
    return columns;
}

void write_pair_rows(const Ids& listed, std::span<const Column<uint64_t>> figures, Rows& rows,
                     const WorkPhase& phase) {
    phase.monitor().begin("output", listed.size() / 2, "rows");
    Speller speller(listed, rows.format(), 0);
    std::vector<ColumnReader<uint64_t>> readers(figures.begin(), figures.end());
    std::vector<uint64_t> row(figures.size());
    for (uint64_t pair = 0; pair < listed.size() / 2; ++pair) {
        for (size_t i = 0; i < row.size(); ++i) row[i] = readers[i][pair];
        rows.writer(0).add_row(
            [&](char* to, size_t end) { return to + speller.spell(2 * pair + end, to).size(); },
            row);
        if (pair % kColumnBlock == kColumnBlock - 1) phase.monitor().advance(kColumnBlock);
    }
}

}  // namespace trilith
