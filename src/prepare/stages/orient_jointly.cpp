#include "prepare/stages/orient_jointly.h"

#include "prepare/checkpoint/stored_stages.h"
#include "prepare/stages/shared_ranks.h"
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
        const Attributes attributes = rows_.attributes;
        PreparedGraph graph = with_keys_of(rows_, [&](const auto& keys) { return sort(keys); });
        if (!shared_) return {std::move(graph), std::move(counted_.ids), counted_.facts.rows};
        graph.ids = shared_->part_of_ids(preparation_.workspace.begin_phase());
        if (attributes.has_times) add_lists_of_events(graph, preparation_.workspace, cluster_);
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
        RowSample sample{sample_stride(cluster_, all_.rows)};
        counted_.ids = rank_vertices(rows_, *dealt_, phase_, cluster_.is_alone(), &sample);
        counted_.sample = std::move(sample.rows);
        if (checkpoint != nullptr) store_degrees(*checkpoint, counted_);
    }

    template <class Keys>
    PreparedGraph sort(const Keys& keys) {
        const RankOrder& order = shared_ ? shared_->order() : counted_.ids.order;
        Column<uint32_t> entries = shared_ ? shared_->take_ranks()
                                   : goes_stepwise()
                                       ? ranks_of(counted_.ids.degrees, order, phase_.pages())
                                       : counted_.ids.degrees;
        if (!shared_ && !goes_stepwise()) counted_.sample = {};
        replace_ordinals_by_ranks(counted_.sample, entries);
        if (stored_.cuts.empty())
            stored_.cuts = SharedSort<Keys>::cut(keys, counted_.sample, cluster_);
        if (goes_stepwise()) {
            dealt_ = nullptr;
            rows_.rows.reset();
            stored_ = StepwiseSort(keys, counted_, stored_, *preparation_.checkpoint,
                                   preparation_.workspace)
                          .run(entries, rows_.attributes);
        }
        if (stored_.has_all) preparation_.checkpoint->free_blocks(Work::kDealtKeys);
        counted_.sample = {};
        SharedSort<Keys> sort(keys, {all_.rows, order.ranks(), &order}, stored_, preparation_,
                              phase_);
        if (dealt_ != nullptr) {
            phase_.monitor().begin("sort", counted_.facts.rows);
            RangeWalk walk(*dealt_, rows_, std::max<Rank>(order.ranks(), 1),
                           rows_.attributes.tail_bytes(), phase_);
            sort.add_keys([&](KeyInlet<typename Keys::Key>& inlet) {
                return RankRows<Keys>::into(inlet, walk, keys, entries,
                                            shared_ ? std::nullopt : std::optional(order), phase_);
            });
        }
        rows_.rows.reset();
        entries = {};
        PreparedGraph graph = folding([&] { return sort.merge(); });
        const uint64_t edges = graph.events ? 0 : fit_into_whole(graph.lists, cluster_);
        const uint64_t loops = cluster_.sum(sort.loops());
        graph.totals = {order.ranks(), edges, loops - all_.declarations, all_.rows - loops - edges};
        return graph;
    }

    // The ends of an edge whose values do not fold may be owned by other peers.
    PreparedGraph folding(const std::function<PreparedGraph()>& merge) {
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

template <class Keys>
PreparedGraph fold_events(const PreparedGraph& graph, const Preparation& preparation) {
    constexpr size_t kAtOnce = 2 * kColumnBlock;
    Cluster& cluster = preparation.cluster;
    const Events& events = *graph.events;
    const uint64_t all_events = cluster.sum(events.size());
    const WorkPhase phase = preparation.workspace.begin_phase().for_items(events.size());
    const Keys keys(NumberedRows{.attributes = {.is_directed = graph.columns.is_directed}});
    phase.monitor().begin("sort", events.size());

    std::vector<SampledRow> sample;
    ColumnReader<Rank> sources(events.sources);
    ColumnReader<Rank> targets(events.targets);
    const uint64_t stride = sample_stride(cluster, all_events);
    for (uint64_t at = 0; !cluster.is_alone() && at < events.size(); at += stride)
        sample.push_back({{sources[at], targets[at]}, {}});
    SharedSort<Keys> sort(keys, {all_events, narrow(graph.totals.vertices), nullptr},
                          {SharedSort<Keys>::cut(keys, sample, cluster)}, preparation, phase);
    sort.add_keys([&](KeyInlet<uint64_t>& inlet) {
        for_each_piece(phase.threads(), events.size(), kAtOnce,
                       [&](unsigned thread, uint64_t first, size_t count) {
                           std::array<uint64_t, kAtOnce + Keys::kMostPerRow> some;
                           uint64_t* to = some.data();
                           for_each_event(events, graph.totals.vertices, first, first + count,
                                          [&](Event event) {
                                              to = keys.put(to, event.source, event.target, {});
                                          });
                           inlet.add(thread, {some.data(), to});
                           phase.monitor().advance(count);
                       });
        return 0;
    });
    return sort.merge();
}

}  // namespace

Orientation orient_jointly(const GiveRows& give_rows, const Attributes& attributes,
                           const Preparation& preparation) {
    return Orienter(give_rows, attributes, preparation).run();
}

void add_lists_of_events(PreparedGraph& graph, Workspace& workspace, Cluster& cluster) {
    PreparedGraph plain =
        (graph.columns.is_directed ? fold_events<ArcKeys<uint64_t>>
                                   : fold_events<PlainKeys>)(graph, {workspace, cluster});
    graph.totals.edges = fit_into_whole(plain.lists, cluster);
    graph.totals.repeated_edges -= graph.totals.edges;
    graph.lists = plain.lists;
    graph.columns = plain.columns;
}

}  // namespace trilith
