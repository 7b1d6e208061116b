#include "analysis/timed/timed_kernel.h"

namespace trilith {
namespace {

constexpr uint32_t kSeveral = UINT32_MAX;

}  // namespace

void TimedKernel::mark(const Rank* targets, uint32_t first, uint32_t end) {
    for (uint32_t edge = first; edge < end; ++edge) {
        uint32_t& mark = marks_[targets[edge] & (marks_.size() - 1)];
        mark = mark == 0 ? edge + 1 : kSeveral;
    }
}

template <class Source>
void TimedKernel::offer(unsigned thread, const EventTriangle<Source>& triangle) const {
    const auto& [uv, vw, uw] = triangle.edges;
    const uint64_t latest_start = std::max({uv.time(0), vw.time(0), uw.time(0)});
    const auto [earliest_end, end] =
        std::minmax({uv.time(uv.size - 1), vw.time(vw.size - 1), uw.time(uw.size - 1)});
    if (std::max(latest_start, triangle.first_own) > std::min(earliest_end + triangle.window, end))
        return;
    monitor_->check_stop();
    const VertexSet* touching = query_->touching;
    if (touching == nullptr ||
        std::ranges::any_of(triangle.ranks, [&](Rank rank) { return touching->contains(rank); }))
        sink_->take(thread, triangle);
}

template void TimedKernel::offer(unsigned, const EventTriangle<StoredEvents>&) const;

void TimedKernel::run(unsigned thread, const EventSlice& slice, const EventLists& visiting,
                      const EventLists& closing, const EventLists& chunk) {
    const auto pivots = chunk.cones();
    const Rank* closers = closing.targets();
    const Rank* seconds = chunk.targets();
    const uint32_t* marks = marks_.data();
    const size_t mask = marks_.size() - 1;
    for (size_t place = 0; place < visiting.cones().size(); ++place) {
        const Rank u = visiting.cones()[place];
        const uint32_t first = closing.first_edge(place);
        const uint32_t end = closing.first_edge(place + 1);
        const Rank* visit = visiting.targets() + visiting.first_edge(place);
        const Rank* last = visiting.targets() + visiting.first_edge(place + 1);
        if (last[-1] <= closers[first] || last[-1] < pivots.front()) continue;
        visit = first_not_below(visit, last, std::max(pivots.front(), closers[first] + 1));
        if (*visit > pivots.back() || !is_in_shard(u)) continue;

        mark(closers, first, end);
        for (; visit != last && *visit <= pivots.back(); ++visit) {
            const uint32_t at = chunk.place_of(*visit);
            if (pivots[at] != *visit) continue;
            const auto uv = visiting.events_of(narrow<size_t>(visit - visiting.targets()));
            for (uint32_t vw = chunk.first_edge(at), stop = chunk.first_edge(at + 1); vw < stop;
                 ++vw) {
                const Rank w = seconds[vw];
                const uint32_t marked = marks[w & mask];
                if (marked == 0) continue;
                const uint32_t uw =
                    marked != kSeveral
                        ? marked - 1
                        : narrow(std::lower_bound(closers + first, closers + end - 1, w) - closers);
                if (closers[uw] == w)
                    offer<HeldEvents>(thread, {{u, *visit, w},
                                               {uv, chunk.events_of(vw), closing.events_of(uw)},
                                               query_->window,
                                               slice.first_own_time});
            }
        }
        for (uint32_t edge = first; edge < end; ++edge) marks_[closers[edge] & mask] = 0;
    }
}

}  // namespace trilith
