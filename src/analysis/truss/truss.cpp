#include "analysis/truss/truss.h"

#include "analysis/measure/tally.h"
#include "analysis/truss/peeler.h"
#include "analysis/truss/shrink.h"

namespace trilith {
namespace {

// Nanoseconds of one core, for an edge and for a triangle.
struct Rates {
    double edge;
    double triangle;

    double time_of(uint64_t edges, uint64_t triangles) const {
        return edge * static_cast<double>(edges) + triangle * static_cast<double>(triangles);
    }
};
constexpr Rates kCounting = {25, 4};
constexpr Rates kMakingLists = {40, 0};
// By Placement.
constexpr std::array<Rates, 3> kPeeling = {{{80, 15}, {400, 25}, {1200, 60}}};

// For the progress bar. An edge is about as much work as this many of the triangles on one.
constexpr uint64_t work_of(uint64_t edges, uint64_t support_sum) {
    return 16 * edges + support_sum;
}

class Peeling {
public:
    Peeling(const OrientedGraph& graph, Lister& lister, Workspace& workspace)
        : lister_(lister),
          workspace_(workspace),
          all_edges_(graph.edges()),
          graph_(graph),
          trusses_(workspace.pages()) {
        triangles_ = count_supports();
    }

    // Peels the levels up to `last`. Edges below `first` go at that one.
    void peel(uint32_t first, uint32_t last) {
        level_ = first;
        last_level_ = last;
        while (graph_.edges() > 0 && peel_and_shrink()) {
        }
    }

    uint64_t triangles() const { return triangles_; }
    const OrientedGraph& graph() const { return graph_; }
    Trusses finish() { return {triangles_, trusses_.finish(), std::move(histogram_)}; }

private:
    WorkPhase begin_phase() { return workspace_.begin_phase(bytes_to_peel(graph_.shape())); }

    uint64_t count_supports() {
        EdgeTally tally = tally_edges(graph_, lister_, begin_phase());
        supports_ = std::move(tally.triangles);
        return tally.total_triangles;
    }

    // Whether to drop the due edges and count the supports again, rather than to peel them.
    bool is_recounting_faster(const SupportSurvey& survey, bool has_lists, size_t bytes) const {
        if (survey.due == survey.edges) return true;
        // Edges without triangles change no support. Dropping them first leaves smaller lists to
        // make.
        if (survey.due_support_sum == 0) return !has_lists;
        const Placement placement = placement_for(graph_.shape(), bytes);
        const uint64_t left = survey.edges - survey.due;
        return kCounting.time_of(left, less(survey.support_sum / 3, survey.due_support_sum / 2)) +
                   kMakingLists.time_of(left, 0) <
               kPeeling[static_cast<size_t>(placement)].time_of(survey.due,
                                                                survey.due_support_sum) +
                   kMakingLists.time_of(has_lists ? 0 : survey.edges, 0);
    }

    void note_peeled(uint64_t edges) {
        if (histogram_.empty() || histogram_.back().truss != level_ + uint64_t{2})
            histogram_.push_back({level_ + uint64_t{2}, 0});
        histogram_.back().edges += edges;
    }

    // Returns whether there is more to do.
    bool peel_and_shrink() {
        Monitor& monitor = workspace_.monitor();
        const uint64_t all_work = work_of(all_edges_, 3 * triangles_);
        monitor.resume("peel", all_edges_);
        monitor.expect_work(all_work);
        const WorkPhase phase = begin_phase();
        const size_t bytes = phase.bytes();
        std::optional<Supports> supports(std::in_place, std::exchange(supports_, {}), phase);
        Peeler peeler;
        SupportSurvey survey = supports->survey(level_);
        if (survey.edges < graph_.edges())
            throw InputError(
                "an edge has 2^30 triangles or more, which is Trilith's limit for a truss");

        bool drops_due = false;
        for (; survey.edges > graph_.edges() / 2 && survey.level <= last_level_;
             survey = supports->survey(level_)) {
            level_ = survey.level;
            monitor.reach(less(all_work, work_of(survey.edges, survey.support_sum)));
            drops_due = is_recounting_faster(survey, peeler != nullptr, bytes);
            if (drops_due) break;
            if (!peeler) peeler = make_peeler(graph_, *supports, phase);
            note_peeled(peeler(level_, work_of(1, 3 * uint64_t{level_})));
        }
        peeler = nullptr;
        if (drops_due) note_peeled(survey.due);
        if (!drops_due && survey.edges == graph_.edges()) return false;

        Shrunk shrunk = shrink(graph_, *supports, drops_due ? level_ + 1 : 0, phase);
        supports.reset();
        graph_ = std::move(shrunk.graph);
        if (last_level_ == kSupportBits) trusses_.push(std::move(shrunk.trusses));
        shrunk.trusses = {};
        supports_ = std::move(shrunk.supports);
        if (drops_due && survey.due_support_sum > 0 && graph_.edges() > 0) {
            supports_ = {};
            count_supports();
        }
        return true;
    }

    Lister& lister_;
    Workspace& workspace_;
    uint64_t all_edges_;
    OrientedGraph graph_;  // What is left.
    Column<uint32_t> supports_;
    uint64_t triangles_ = 0;
    uint32_t level_ = 0;
    uint32_t last_level_ = 0;
    TrussStack trusses_;
    std::vector<TrussLevel> histogram_;
};

}  // namespace

Trusses decompose_into_trusses(const OrientedGraph& graph, Lister& lister, Workspace& workspace) {
    Peeling peeling(graph, lister, workspace);
    peeling.peel(0, kSupportBits);
    return peeling.finish();
}

Truss find_truss(const OrientedGraph& graph, uint64_t k, Lister& lister, Workspace& workspace) {
    if (k <= 2) return {std::nullopt, graph};
    const uint32_t level = narrow(std::min<uint64_t>(k - 3, kSupportBits - 1));
    Peeling peeling(graph, lister, workspace);
    peeling.peel(level, level);
    return {peeling.triangles(), peeling.graph()};
}

}  // namespace trilith
