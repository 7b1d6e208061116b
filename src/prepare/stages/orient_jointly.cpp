#include "prepare/stages/orient_jointly.h"

#include "prepare/checkpoint/stored_stages.h"
#include "prepare/lists_of_events.h"
#include "prepare/stages/shared_ranks.h"
#include "prepare/stages/shared_sort.h"
#include "prepare/stages/stepwise_sort.h"

namespace trilith {
namespace {

// The keys that this peer's checkpoint has. Those that were cut otherwise than the others' go.
KeysNote stored_keys(const Preparation& preparation) {
    Checkpoint* checkpoint = preparation.checkpoint;
    if (checkpoint == nullptr) return {};
    KeysNote own = checkpoint->last_note_of<KeysNote>(Work::kSortedKeys).value_or(KeysNote());
    std::string cuts = preparation.cluster.pass_along(std::string(), [&](std::string& first) {
        if (first.empty()) first = own.cuts;
    });
    if (own.cuts == cuts) return own;
    checkpoint->drop(Work::kSortedKeys);
    return {std::move(cuts)};
}

// Gives the part the offsets and the longest list of the whole. Returns the edges of all.
uint64_t fit_into_whole(OrientedGraph& part, Cluster& cluster) {
    if (cluster.is_alone()) return part.edges();
    part.offsets = shifted(part.offsets.first(part.offsets.size() - (cluster.is_last() ? 0 : 1)),
                           cluster.sum_before(part.edges()));
    part.longest_list = std::ranges::max(cluster.gather(part.longest_list));
    return cluster.sum(part.edges());
}

void replace_ordinals_by_ranks(std::span<SampledRow> sample, const Column<Rank>& ranks) {
    std::vector<uint32_t*> ends;
    for (SampledRow& row : sample) ends.insert(ends.end(), {row.ends.data(), &row.ends[1]});
    std::ranges::sort(ends, {}, [](const uint32_t* end) { return *end; });
    ColumnReader<Rank> reader(ranks);
    for (uint32_t* end : ends) *end = reader[*end];
}

// Each peer has a part of the events, and gets a part of the lists.
void add_lists_of_events_jointly(PreparedGraph& graph, Workspace& workspace, Cluster& cluster) {
    const Events& events = *graph.events;
    const uint64_t all_events = cluster.sum(events.size());
    const uint64_t own_events = divide_up(all_events, cluster.size());
    const uint64_t stride = sample_stride(cluster, all_events);
    std::vector<SampledRow> sample;
    ColumnReader<Rank> sources(events.sources);
    ColumnReader<Rank> targets(events.targets);
    for (uint64_t at = 0; at < events.size(); at += stride)
        sample.push_back({{sources[at], targets[at]}, {}});

    const auto sort = [&](const auto& keys, const AddKeys<uint64_t>& add_keys,
                          const WorkPhase& phase) {
        const KeyCuts<uint64_t> cuts(cuts_among(cluster, keys, sample));
        const auto make_sorter = [&] {
            return sorter_for(keys, own_events, {}, workspace.sorts_by_stxxl(), phase);
        };
        const auto drain = sort_among_peers<uint64_t>(cluster, cuts, make_sorter, add_keys, phase);
        phase.monitor().begin("merge", own_events);
        const RankRange cones = cuts.cones_of(keys, cluster.self(), narrow(graph.totals.vertices));
        PreparedGraph part = keys.write_lists(drain, all_events, cones, phase);
        part.totals.edges = fit_into_whole(part.lists, cluster);
        return part;
    };
    add_lists_of_events(graph, workspace, sort);
}

class Orienter {
public:
    Orienter(const GiveRows& give_rows, const Attributes& attributes,
             const Preparation& preparation)
        : preparation_(preparation),
          cluster_(preparation.cluster),
          stored_(stored_keys(preparation)),
          rows_(numbered_rows(give_rows, attributes)),
          phase_(preparation.workspace.begin_phase(
              rows_.rows && rows_.rows->has_dealt() ? UINT64_MAX : 0)) {}

    Orientation run() {
        count_degrees();
        if (!cluster_.is_alone()) {
            phase_.monitor().begin("agree");
            shared_.emplace(cluster_, counted_.ids, phase_);
            counted_.ids = {};
            rows_.ids.reset();
        }
        PreparedGraph graph = with_keys_of(rows_, [&](const auto& keys) { return sort(keys); });
        if (!shared_) return {std::move(graph), std::move(counted_.ids), counted_.facts.rows};
        graph.ids = shared_->part_of_ids(preparation_.workspace.begin_phase());
        if (graph.events) add_lists_of_events_jointly(graph, preparation_.workspace, cluster_);
        return {std::move(graph), std::nullopt, counted_.facts.rows};
    }

private:
    bool goes_stepwise() const {
        const Checkpoint* checkpoint = preparation_.checkpoint;
        return checkpoint != nullptr && checkpoint->is_resumed() && checkpoint->has(Work::kRows) &&
               cluster_.is_alone() && !stored_.has_all;
    }

    NumberedRows numbered_rows(const GiveRows& give_rows, const Attributes& attributes) {
        Checkpoint* checkpoint = preparation_.checkpoint;
        if (checkpoint == nullptr) return give_rows(true);
        const bool are_wanted = goes_stepwise() ? !checkpoint->has(Work::kDegrees)
                                                : !cluster_.holds_for_all(stored_.has_all);
        const bool are_stored = checkpoint->has(Work::kNumberedRows);
        NumberedRows rows = give_rows(are_wanted && !are_stored);
        rows.attributes = attributes;
        Workspace& workspace = preparation_.workspace;
        if (are_stored)
            return load_numbered(*checkpoint, attributes, are_wanted, workspace).value();
        if (are_wanted) store_numbered(*checkpoint, rows, workspace.begin_phase());
        return rows;
    }

    // Afterwards `rows_` has the flags and the scale of all peers' rows.
    void count_degrees() {
        Checkpoint* checkpoint = preparation_.checkpoint;
        auto stored = checkpoint != nullptr ? load_degrees(*checkpoint, rows_.ids, phase_.pages())
                                            : std::nullopt;
        counted_.facts = stored ? stored->facts : facts_of(rows_);
        for (const RowFacts& facts : cluster_.gather(counted_.facts)) {
            all_.rows += facts.rows;
            all_.declarations += facts.declarations;
            rows_.value_flags |= facts.value_flags;
            all_.times.add(facts.times);
        }
        rows_.time_scale = all_.times.scale(rows_.attributes.time_unit);
        phase_ = phase_.for_items(all_.rows / cluster_.size());
        phase_.monitor().begin("rank", counted_.facts.rows);
        if (rows_.rows) dealt_ = &rows_.rows->by_range(rows_.ordinals, phase_);
        if (stored) {
            counted_ = std::move(*stored);
            return;
        }
        RowSample sample(sample_stride(cluster_, all_.rows));
        counted_.ids = rank_vertices(rows_, *dealt_, phase_, cluster_.is_alone(), &sample);
        counted_.sample = sample.take();
        if (checkpoint != nullptr) store_degrees(*checkpoint, counted_);
    }

    template <class Keys>
    PreparedGraph sort(const Keys& keys) {
        using Key = typename Keys::Key;
        const RankOrder& order = shared_ ? shared_->order() : counted_.ids.order;
        Column<uint32_t> entries = shared_ ? shared_->take_ranks() : counted_.ids.degrees;
        const auto sample = shared_ ? counted_.sample : std::span<SampledRow>();
        replace_ordinals_by_ranks(sample, entries);
        if (stored_.cuts.empty()) stored_.cuts = cuts_among(cluster_, keys, sample);
        if (goes_stepwise()) sort_stepwise(keys);
        if (stored_.has_all) preparation_.checkpoint->free_blocks(Work::kDealtKeys);
        counted_.sample = {};
        const KeyCuts<Key> cuts(stored_.cuts);
        const BinBasis basis{&order, cuts.cones_of(keys, cluster_.self(), order.ranks()),
                             phase_.bytes()};
        Drain<Key> drain;
        if (dealt_ != nullptr) {
            phase_.monitor().begin("sort", counted_.facts.rows);
            RangeWalk walk(*dealt_, rows_, order.ranks(), rows_.attributes.tail_bytes(), phase_);
            const auto make_sorter = [&] {
                const auto sorter = sorter_for(keys, even_share(), basis,
                                               preparation_.workspace.sorts_by_stxxl(), phase_);
                return EdgeSorter<Key>{without_stored_keys(sorter.inlet, stored_), sorter.drain};
            };
            const auto add_keys = [&](const KeyInlet<Key>& inlet) {
                stored_.loops =
                    RankRows<Keys>::into(inlet, walk, keys, entries,
                                         shared_ ? std::nullopt : std::optional(order), phase_);
            };
            drain = sort_among_peers<Key>(cluster_, cuts, make_sorter, add_keys, phase_);
        }
        rows_.rows.reset();
        entries = {};
        phase_.monitor().begin("merge", less(even_share(), stored_.loops));
        if (preparation_.checkpoint != nullptr) drain = through_checkpoint(drain);
        PreparedGraph graph = naming_unfoldable(
            [&] { return keys.write_lists(drain, all_.rows, basis.cones, phase_); });
        const uint64_t edges = graph.events ? 0 : fit_into_whole(graph.lists, cluster_);
        const uint64_t loops = cluster_.sum(stored_.loops);
        graph.totals = {order.ranks(), edges, loops - all_.declarations, all_.rows - loops - edges};
        return graph;
    }

    // It sorts from the checkpoint's rows, and leaves all sorted keys there.
    template <class Keys>
    void sort_stepwise(const Keys& keys) {
        const Column<Rank> ranks =
            ranks_of(counted_.ids.degrees, counted_.ids.order, phase_.pages());
        replace_ordinals_by_ranks(counted_.sample, ranks);
        dealt_ = nullptr;
        rows_.rows.reset();
        stored_ =
            StepwiseSort(keys, counted_, stored_, *preparation_.checkpoint, preparation_.workspace)
                .run(ranks, rows_.attributes);
    }

    uint64_t even_share() const { return divide_up(all_.rows, cluster_.size()); }

    // Returns the drain of all sorted keys, given one of those that the checkpoint lacks.
    template <class Key>
    Drain<Key> through_checkpoint(const Drain<Key>& unstored) {
        Checkpoint& checkpoint = *preparation_.checkpoint;
        const auto store_keys = [this, &checkpoint, unstored](const SortedSink<Key>& sink) {
            store_sorted_keys(checkpoint, stored_, even_share(), phase_.tuning(), unstored, sink);
        };
        if (!stored_.has_all && stored_.last.empty()) return store_keys;
        // The lists are put off until all keys are stored, in case this run is not the last.
        if (!stored_.has_all) store_keys({});
        return [this, &checkpoint](const SortedSink<Key>& sink) {
            replay_sorted_keys(checkpoint, sink, phase_.threads());
        };
    }

    // Turns an Unfoldable into an error that names the edge, whose ends other peers may own.
    PreparedGraph naming_unfoldable(const std::function<PreparedGraph()>& merge) {
        std::optional<Unfoldable> own;
        PreparedGraph graph;
        try {
            graph = merge();
        } catch (const Unfoldable& fault) {
            if (!shared_) fail_to_fold(fault, rows_.attributes, counted_.ids);
            own = fault;
        }
        for (const std::optional<Unfoldable>& fault : cluster_.gather(own)) {
            if (!fault) continue;
            fail_to_fold(*fault, rows_.attributes,
                         std::array{shared_->quote_id_of(fault->ranks[0]),
                                    shared_->quote_id_of(fault->ranks[1])});
        }
        return graph;
    }

    Preparation preparation_;
    Cluster& cluster_;
    KeysNote stored_;
    NumberedRows rows_;  // It has no rows if the checkpoint leaves no need for them.
    WorkPhase phase_;
    EdgeRows::ByRange* dealt_ = nullptr;
    RowFacts all_;
    CountedDegrees counted_;
    std::optional<SharedRanks> shared_;
};

}  // namespace

Orientation orient_jointly(const GiveRows& give_rows, const Attributes& attributes,
                           const Preparation& preparation) {
    return Orienter(give_rows, attributes, preparation).run();
}

}  // namespace trilith
