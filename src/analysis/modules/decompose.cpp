#include "analysis/modules/decompose.h"

#include <algorithm>
#include <numeric>

#include "analysis/modules/refinement.h"
#include "graph/lists.h"
#include "runtime/simd.h"

namespace trilith {
namespace {

using Range = Partition::Range;

// A depth-first search in which x leads to its non-neighbours below `split(x)` and to its
// neighbours from there on. Visited vertices are skipped in bulk, so non-edges cost nothing.
class MixedSearch {
public:
    MixedSearch(const Adjacency& graph, const Monitor& monitor)
        : graph_(graph), monitor_(monitor), next_unvisited_(graph.size() + 1) {
        std::iota(next_unvisited_.begin(), next_unvisited_.end(), 0);
    }

    // Appends what it newly reaches to `finished`, in the order of finishing.
    template <class Split>
    void run(uint32_t root, const Split& split, std::vector<uint32_t>& finished) {
        if (next_unvisited_[root] == root) enter(root);
        while (!stack_.empty()) {
            if (const auto next = successor(stack_.back(), split(stack_.back().vertex))) {
                enter(*next);
            } else {
                finished.push_back(stack_.back().vertex);
                stack_.pop_back();
            }
        }
    }

private:
    struct Frame {
        uint32_t vertex;
        uint32_t candidate = 0;
        uint32_t neighbour = 0;
    };

    void enter(uint32_t vertex) {
        monitor_.check_stop();
        next_unvisited_[vertex] = vertex + 1;
        stack_.push_back({vertex});
    }

    uint32_t unvisited_from(uint32_t vertex) {
        while (next_unvisited_[vertex] != vertex) {
            vertex = next_unvisited_[vertex] = next_unvisited_[next_unvisited_[vertex]];
        }
        return vertex;
    }

    std::optional<uint32_t> successor(Frame& frame, uint32_t split) {
        const auto neighbours = graph_.of(frame.vertex);
        for (;
             frame.candidate < split && (frame.candidate = unvisited_from(frame.candidate)) < split;
             ++frame.candidate) {
            while (frame.neighbour < neighbours.size() &&
                   neighbours[frame.neighbour] < frame.candidate)
                ++frame.neighbour;
            if (frame.neighbour == neighbours.size() ||
                neighbours[frame.neighbour] != frame.candidate)
                return frame.candidate;
        }
        for (; frame.neighbour < neighbours.size(); ++frame.neighbour) {
            const uint32_t neighbour = neighbours[frame.neighbour];
            if (neighbour >= split && next_unvisited_[neighbour] == neighbour) return neighbour;
        }
        return std::nullopt;
    }

    const Adjacency& graph_;
    const Monitor& monitor_;
    std::vector<uint32_t> next_unvisited_;
    std::vector<Frame> stack_;
};

Adjacency adjacency_of(const OrientedGraph& graph, const Monitor& monitor) {
    const Buffer<uint64_t> edges = Buffer<uint64_t>::prepaid(graph.edges());
    ColumnReader<uint64_t> offsets(graph.offsets);
    ColumnReader<Rank> targets(graph.targets);
    for (uint64_t cone = 0, edge = 0; cone < graph.vertices(); ++cone) {
        for (const uint64_t end = offsets[cone + 1]; edge < end; ++edge)
            edges[edge] = join(cone, targets[edge]);
    }
    return {graph.vertices(), edges, monitor};
}

class Decomposer {
public:
    Decomposer(const OrientedGraph& graph, const Monitor& monitor)
        : monitor_(monitor),
          graph_(adjacency_of(graph, monitor)),
          partition_(graph_, monitor),
          part_at_(graph_.size()) {
        tree_.prime_edges = Buffer<uint64_t>::prepaid(graph.edges());
        tree_.nodes.reserve(2 * graph.vertices());
    }

    Decomposition run() {
        add_node({0, graph_.size()});
        while (!pending_.empty()) {
            const auto [node, module] = pending_.back();
            pending_.pop_back();
            expand(node, module);
        }
        return std::move(tree_);
    }

private:
    uint32_t add_node(Range module) {
        const uint32_t node = narrow(tree_.nodes.size());
        tree_.nodes.push_back({.vertex = partition_.vertex_at(module.begin)});
        if (module.size() > 1) pending_.emplace_back(node, module);
        return node;
    }

    void adopt(uint32_t parent, uint32_t child) {
        tree_.nodes[child].next_sibling = std::exchange(tree_.nodes[parent].first_child, child);
    }

    // Lists the parts after v, those that v is adjacent to first. Returns how many those are.
    uint32_t list_parts(Range module) {
        parts_.clear();
        const Range rest{module.begin + 1, module.end};
        const auto for_each_part = [&](const auto& take) {
            for (uint32_t at = rest.begin; at < rest.end;
                 at = partition_.part_of(partition_.vertex_at(at)).end)
                take(at);
        };
        const auto list = [&](uint32_t at) {
            if (part_at_[at] != Decomposition::kNoNode) return;
            part_at_[at] = narrow(parts_.size());
            parts_.push_back(partition_.part_of(partition_.vertex_at(at)));
        };
        for_each_part([&](uint32_t at) { part_at_[at] = Decomposition::kNoNode; });
        for (const uint32_t neighbour : graph_.of(partition_.vertex_at(module.begin))) {
            if (rest.holds(partition_.position_of(neighbour)))
                list(partition_.part_of(neighbour).begin);
        }
        const uint32_t adjacent = narrow(parts_.size());
        for_each_part(list);
        return adjacent;
    }

    // A part's first vertex stands for it. The largest part's edges are seen from their other
    // ends, which keeps to the rule of reading only smaller sides.
    Adjacency quotient_of_parts(Range rest) {
        const auto largest = static_cast<uint32_t>(
            std::ranges::max_element(parts_, {}, &Range::size) - parts_.begin());
        // The edges that prime nodes have not yet taken leave room for these.
        const auto room = tree_.prime_edges.slice(
            tree_.prime_edge_count, tree_.prime_edges.size() - tree_.prime_edge_count);
        size_t count = 0;
        for (uint32_t part = 0; part < parts_.size(); ++part) {
            monitor_.check_stop();
            if (part == largest) continue;
            for (const uint32_t neighbour : graph_.of(partition_.vertex_at(parts_[part].begin))) {
                const uint32_t at = partition_.position_of(neighbour);
                if (!rest.holds(at) || partition_.part_of(neighbour).begin != at) continue;
                const uint32_t other = part_at_[at];
                if (other < part || other == largest)
                    room[count++] = std::max(join(part, other), join(other, part));
            }
        }
        sort_interruptibly(room.first(count), monitor_);
        return {parts_.size(), room.first(count), monitor_};
    }

    // A module with v and x must also hold each y that tells the two apart. The strong components
    // of that relation, sinks first, are the layers around v.
    void expand(uint32_t node, Range module) {
        partition_.split_off_first(module);
        const uint32_t adjacent = list_parts(module);
        const Adjacency quotient = quotient_of_parts({module.begin + 1, module.end});
        const uint32_t parts = quotient.size();

        std::vector<uint32_t> order;
        MixedSearch backward(quotient, monitor_);
        for (uint32_t part = 0; part < parts; ++part) {
            backward.run(
                part, [&](uint32_t y) { return y < adjacent ? parts : 0; }, order);
        }

        MixedSearch forward(quotient, monitor_);
        std::vector<uint32_t> layer;
        std::vector<uint32_t> node_of(parts, Decomposition::kNoNode);
        uint32_t inner = add_node({module.begin, module.begin + 1});
        for (size_t placed = 0; placed < parts; order.pop_back()) {
            layer.clear();
            forward.run(
                order.back(), [&](uint32_t /*x*/) { return adjacent; }, layer);
            if (layer.empty()) continue;
            placed += layer.size();
            const uint32_t outer =
                placed == parts ? node : add_node({module.begin, module.begin + 1});
            tree_.nodes[outer].kind = layer.size() > 1      ? ModuleKind::kPrime
                                      : layer[0] < adjacent ? ModuleKind::kSeries
                                                            : ModuleKind::kParallel;
            adopt(outer, inner);
            const uint32_t first_of_layer = narrow(tree_.nodes.size());
            for (const uint32_t part : layer) {
                monitor_.check_stop();
                node_of[part] = add_node(parts_[part]);
                adopt(outer, node_of[part]);
                if (layer.size() == 1) break;
                if (part < adjacent) add_prime_edge(node_of[part], inner);
                for (const uint32_t other : quotient.of(part)) {
                    if (node_of[other] >= first_of_layer && node_of[other] < node_of[part])
                        add_prime_edge(node_of[part], node_of[other]);
                }
            }
            inner = outer;
        }
    }

    void add_prime_edge(uint32_t a, uint32_t b) {
        tree_.prime_edges[tree_.prime_edge_count++] = join(a, b);
    }

    const Monitor& monitor_;
    Adjacency graph_;
    Partition partition_;
    Decomposition tree_;
    std::vector<std::pair<uint32_t, Range>> pending_;
    std::vector<Range> parts_;
    std::vector<uint32_t> part_at_;  // The index in `parts_` of the part that begins at a position.
};

}  // namespace

uint64_t bytes_to_decompose(const GraphShape& graph) {
    // An edge is a key among the prime edges and among the crossing ones, and stands twice in the
    // adjacency of the graph and of a quotient. Vertices have a few dozen arrays and tree nodes.
    constexpr size_t kEdgeBytes = 2 * sizeof(uint64_t) + 4 * sizeof(uint32_t) + 2;
    constexpr size_t kVertexBytes = 256;
    if (std::max(graph.vertices, graph.edges) >> 30 != 0) return UINT64_MAX;
    return graph.vertices * kVertexBytes + graph.edges * kEdgeBytes;
}

Decomposition decompose(const OrientedGraph& graph, const Monitor& monitor) {
    return Decomposer(graph, monitor).run();
}

}  // namespace trilith
