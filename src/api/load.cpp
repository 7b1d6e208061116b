// The ways to make a Graph.
#include <fcntl.h>
#include <unistd.h>

#include "api/state.h"
#include "base/text.h"
#include "decomposition/compress.h"
#include "graph/prepared_file.h"
#include "input/read.h"

namespace trilith {
namespace {

bool holds_prepared_graph(const File& file) {
    std::array<char, kPreparedMagic.size()> magic{};
    const struct stat status = file.status();
    if (!S_ISREG(status.st_mode) || status.st_size < std::ssize(magic) ||
        lseek(file.descriptor(), 0, SEEK_CUR) != 0)
        return false;
    file.read_at(0, magic.data(), magic.size());
    return std::string_view(magic.data(), magic.size()) == kPreparedMagic;
}

// Listing reads a graph many times, so one from a pipe or a codec is kept in scratch space.
PreparedBytes copy_to_scratch(Stream& stream, Pages& pages) {
    const auto spool = std::make_shared<Spool>(pages);
    const Buffer<char> buffer(256 * kKiB);
    while (const size_t size = stream.read(buffer.data(), buffer.size()))
        spool->append(buffer.first(size));
    return {spool, stream.name()};
}

void check_name(Name name) {
    if (name.empty() || name.size() > kMaxNameBytes || name.find('\0') != Name::npos ||
        !is_utf8(name)) {
        throw InputError(fmt::format(
            "the name {} is not 1 to 4096 bytes of UTF-8 without a zero byte", excerpt(name)));
    }
}

}  // namespace

Id HeldGraph::greatest_id() const {
    if (!unordered) return graph.ids.greatest;
    return unordered->ids ? unordered->ids->greatest : unordered->rank_of_ordinal.size() - 1;
}

const PreparedGraph& HeldGraph::with_ids(Workspace& workspace) {
    if (unordered) graph.ids = order_ids(*unordered, graph.totals.vertices, workspace);
    unordered.reset();
    return graph;
}

void Graph::State::prepare(const ReadPlan& plan, const std::function<void(Collector&)>& feed) {
    std::optional<Collector> collector(std::in_place, workspace, plan.threads, plan.sink_bytes);
    feed(*collector);
    if (held.graph.fingerprint) return;
    NumberedRows rows = collector->finish();
    collector.reset();
    auto [graph, ids] = orient(std::move(rows), workspace);
    held = {std::move(graph), std::move(ids)};
}

void Graph::State::produce(const std::function<void(Collector&)>& feed) {
    const Call call(*this);
    workspace.monitor().begin("read");
    prepare({.threads = {}, .sink_bytes = workspace.memory()}, feed);
}

HeldGraph& Graph::State::plain() {
    const PreparedGraph& compressed = held.graph;
    if (!compressed.modules) return held;
    if (expanded) return *expanded;
    auto [graph, ids] = orient(expand_edges(compressed, workspace), workspace);
    if (graph.totals.edges != compressed.totals.edges)
        fail_damaged(compressed.lists.source, "its modules disagree with its totals");
    graph.totals = compressed.totals;
    return expanded.emplace(HeldGraph{std::move(graph), std::move(ids)});
}

void Graph::State::read(const std::vector<std::string>& paths, const InputOptions& options,
                        bool only_prepared) {
    const Call call(*this);
    check_options(options);
    Monitor& monitor = workspace.monitor();
    monitor.begin("read", check_inputs(paths), "B");
    const auto take_prepared = [&](const PreparedBytes& bytes) {
        if (paths.size() > 1) {
            throw InputError(
                fmt::format("{}: a prepared graph must be the only input; to add edges to it, pipe "
                            "in its `trilith edges`",
                            printable(bytes.name)));
        }
        held.graph = open_prepared(bytes);
    };
    const ReadPlan plan = plan_reading(workspace);
    prepare(plan, [&](Collector& collector) {
        Reading reading{options, plan, collector, monitor};
        reading.settle_ids(IdKind::kAuto);
        for (const std::string& path : paths) {
            File file = open_input(path);
            if (holds_prepared_graph(file))
                return take_prepared(bytes_of_file(std::move(file), monitor));
            Input input = unwrap(stream_of(std::move(file), monitor), path, reading);
            const std::string_view head = input.stream.peek(kPreparedMagic.size());
            if (!head.empty() && kPreparedMagic.starts_with(head))
                return take_prepared(copy_to_scratch(input.stream, workspace.pages()));
            if (only_prepared)
                input.fail("this is not a prepared graph; make one with `trilith prepare`");

            read_edges(input, reading);
        }
    });
}

Graph::Graph(std::unique_ptr<State> state) : state_(std::move(state)) {}
Graph::Graph(Graph&& other) noexcept = default;
Graph& Graph::operator=(Graph&& other) noexcept = default;
Graph::~Graph() = default;

Graph Graph::read(const std::vector<std::string>& paths, const Settings& settings,
                  const InputOptions& options) {
    auto state = std::make_unique<State>(settings);
    state->read(paths, options, false);
    return Graph(std::move(state));
}

Graph Graph::open(const std::string& path, const Settings& settings) {
    auto state = std::make_unique<State>(settings);
    state->read({path}, {}, true);
    return Graph(std::move(state));
}

bool Graph::is_prepared(const std::string& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
           holds_prepared_graph(File::open(path, O_RDONLY));
}

Graph Graph::from_edges(std::span<const Edge> edges, const Settings& settings) {
    return from_batches([&] { return std::exchange(edges, {}); }, settings);
}

Graph Graph::from_batches(const Producer<Edge>& next, const Settings& settings) {
    auto state = std::make_unique<State>(settings);
    state->produce([&](Collector& collector) {
        for (auto edges = next(); !edges.empty(); edges = next()) collector.add(0, edges);
    });
    return Graph(std::move(state));
}

Graph Graph::from_named_batches(const Producer<NamedEdge>& next, const Settings& settings) {
    auto state = std::make_unique<State>(settings);
    state->produce([&](Collector& collector) {
        collector.use_names();
        for (auto edges = next(); !edges.empty(); edges = next()) {
            for (const NamedEdge& edge : edges) std::ranges::for_each(edge, check_name);
            collector.add(0, edges);
        }
    });
    return Graph(std::move(state));
}

}  // namespace trilith
