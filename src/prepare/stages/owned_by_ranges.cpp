#include "cluster/shared_columns.h"
#include "prepare/degree_counter.h"
#include "prepare/stages/owned_vertices.h"

namespace trilith {
namespace {

struct IdStretch {
    uint64_t first;
    uint64_t end;

    IdStretch within(IdStretch other) const {
        const uint64_t start = std::clamp(first, other.first, other.end);
        return {start, std::clamp(end, start, other.end)};
    }
    uint64_t size() const { return end - first; }
};

IdStretch used_stretch(const Column<uint32_t>& degrees) {
    ColumnReader<uint32_t> reader(degrees);
    for (uint64_t first = 0; first < degrees.size(); first += kColumnBlock) {
        if (std::ranges::max(reader.from(first)) > 0) return {first, degrees.size()};
    }
    return {0, 0};
}

}  // namespace

Column<Rank> rank_through_ranges(Cluster& cluster, const Column<uint32_t>& degrees,
                                 const RankOwned& rank_owned, const WorkPhase& phase) {
    const std::vector<IdStretch> used = cluster.gather(used_stretch(degrees));
    const ShareBounds bounds =
        equal_shares(cluster, std::ranges::max(used, {}, &IdStretch::end).end);
    const IdStretch own = used[cluster.self()];
    const IdStretch share{bounds[cluster.self()], bounds[cluster.self() + 1]};

    ColumnMover<uint32_t> sums(cluster, phase, share.size(), DegreeCounter::kCeiling);
    for (const unsigned owner : cluster.in_turn_from(cluster.self() + 1)) {
        const IdStretch some = own.within({bounds[owner], bounds[owner + 1]});
        sums.send(owner, some.first - bounds[owner], degrees, some.first, some.size());
    }
    const Ids ids{false, less(bounds.back(), 1), counting_from(share.first, share.size())};
    const Column<Rank> of_owned = rank_owned(rank_by_degrees(sums.finish(), ids));

    ColumnMover<Rank> ranks(cluster, phase, own.size());
    for (const unsigned peer : cluster.in_turn_from(cluster.self() + 1)) {
        const IdStretch some = used[peer].within(share);
        ranks.send(peer, some.first - used[peer].first, of_owned, some.first - share.first,
                   some.size());
    }
    return after_zeros(degrees.size() - own.size(), ranks.finish());
}

}  // namespace trilith
