#include "analysis/truss/peeler.h"

#include <algorithm>
#include <numeric>

#include "analysis/truss/borrowed_supports.h"
#include "analysis/truss/cascade.h"
#include "analysis/truss/peel_kernel.h"
#include "graph/lists.h"

namespace trilith {
namespace {

// A thread queues this many due edges at a time.
constexpr size_t kMostDue = 1024;
constexpr size_t kMostEdgesInTask = 1024;
// What an edge of a scattered batch costs, if its lists are fetched and if its supports are too.
constexpr uint64_t kLookupsPerFetchedEdge = 16;
constexpr uint64_t kLookupsPerBorrowedEdge = 48;

constexpr size_t most_for_supports(size_t bytes) { return bytes / 10 * 7; }

template <class Index>
struct PeelPlan {
    PeelPlan(const GraphShape& graph, uint64_t support_bytes, const WorkPhase& phase)
        : holds_supports(support_bytes <= most_for_supports(phase.bytes())) {
        const size_t bytes = phase.bytes();
        const Threads all_threads = phase.threads();
        using Lists = Neighbourhoods<Index>;
        // Later ranks are too seldom common neighbours to be worth a place in the processor's
        // cache.
        constexpr size_t kMostMarked = 256 * kKiB;
        constexpr size_t kMostBatchEdges = 4 * kMiB;
        constexpr size_t kMostCacheBytes = 16 * kMiB;
        size_t left = bytes - (holds_supports ? support_bytes : 0);
        const auto take = [&](size_t part) { left = less(left, part); };

        const size_t offset_bytes = (graph.vertices + 1) * sizeof(Index);
        lists.holds_offsets = offset_bytes <= left / 2;
        take(lists.holds_offsets ? offset_bytes : 0);

        band_edges =
            std::max(plan_batch(left, all_threads) / 4 / sizeof(Rank), graph.longest_list + 1);
        const size_t band_bytes = 3 * band_edges * sizeof(Rank);
        const size_t small_bytes = PeelKernel<Index>::kOwnBytes +
                                   Losses<Index>::bytes_for(all_threads) +
                                   kMostDue * sizeof(uint128_t);
        // A thread's reserve covers some of its small buffers.
        const size_t per_thread = band_bytes + less(small_bytes, phase.tuning().reserve_bytes / 4);
        threads = all_threads.at_most(left / 4 / per_thread);
        marked_ranks =
            std::min({left / 8 / threads / sizeof(uint32_t), kMostMarked, graph.vertices});
        worker_bytes = per_thread + marked_ranks * sizeof(uint32_t);
        worker_share = std::min(worker_bytes, left / 2);
        take(threads * worker_share);

        const size_t per_edge = 2 * sizeof(uint128_t) + Lists::kBytesPerEdgeOfBatch;
        lists.batch_edges =
            std::clamp<size_t>(std::min(left / 4 / per_edge, graph.edges), 4, kMostBatchEdges);
        take(lists.batch_edges * per_edge);

        // Borrowed supports are numbered in the fetched lists, so all lists must then be those.
        const size_t per_entry =
            Lists::kBytesPerEntry + (holds_supports ? 0 : BorrowedSupports::kBytesPerEntry);
        lists.holds_all = holds_supports && lists.holds_offsets &&
                          left / per_entry >= 2 * graph.edges &&
                          bytes >= bytes_to_make_all_lists<Index>(graph);
        cache_bytes = std::min(left / 8, kMostCacheBytes);
        const size_t entries = (left - cache_bytes) / per_entry;
        const size_t fetched = holds_supports && lists.holds_offsets ? entries / 2 : entries;
        lists.fetched_entries =
            std::clamp<size_t>(std::min(fetched, 2 * graph.edges), 8,
                               holds_supports ? INT32_MAX : BorrowedSupports::kMostEntries);
        lists.held_entries = holds_supports ? less(entries, fetched) : 0;
    }

    bool holds_supports;
    Threads threads;
    size_t band_edges;
    size_t marked_ranks;
    size_t worker_bytes;
    size_t worker_share;  // It is less only where a list is longer than the memory.
    size_t cache_bytes;
    typename Neighbourhoods<Index>::Plan lists{};
};

// A radix sort, which takes a fraction of the time of comparing such wide keys. The result lies in
// one of the two spans.
std::span<uint128_t> sort_by_target(std::span<uint128_t> edges, std::span<uint128_t> spare,
                                    uint64_t vertices) {
    constexpr unsigned kDigitBits = 9;
    constexpr Rank kDigits = 1U << kDigitBits;
    if (edges.size() < kDigits / 4) {
        sort_keys(edges);
        return edges;
    }
    for (unsigned shift = 0; vertices >> shift != 0; shift += kDigitBits) {
        const auto digit = [shift](uint128_t edge) { return (target_of(edge) >> shift) % kDigits; };
        std::array<uint32_t, kDigits> places{};
        for (const uint128_t edge : edges) ++places[digit(edge)];
        std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
        for (const uint128_t edge : edges) {
            uint128_t* place = &spare[places[digit(edge)]++];
            prefetch(place + kCacheLine / sizeof edge);
            *place = edge;
        }
        std::swap(edges, spare);
    }
    return edges;
}

template <class Index>
class BatchPeeler {
public:
    BatchPeeler(const OrientedGraph& graph, Supports& supports, const PeelPlan<Index>& plan,
                const WorkPhase& phase)
        : graph_(graph),
          supports_(supports),
          phase_(phase),
          threads_(plan.threads),
          band_edges_(plan.band_edges),
          lists_(graph, plan.lists, phase, threads_),
          batch_(phase.budget(), plan.lists.batch_edges),
          spare_batch_(phase.budget(), batch_.size()),
          round_(threads_) {
        for (unsigned thread = 0; thread < threads_; ++thread)
            workers_.emplace_back(phase.budget().split(plan.worker_share, plan.worker_bytes), plan,
                                  round_, thread);
        round_.on_due = [this](unsigned thread, Rank one, Rank other, uint64_t edge) {
            const uint128_t key = edge_key(std::min(one, other), std::max(one, other),
                                           is_borrowing_ ? borrowed_->edge_of(edge) : edge);
            if (!cascade_ || !cascade_->take(key)) enqueue(workers_[thread], key);
        };
        supports.open(plan.holds_supports);
        round_.supports = supports.held();
        if (!plan.holds_supports)
            borrowed_.emplace(supports.stored(), phase.budget(), lists_.room(), threads_);
        if (lists_.holds_all()) return;
        lone_.emplace(lists_.stored(), lists_.held(), borrowed_ ? &supports.stored() : nullptr,
                      round_, phase.budget(), plan.cache_bytes);
        cascade_.emplace(*lone_, phase.monitor(),
                         borrowed_ ? kLookupsPerBorrowedEdge : kLookupsPerFetchedEdge);
    }

    uint64_t peel(uint32_t level, uint64_t progress_per_edge) {
        round_.level = level;
        queue_.emplace(phase_.pages());
        dequeued_ = 0;
        queue_due_edges();
        uint64_t taken = 0;
        while (const size_t count = take_batch()) {
            auto edges =
                sort_by_target(batch_.first(count), spare_batch_.first(count), graph_.vertices());
            if (cascade_) {
                const auto& room = edges.data() == batch_.data() ? spare_batch_ : batch_;
                const auto outcome = cascade_->follow(edges, room, progress_per_edge);
                for (const uint128_t edge : outcome.due) enqueue(workers_[0], edge);
                taken += outcome.peeled;
                edges = outcome.batch;
                if (edges.empty()) continue;
            }
            const auto others = lone_ ? lone_->peel_cheaper_ones(edges) : edges;
            phase_.monitor().advance((edges.size() - others.size()) * progress_per_edge);
            peel_sorted(others, progress_per_edge);
            taken += edges.size();
        }
        if (lone_) lone_->flush();
        queue_.reset();
        return taken;
    }

private:
    using Batch = std::span<const uint128_t>;

    struct alignas(kCacheLine) Worker {
        Worker(const Budget& budget, const PeelPlan<Index>& plan, PeelRound& round, unsigned thread)
            : kernel(budget, plan.marked_ranks, round, thread),
              band(budget, plan.band_edges, plan.band_edges),
              words(budget, plan.band_edges) {}

        PeelKernel<Index> kernel;
        ListsBuffer band;
        Buffer<uint32_t> words;
        SmallBuffer<uint128_t, kMostDue> due;
        size_t due_count = 0;
    };

    void enqueue(Worker& worker, uint128_t edge) {
        worker.due[worker.due_count++] = edge;
        if (worker.due_count == kMostDue)
            queue_->append(worker.due.first(std::exchange(worker.due_count, 0)));
    }

    // A short round never meets the queue in scratch space.
    size_t take_batch() {
        size_t count = std::min(queue_->size() / sizeof(uint128_t) - dequeued_, batch_.size());
        queue_->consume(dequeued_ * sizeof(uint128_t), batch_.data(), count * sizeof(uint128_t));
        dequeued_ += count;
        for (Worker& worker : workers_) {
            while (worker.due_count > 0 && count < batch_.size())
                batch_[count++] = worker.due[--worker.due_count];
        }
        return count;
    }

    void queue_due_edges() {
        BandCutter(graph_, graph_.ranks(), {band_edges_, band_edges_})
            .run(threads_, nullptr, [&](unsigned thread, Position from, Position to) {
                Worker& worker = workers_[thread];
                const auto words = worker.words.first(to.edge - from.edge);
                const uint32_t level = round_.level;
                if (!supports_.may_have_due(from.edge, words.size(), level)) return;
                supports_.read(from.edge, words);
                uint32_t least = UINT32_MAX;
                for (const uint32_t word : words) least = std::min(least, word);
                if (least > level) return;
                const Lists band = worker.band.load(graph_, from, to);
                Rank cone = band.first;
                for (uint32_t at = 0; at < words.size(); ++at) {
                    if (words[at] > level) continue;
                    while (band.end_of(cone) <= at) ++cone;
                    enqueue(worker, edge_key(band.targets[at], cone, from.edge + at));
                }
            });
    }

    // Takes as many edges at a time as have room for their lists.
    void peel_sorted(Batch edges, uint64_t progress_per_edge) {
        while (!edges.empty()) {
            const Batch some = edges.first(std::min(edges.size(), likely_to_fit_));
            const uint64_t entries = lists_.locate(some);
            const bool fits = entries <= lists_.room();
            if (!fits || some.size() == likely_to_fit_) {
                const double ratio =
                    static_cast<double>(lists_.room()) / static_cast<double>(entries + 1);
                likely_to_fit_ = static_cast<size_t>(static_cast<double>(some.size()) *
                                                     std::min(ratio * (fits ? 0.95 : 0.8), 4.0)) +
                                 (fits ? 1 : 0);
                likely_to_fit_ =
                    lists_.holds_all() ? batch_.size() : std::max<size_t>(likely_to_fit_, 1);
            }
            if (!fits && some.size() > 1) continue;
            fits ? peel_located(some) : lone_->peel(some[0]);
            phase_.monitor().advance(some.size() * progress_per_edge);
            edges = edges.subspan(some.size());
        }
    }

    void peel_located(Batch edges) {
        lists_.fetch();
        if (borrowed_) {
            lone_->flush();
            borrowed_->borrow(lists_.fetched_edges());
            round_.supports = borrowed_->held();
            is_borrowing_ = true;
        }
        const HeldSupports supports = round_.supports;
        const auto flag_all = [&](uint32_t flag) {
            for_each_piece(threads_, edges.size(), 4096,
                           [&](unsigned, uint64_t first, size_t count) {
                               for (const uint128_t edge : edges.subspan(first, count))
                                   supports.set(number_in_batch(edge), flag | round_.level);
                           });
        };
        flag_all(kInBatch);
        const size_t task = std::clamp<size_t>(edges.size() / threads_ / 16, 8, kMostEdgesInTask);
        for_each_piece(threads_, edges.size(), task,
                       [&](unsigned thread, uint64_t first, size_t count) {
                           peel_some(workers_[thread], edges.subspan(first, count));
                       });
        for (Worker& worker : workers_) worker.kernel.flush();
        flag_all(kPeeled);
        if (std::exchange(is_borrowing_, false)) borrowed_->give_back();
    }

    uint64_t number_in_batch(uint128_t edge) const {
        return borrowed_ ? borrowed_->number_of(number_of_edge(edge)) : number_of_edge(edge);
    }

    void peel_some(Worker& worker, Batch edges) {
        constexpr size_t kAhead = 4;
        std::array<NeighbourList<Index>, kMostEdgesInTask> of_cones;
        for (size_t i = 0; i < edges.size(); ++i) {
            lists_.prefetch_place_of(cone_of(edges[std::min(i + 4 * kAhead, edges.size() - 1)]));
            of_cones[i] = lists_.of(cone_of(edges[i]));
        }
        const auto fetch = [](NeighbourList<Index> list) {
            for (size_t at = 0; at < std::min(list.size, 64U); at += kCacheLine / sizeof(Rank)) {
                prefetch(list.ranks + at);
                prefetch(list.edges + at);
            }
        };
        for (size_t first = 0, end = 0; first < edges.size(); first = end) {
            const Rank hub = target_of(edges[first]);
            size_t probes = 0;
            for (; end < edges.size() && target_of(edges[end]) == hub; ++end)
                probes += of_cones[end].size;
            if (lists_.holds_all())
                fetch(lists_.of(target_of(edges[std::min(end + kAhead, edges.size() - 1)])));
            worker.kernel.begin_hub(hub, lists_.of(hub), probes);
            for (size_t i = first; i < end; ++i) {
                const size_t later = std::min(i + kAhead, edges.size() - 1);
                fetch(of_cones[later]);
                // The words of a cone's other out-edges lie around this one.
                if (!borrowed_) round_.supports.fetch(number_of_edge(edges[later]));
                worker.kernel.peel(cone_of(edges[i]), of_cones[i], number_in_batch(edges[i]));
            }
            worker.kernel.end_hub();
        }
    }

    const OrientedGraph& graph_;
    Supports& supports_;
    WorkPhase phase_;
    Threads threads_;
    size_t band_edges_;
    Neighbourhoods<Index> lists_;
    std::optional<BorrowedSupports> borrowed_;
    bool is_borrowing_ = false;  // The kernels then know edges by their borrowed numbers.
    Buffer<uint128_t> batch_;
    Buffer<uint128_t> spare_batch_;
    size_t likely_to_fit_ = batch_.size();
    PeelRound round_;
    std::vector<Worker> workers_;
    std::optional<LonePeeler<Index>> lone_;
    std::optional<Cascade<Index>> cascade_;
    std::optional<Spool> queue_;
    uint64_t dequeued_ = 0;
};

template <class Index>
Peeler make_peeler_with(const OrientedGraph& graph, Supports& supports, const WorkPhase& phase) {
    const PeelPlan<Index> plan(graph.shape(), supports.measure(), phase);
    return std::bind_front(&BatchPeeler<Index>::peel,
                           std::make_shared<BatchPeeler<Index>>(graph, supports, plan, phase));
}

}  // namespace

uint64_t bytes_to_peel(const GraphShape& graph) {
    // Two entries and a support for each edge, and a third as much again for batches.
    return 25 * graph.edges + 8 * graph.vertices;
}

Placement placement_for(const GraphShape& graph, size_t bytes) {
    if (bytes >= bytes_to_peel(graph)) return Placement::kAllInMemory;
    return graph.edges * sizeof(uint16_t) <= most_for_supports(bytes) ? Placement::kListsStored
                                                                      : Placement::kAllStored;
}

Peeler make_peeler(const OrientedGraph& graph, Supports& supports, const WorkPhase& phase) {
    const bool is_narrow = 2 * graph.edges() <= phase.tuning().most_narrow_places;
    return (is_narrow ? make_peeler_with<uint32_t> : make_peeler_with<uint64_t>)(graph, supports,
                                                                                 phase);
}

}  // namespace trilith
