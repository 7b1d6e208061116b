#include "analysis/community/components.h"

namespace trilith {
namespace {

// Ranges stay in the processor's cache while their buckets can have segments that suit a disk.
unsigned range_bits_for(uint64_t nodes, const WorkPhase& phase) {
    const size_t buckets =
        Buckets::count_for(phase.bytes() / 8 / phase.threads(), sizeof(uint64_t));
    const size_t fitting =
        std::bit_floor(std::clamp<size_t>(phase.bytes() / 3 / sizeof(uint64_t), 16, INT32_MAX));
    const size_t wanted =
        std::max(std::bit_ceil(nodes / buckets),
                 std::bit_floor(phase.tuning().processor_cache_bytes / sizeof(uint64_t)));
    if (nodes / fitting >= Buckets::kMostBuckets)
        phase.monitor().fail_budget("the communities of a graph of this size",
                                    8 * sizeof(uint64_t) * (nodes / Buckets::kMostBuckets));
    return narrow<unsigned>(std::countr_zero(std::min(fitting, wanted)));
}

// Union and find within one range. A node that points out of the range is the root of a tree here.
class RangeForest {
public:
    RangeForest(std::span<uint64_t> steps, uint64_t first) : steps_(steps), first_(first) {}

    // Returns two earlier nodes that must be linked in their turn, the larger first, or two equal
    // ones.
    std::array<uint64_t, 2> unite(size_t offset, uint64_t other) {
        const size_t root = find(offset);
        if (other < first_) return point(root, other);
        const size_t second = find(other - first_);
        if (root == second) return {};
        const auto [low, high] = std::minmax(root, second);
        const uint64_t step = std::exchange(steps_[high], high - low);
        return step == 0 ? std::array<uint64_t, 2>{} : point(low, first_ + high - step);
    }

private:
    bool is_root(size_t offset) const { return steps_[offset] - 1 >= offset; }

    size_t find(size_t offset) {
        while (!is_root(offset)) {
            const size_t parent = offset - steps_[offset];
            if (!is_root(parent)) steps_[offset] += steps_[parent];
            offset -= steps_[offset];
        }
        return offset;
    }

    std::array<uint64_t, 2> point(size_t root, uint64_t earlier) {
        const uint64_t node = first_ + root;
        const uint64_t before = steps_[root] == 0 ? earlier : node - steps_[root];
        steps_[root] = node - std::min(before, earlier);
        return {std::max(before, earlier), std::min(before, earlier)};
    }

    std::span<uint64_t> steps_;
    uint64_t first_;
};

}  // namespace

Components::Components(uint64_t nodes, const WorkPhase& phase)
    : phase_(phase),
      nodes_(nodes),
      range_bits_(range_bits_for(nodes, phase)),
      full_bytes_(2 * nodes * sizeof(Link) + 8 * phase.bytes()),
      buckets_(phase.pages(), (nodes >> range_bits_) + 1, phase.bytes() / 8 / phase.threads(),
               sizeof(Link)),
      writers_(one_per_thread<Buckets::Writer>(phase.threads(), buckets_, phase.budget())),
      forest_(phase.pages()) {}

Buffer<uint64_t> Components::room_for_range(const Budget& budget) const {
    const size_t size = std::min(nodes_, mask() + 1);
    return {
        budget.split(std::min(size * sizeof(uint64_t), budget.bytes()), size * sizeof(uint64_t)),
        size};
}

std::span<uint64_t> Components::load(size_t range, const Buffer<uint64_t>& room) const {
    const uint64_t first = range << range_bits_;
    const auto steps = room.first(std::min(room.size(), nodes_ - first));
    forest_.read(first * sizeof(uint64_t), steps.data(), steps.size_bytes());
    return steps;
}

template <class Take>
void Components::for_each_link(size_t range, Buckets::Readers& reader, Afterwards afterwards,
                               const Take& take) {
    for (Buckets::Writer& writer : writers_) writer.flush(range);
    buckets_.for_each<Link>(range, reader, afterwards, [&](unsigned /*thread*/, auto links) {
        for (const Link link : links) take(link.offset, link.other);
    });
}

void Components::contract(const Budget& budget) {
    const Buffer<uint64_t> room = room_for_range(budget);
    Buckets::Readers reader(budget, {}, Buckets::batch_bytes_for(budget.bytes(), 1));
    const bool is_new = forest_.size() == 0;
    if (is_new) forest_.reserve(nodes_ * sizeof(uint64_t));
    for (size_t range = buckets_.size(); range-- > 0;) {
        const uint64_t first = range << range_bits_;
        if (is_new) std::ranges::fill(room, 0);
        const auto steps =
            is_new ? room.first(std::min(room.size(), nodes_ - first)) : load(range, room);
        RangeForest forest(steps, first);
        std::array<uint64_t, 2> last{};
        for_each_link(range, reader, Afterwards::kFree, [&](size_t offset, uint64_t other) {
            const auto ends = forest.unite(offset, other);
            if (ends[0] != ends[1] && std::exchange(last, ends) != ends) link(0, ends[0], ends[1]);
        });
        forest_.overwrite(first * sizeof(uint64_t), steps.data(), steps.size_bytes());
    }
}

// A node that points out of its range asks that range for its value. Answers have the top bit set.
template <class T>
Column<T> Components::spread(const Column<T>& values, const Budget& budget) {
    constexpr uint64_t kKnown = uint64_t{1} << 63;
    const Buffer<uint64_t> room = room_for_range(budget);
    Buckets::Readers reader(budget, {}, Buckets::batch_bytes_for(budget.bytes(), 1));
    // Consecutive nodes mostly have the same parent. Only the first asks, and the others point to
    // it.
    const auto for_each_outward = [&](size_t range, const auto& ask) {
        const auto steps = load(range, room);
        size_t asker = 0;
        uint64_t asked = UINT64_MAX;
        for (size_t offset = 0; offset < steps.size(); ++offset) {
            if (steps[offset] <= offset) continue;
            const uint64_t node = (range << range_bits_) + offset;
            if (std::exchange(asked, node - steps[offset]) != node - steps[offset]) {
                asker = offset;
                ask(asked, node);
            } else {
                steps[offset] = offset - asker;
            }
        }
        return steps;
    };
    for (size_t range = 1; range < buckets_.size(); ++range)
        for_each_outward(range, [&](uint64_t parent, uint64_t node) { link(0, parent, node); });

    ColumnReader<T> own(values);
    ColumnWriter<T> result(phase_.pages());
    for (size_t range = 0; range < buckets_.size(); ++range) {
        const auto steps = for_each_outward(range, [](uint64_t /*parent*/, uint64_t /*node*/) {});
        for_each_link(range, reader, Afterwards::kKeep, [&](size_t offset, uint64_t other) {
            if (other >= kKnown) steps[offset] = other;
        });
        for (size_t offset = 0; offset < steps.size(); ++offset) {
            const uint64_t node = (range << range_bits_) + offset;
            uint64_t& entry = steps[offset];
            if (entry < kKnown) entry = entry != 0 ? steps[offset - entry] : kKnown | own[node];
            result.push(static_cast<T>(entry & ~kKnown));
        }
        for_each_link(range, reader, Afterwards::kFree, [&](size_t offset, uint64_t other) {
            if (other < kKnown) link(0, other, steps[offset]);
        });
    }
    return result.finish();
}

template Column<uint32_t> Components::spread(const Column<uint32_t>&, const Budget&);
template Column<uint64_t> Components::spread(const Column<uint64_t>&, const Budget&);

}  // namespace trilith
