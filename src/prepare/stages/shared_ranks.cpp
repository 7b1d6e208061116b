#include "prepare/stages/shared_ranks.h"

#include "cluster/shared_columns.h"
#include "prepare/id_sorter.h"

namespace trilith {
namespace {

// Every degree that some peer may have, falling.
std::vector<uint32_t> possible_degrees(Cluster& cluster, std::span<const RankOrder::Degree> own) {
    std::vector<uint32_t> large;
    for (const auto [degree, vertices] : own) {
        if (degree >= RankOrder::kLargeDegree) large.push_back(degree);
    }
    std::vector<uint32_t> all = cluster.concatenate(large);
    std::ranges::sort(all, std::greater());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    for (uint32_t degree = RankOrder::kLargeDegree - 1; degree > 0; --degree) all.push_back(degree);
    return all;
}

// The pieces of one column, each of which has a part from every peer in turn.
struct Interleaving {
    Interleaving(Cluster& cluster, const std::vector<uint64_t>& own_sizes)
        : sizes(own_sizes), places(own_sizes) {
        cluster.add_up(sizes);
        cluster.add_up_before(places);
        for (size_t i = 0; i < sizes.size(); ++i)
            places[i] += std::exchange(total, total + sizes[i]);
    }

    std::vector<uint64_t> sizes;   // Of whole pieces.
    std::vector<uint64_t> places;  // Of this peer's parts.
    uint64_t total = 0;
};

}  // namespace

SharedRanks::SharedRanks(Cluster& cluster, const UnorderedIds& local, const WorkPhase& phase)
    : cluster_(cluster) {
    const auto rank_owned = [&](UnorderedIds owned) {
        owned_ = std::move(owned);
        return ranks_of(owned_.degrees, place_runs(), phase.pages());
    };
    ranks_ = cluster.holds_for_all(!local.ids)
                 ? rank_through_ranges(cluster, local.degrees, rank_owned, phase)
                 : rank_through_mentions(cluster, local, rank_owned, phase);
}

// Returns the order that gives out the ranks of the owned vertices.
RankOrder SharedRanks::place_runs() {
    const auto own = owned_.order.degrees();
    const std::vector<uint32_t> degrees = possible_degrees(cluster_, own);
    std::vector<uint64_t> counts(degrees.size());
    for (size_t i = 0, next = 0; next < own.size(); ++i) {
        if (degrees[i] == own[next].degree) counts[i] = own[next++].vertices;
    }
    const Interleaving ranks(cluster_, counts);
    if (ranks.total > kMaxVertices) fail_too_many_vertices();
    for (size_t i = 0; i < degrees.size(); ++i) order_.count(degrees[i], narrow(ranks.sizes[i]));
    order_.close();
    RankOrder own_order = order_;
    uint64_t first = 0;
    for (size_t i = 0; i < degrees.size(); first += ranks.sizes[i++]) {
        own_order.skip(degrees[i], narrow(ranks.places[i] - first));
        if (ranks.sizes[i] > 0) runs_.push_back({narrow(ranks.places[i]), narrow(counts[i])});
    }
    return own_order;
}

Ids SharedRanks::part_of_ids(const WorkPhase& phase) const {
    const Ids own = order_ids(owned_, phase);
    const unsigned self = cluster_.self();
    // Calls `take(number, run, first)`, with the place of the run among the owned ids.
    const auto for_each_run = [&](const auto& take) {
        uint64_t first = 0;
        for (size_t i = 0; i < runs_.size(); first += runs_[i++].vertices) {
            if (runs_[i].vertices > 0) take(i, runs_[i], first);
        }
    };
    Ids part{
        own.are_names, std::ranges::max(cluster_.gather(own.greatest)), {}, {}, own.are_signed};
    const ShareBounds bounds = equal_shares(cluster_, order_.ranks() + (own.are_names ? 1U : 0U));
    if (!own.are_names) {
        ColumnMover<Id> mover(cluster_, phase, bounds[self + 1] - bounds[self]);
        for_each_run([&](size_t /*number*/, Run run, uint64_t first) {
            mover.send(bounds, run.first, own.numbers, first, run.vertices);
        });
        part.numbers = mover.finish();
        return part;
    }

    ColumnReader<uint64_t> starts(own.numbers);
    std::vector<uint64_t> lengths(runs_.size());
    for_each_run([&](size_t number, Run run, uint64_t first) {
        const uint64_t start = starts[first];
        lengths[number] = starts[first + run.vertices] - start;
    });
    const Interleaving text(cluster_, lengths);
    const ShareBounds text_bounds = equal_shares(cluster_, text.total);
    ColumnMover<char> names(cluster_, phase, text_bounds[self + 1] - text_bounds[self]);
    for_each_run([&](size_t number, Run /*run*/, uint64_t first) {
        names.send(text_bounds, text.places[number], own.names, starts[first], lengths[number]);
    });
    part.names = names.finish();

    ColumnMover<uint64_t> numbers(cluster_, phase, bounds[self + 1] - bounds[self]);
    for_each_run([&](size_t number, Run run, uint64_t first) {
        numbers.send(bounds, run.first, shifted(own.numbers, text.places[number] - starts[first]),
                     first, run.vertices);
    });
    if (cluster_.leads())
        numbers.send(bounds, order_.ranks(), shifted(own.numbers, text.total), 0, 1);
    part.numbers = numbers.finish();
    return part;
}

QuotedId SharedRanks::quote_id_of(Rank rank) const {
    QuotedId quoted;
    Rank before = 0;
    for (const Run run : runs_) {
        if (rank - run.first < run.vertices)
            quoted = quote_id(owned_.ids, ordinal_of_rank(owned_, before + (rank - run.first)));
        before += run.vertices;
    }
    return std::ranges::max(cluster_.gather(quoted));
}

}  // namespace trilith
