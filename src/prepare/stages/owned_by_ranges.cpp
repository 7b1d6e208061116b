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

class OwnedByRanges final : public OwnedVertices {
public:
    OwnedByRanges(Cluster& cluster, const Column<uint32_t>& degrees, const WorkPhase& phase)
        : cluster_(cluster),
          ordinals_(degrees.size()),
          used_(cluster.gather(used_stretch(degrees))) {
        bounds_ = equal_shares(cluster, std::ranges::max(used_, {}, &IdStretch::end).end);
        const IdStretch share = share_of(cluster.self());
        ColumnMover<uint32_t> mover(cluster, phase, share.size(),
                                    after_zeros<uint32_t>(share.size(), {}),
                                    DegreeCounter::kCeiling);
        for_each_peer([&](unsigned owner) {
            const IdStretch some = used_[cluster.self()].within(share_of(owner));
            mover.send(owner, some.first - bounds_[owner], degrees, some.first, some.size());
        });
        const auto ids = computed_column<Id>(share.size(), [share](uint64_t at, std::span<Id> to) {
            for (size_t i = 0; i < to.size(); ++i) to[i] = share.first + at + i;
        });
        owned = rank_by_degrees(mover.finish(), Ids{false, less(bounds_.back(), 1), ids});
    }

    Column<uint32_t> answer(const Column<uint32_t>& values, const WorkPhase& phase) override {
        const IdStretch share = share_of(cluster_.self());
        const IdStretch own = used_[cluster_.self()];
        ColumnMover<uint32_t> mover(cluster_, phase, own.size());
        for_each_peer([&](unsigned peer) {
            const IdStretch some = used_[peer].within(share);
            mover.send(peer, some.first - used_[peer].first, values, some.first - share.first,
                       some.size());
        });
        return after_zeros(ordinals_ - own.size(), mover.finish());
    }

private:
    IdStretch share_of(unsigned peer) const { return {bounds_[peer], bounds_[peer + 1]}; }

    // Not all begin with the same one.
    template <class Visit>
    void for_each_peer(const Visit& visit) const {
        for (unsigned i = 1; i <= cluster_.size(); ++i)
            visit((cluster_.self() + i) % cluster_.size());
    }

    Cluster& cluster_;
    uint64_t ordinals_;
    std::vector<IdStretch> used_;
    ShareBounds bounds_;
};

}  // namespace

std::unique_ptr<OwnedVertices> own_by_ranges(Cluster& cluster, const Column<uint32_t>& degrees,
                                             const WorkPhase& phase) {
    return std::make_unique<OwnedByRanges>(cluster, degrees, phase);
}

}  // namespace trilith
