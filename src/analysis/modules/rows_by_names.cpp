#include "analysis/modules/gathered_bands.h"
#include "analysis/modules/quotient_rows.h"
#include "triangles/rows/labelling_sink.h"
#include "triangles/rows/triangle_rows.h"

namespace trilith {
namespace {

// For the chunk loop, a member's name is its rank and then the labels of its leaves, each after its
// 16-bit length. A large member has only its rank, and its leaves are streamed.
constexpr uint64_t kMostLabelledLeaves = 64;
const Format kAsItIs = {.name = "member", .text = copy_name};

std::string_view name_member(Expander& expander, Rank rank, char* to) {
    const Module member = expander.tree().member(rank);
    char* end = store(to, rank);
    for (uint64_t leaf = member.start; leaf < member.end(); ++leaf) {
        const size_t length = expander.speller().spell(leaf, end + sizeof(uint16_t)).size();
        end = store(end, narrow<uint16_t>(length)) + length;
        if (member.size > kMostLabelledLeaves || std::cmp_greater(end - to, kMaxNameBytes))
            return {to, sizeof rank};
    }
    return {to, end};
}

Ids name_members(uint64_t members, const WorkPhase& phase, std::vector<Expander>& expanders) {
    constexpr uint64_t kAtOnce = kColumnBlock;
    // Once a slice has this much, its further members are streamed.
    constexpr size_t kMostSliceBytes = 384 * kKiB;
    const Threads threads = phase.threads();
    IdsWriter names(phase.pages(), true, threads);
    const Budget of_slices = phase.budget().set_aside(threads * 2 * kMostSliceBytes);
    const std::vector<SmallBuffer<char, kMaxNameBytes + 2 * kMaxLabelBytes>> spares(threads);
    std::vector<uint64_t> firsts(threads);
    uint64_t next = 0;
    run_ordered(threads,
                {[&](unsigned thread) {
                     return (firsts[thread] = std::exchange(next, next + kAtOnce)) < members;
                 },
                 [&](unsigned thread) {
                     size_t bytes = 0;
                     for (uint64_t rank = firsts[thread];
                          rank < std::min(firsts[thread] + kAtOnce, members); ++rank) {
                         std::string_view name =
                             name_member(expanders[thread], narrow(rank), spares[thread].data());
                         if ((bytes += name.size()) > kMostSliceBytes)
                             name = name.substr(0, sizeof(Rank));
                         names.push(thread, name);
                     }
                 },
                 [&](unsigned thread) { names.place(thread); },
                 [&](unsigned thread) { names.write(thread); }});
    return names.finish();
}

template <class Take>
void for_each_leaf(std::string_view member, const Take& take) {
    for (member.remove_prefix(sizeof(Rank)); !member.empty();) {
        const std::string_view label(member.data() + sizeof(uint16_t),
                                     load<uint16_t>(member.data()));
        take(label);
        member.remove_prefix(sizeof(uint16_t) + label.size());
    }
}

// Writes a row for each choice of leaves from the members of a quotient's triangle.
struct QuotientRows : FanRows {
    std::span<Expander> expanders;

    template <class Third>
    void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t count,
                 const Third& third, Payload /*none*/) const {
        constexpr size_t kMostClosers = 256;
        const auto is_streamed = [](std::string_view name) { return name.size() == sizeof(Rank); };
        const auto member = [&](std::string_view name) {
            return expanders[thread].tree().member(load<Rank>(name.data()));
        };
        std::vector<std::string_view>& closers = expanders[thread].closers();
        for (size_t i = 0; i < count;) {
            for (closers.clear(); i < count && closers.size() < kMostClosers; ++i) {
                const std::string_view w = third(i);
                if (is_streamed(u) || is_streamed(v) || is_streamed(w)) {
                    expanders[thread].write_product({member(u), member(v), member(w)});
                } else {
                    for_each_leaf(w, [&](std::string_view label) { closers.push_back(label); });
                }
            }
            if (closers.empty()) continue;
            for_each_leaf(u, [&](std::string_view a) {
                for_each_leaf(v, [&](std::string_view b) {
                    FanRows::add_fan(thread, a, b, closers.size(),
                                     [&](size_t j) { return closers[j]; });
                });
            });
        }
    }
};

void write_from_quotient_edges(const PreparedGraph& graph, Shard shard, const WorkPhase& phase,
                               std::vector<Expander>& expanders) {
    for_each_gathered_band(
        graph.lists, {graph.modules->members.neighbours}, phase,
        [&](unsigned thread, const Lists& lists, std::span<const Gathered> neighbours) {
            Expander& expander = expanders[thread];
            const auto write = [&](Rank with_edges, Rank other) {
                if (!is_in(shard, with_edges)) return;
                expander.write_edges_with(expander.tree().member(with_edges),
                                          expander.tree().member(other));
            };
            neighbours[0].for_each_edge(lists,
                                        [&](Rank cone, Rank target, uint32_t own, uint32_t other) {
                                            if (own != 0) write(cone, target);
                                            if (other != 0) write(target, cone);
                                        });
        });
}

}  // namespace

void write_by_names(const QuotientQuery& query, std::vector<Expander>& expanders) {
    const auto& [graph, lister, shard, rows, phase] = query;
    write_from_quotient_edges(graph, shard, phase, expanders);
    const Ids names = name_members(graph.lists.vertices(), phase, expanders);
    run_labelled({graph.lists, names, shard, rows.most_rows()}, lister, phase, kAsItIs,
                 QuotientRows{{&rows}, expanders});
}

}  // namespace trilith
