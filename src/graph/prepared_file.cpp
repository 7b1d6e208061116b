#include "graph/prepared_file.h"

#include <fcntl.h>

#include "graph/kept_schema.h"

namespace trilith {
namespace {

// A graph is written in the first version that holds it, which more programs read.
constexpr uint32_t kPlainVersion = 1;
constexpr uint32_t kColumnsVersion = 2;
constexpr uint32_t kEventsVersion = 3;
constexpr uint32_t kFormatVersion = 4;
// It is added to the version. Release 0.1 would pass over a flag, and take the ids' codes for ids.
constexpr uint32_t kHasSignedIds = 256;
constexpr size_t kHeaderBytes = kPreparedMagic.size() + sizeof kFormatVersion;
constexpr uint64_t kHasNames = 1;
constexpr uint64_t kHasModules = 2;
constexpr uint64_t kIsDirected = 4;
constexpr unsigned kValueKindShift = 3;
constexpr uint64_t kHasDates = 32;
constexpr unsigned kThousandthsShift = 6;
constexpr unsigned kTimeUnitShift = 8;
constexpr uint64_t kHasEvents = 2048;
constexpr size_t kColumns = 15;
constexpr size_t kFirstKeptColumn = 10;
constexpr size_t kSchemaColumn = 14;

struct Footer {
    uint64_t flags;
    Totals totals;
    uint64_t longest_list;
    Id greatest_id;
    uint64_t fingerprint;
    std::array<ColumnPlace, kColumns> columns;
    uint64_t file_bytes;
    uint64_t checksum;
};
static_assert(sizeof(Footer) == 320);

uint64_t checksum_of(const Footer& footer, uint32_t version) {
    return checksum(bytes_of(footer).substr(0, offsetof(Footer, checksum)), version);
}

// The order of the calls is part of the format.
template <class Graph, class Visit>
void for_each_column(Graph& graph, const Visit& visit) {
    size_t number = 0;
    const auto each = [&](auto&... columns) { (visit(columns, number++), ...); };
    each(graph.lists.offsets, graph.lists.targets, graph.ids.numbers, graph.ids.names);
    if (graph.columns.any() || graph.events) each(graph.columns.arcs, graph.columns.values);
    if (auto& events = graph.events)
        each(events->times, events->sources, events->targets, events->values);
    if (auto& kept = graph.kept; !kept.columns.empty()) {
        number = kFirstKeptColumn;
        each(kept.of_edges.starts, kept.of_edges.bytes, kept.of_vertices.starts,
             kept.of_vertices.bytes);
    }
    if (!graph.modules) return;
    auto& [nodes, members] = *graph.modules;
    each(nodes.kind, nodes.start, nodes.size, nodes.descendants, nodes.inner_edges,
         nodes.first_rank, nodes.ranks);
    each(members.start, members.size, members.nodes_end, members.neighbours);
}

uint64_t flags_of_events(const Events& events) {
    return static_cast<uint64_t>(events.value_kind) << kValueKindShift |
           (events.scale.are_dates ? kHasDates : 0) |
           events.scale.decimals / 3 << kThousandthsShift |
           static_cast<uint64_t>(events.scale.unit) << kTimeUnitShift;
}

Events events_of_flags(uint64_t flags) {
    return {{narrow<unsigned>(3 * (flags >> kThousandthsShift & 3)), (flags & kHasDates) != 0,
             static_cast<TimeUnit>(flags >> kTimeUnitShift & 7)},
            static_cast<ValueKind>(flags >> kValueKindShift & 3)};
}

bool is_consistent(const Events& events) {
    const uint64_t size = events.size();
    return events.sources.size() == size && events.targets.size() == size &&
           events.values.size() == (events.has_values() ? size : 0) &&
           events.scale.unit <= TimeUnit::kNanoseconds &&
           (size == 0 || events.times.at(size - 1) - events.times.at(0) <= INT64_MAX);
}

bool is_consistent(const PreparedGraph& graph) {
    if (graph.events && !is_consistent(*graph.events)) return false;
    const OrientedGraph& lists = graph.lists;
    const uint64_t vertices = graph.totals.vertices;
    if (vertices > kMaxVertices || lists.offsets.size() == 0 || lists.vertices() > 2 * vertices ||
        graph.ids.size() != vertices || lists.longest_list > std::min(lists.edges(), vertices) ||
        lists.offsets.at(0) != 0 || lists.offsets.at(lists.vertices()) != lists.edges()) {
        return false;
    }
    const EdgeColumns& columns = graph.columns;
    if (columns.arcs.size() != (columns.is_directed ? lists.edges() : 0) ||
        columns.values.size() != columns.values_per_edge() * lists.edges())
        return false;
    const KeptCells& kept = graph.kept;
    const uint64_t rows =
        graph.events ? graph.events->size() : lists.edges() * (columns.is_directed ? 2 : 1);
    if (kept.of_edges.starts.size() != (kept.columns_of(false).empty() ? 0 : rows + 1) ||
        kept.of_vertices.starts.size() != (kept.columns_of(true).empty() ? 0 : vertices + 1))
        return false;
    if (!graph.modules) return lists.vertices() == vertices && lists.edges() == graph.totals.edges;
    return graph.modules->members.size.size() == lists.vertices() &&
           lists.vertices() <= kMaxVertices;
}

class FileStorage final : public Storage {
public:
    FileStorage(File file, Monitor& monitor)
        : file_(std::move(file)),
          size_(static_cast<uint64_t>(file_.status().st_size)),
          monitor_(monitor) {}

    uint64_t size() const override { return size_; }
    void read(uint64_t offset, void* to, size_t bytes) const override {
        monitor_.check_stop();
        file_.read_at(offset, to, bytes);
        monitor_.count_read(bytes);
    }
    void read_ahead(uint64_t offset, uint64_t bytes) const override {
        file_.read_ahead(offset, bytes);
    }

private:
    File file_;
    uint64_t size_;
    Monitor& monitor_;
};

}  // namespace

uint64_t write_prepared(const PreparedGraph& graph, const WorkPhase& phase,
                        const OrderedOutput& output, Cluster& cluster) {
    PackedWriter writer(phase, output, cluster);
    uint32_t version = !graph.kept.columns.empty() ? kFormatVersion
                       : graph.events              ? kEventsVersion
                       : graph.columns.any()       ? kColumnsVersion
                                                   : kPlainVersion;
    if (graph.ids.are_signed) version |= kHasSignedIds;
    writer.write(std::string(kPreparedMagic).append(bytes_of(version)));
    Footer footer{};
    for_each_column(graph, [&](const auto& column, size_t number) {
        footer.columns[number] = writer.write(column, number);
    });
    // Only the leader has the names, and only its part of that column.
    const std::string schema = cluster.value_of(0, schema_of(graph.kept));
    if (!schema.empty()) {
        ColumnWriter<char> column(phase.pages());
        if (cluster.leads()) column.append(schema);
        footer.columns[kSchemaColumn] = writer.write(column.finish(), kSchemaColumn);
    }
    footer.flags = (graph.ids.are_names ? kHasNames : 0) | (graph.modules ? kHasModules : 0) |
                   (graph.columns.is_directed ? kIsDirected : 0) |
                   static_cast<uint64_t>(graph.columns.value_kind) << kValueKindShift;
    if (graph.events) footer.flags |= flags_of_events(*graph.events);
    if (graph.events && !graph.kept.columns.empty()) footer.flags |= kHasEvents;
    footer.totals = graph.totals;
    footer.longest_list = graph.lists.longest_list;
    footer.greatest_id = graph.ids.greatest;
    footer.fingerprint = writer.fingerprint();
    footer.file_bytes = writer.offset() + sizeof footer;
    footer.checksum = checksum_of(footer, version);
    writer.write(bytes_of(footer));
    return footer.checksum;
}

PreparedGraph open_prepared(const PreparedBytes& file) {
    const uint64_t size = file.storage->size();
    if (size < kHeaderBytes) fail_damaged(file.name, "it is cut short");
    uint32_t in_header = 0;
    file.storage->read(kPreparedMagic.size(), &in_header, sizeof in_header);
    const uint32_t version = in_header & ~kHasSignedIds;
    if (version > kFormatVersion) {
        throw InputError(fmt::format(
            "{}: the prepared graph has format version {}, newer than version {} that this "
            "Trilith reads; upgrade Trilith, or prepare the graph again",
            printable(file.name), version, kFormatVersion));
    }
    Footer footer{};
    if (size < kHeaderBytes + sizeof footer) fail_damaged(file.name, "it is cut short");
    file.storage->read(size - sizeof footer, &footer, sizeof footer);
    if (version == 0 || !checksums_agree(checksum_of(footer, in_header), footer.checksum) ||
        footer.file_bytes != size) {
        fail_damaged(file.name, "it is cut short, or its header or footer has changed");
    }

    PreparedGraph graph;
    graph.totals = footer.totals;
    graph.lists.longest_list = footer.longest_list;
    graph.lists.source = file.name;
    graph.ids.are_names = (footer.flags & kHasNames) != 0;
    graph.ids.are_signed = (in_header & kHasSignedIds) != 0;
    graph.ids.greatest = footer.greatest_id;
    graph.fingerprint = footer.checksum;
    if ((footer.flags & kHasModules) != 0) graph.modules.emplace();
    if (version > kPlainVersion) {
        graph.columns.is_directed = (footer.flags & kIsDirected) != 0;
        const Events events = events_of_flags(footer.flags);
        if (version == kEventsVersion ||
            (version > kEventsVersion && (footer.flags & kHasEvents) != 0)) {
            graph.events = events;
        } else {
            graph.columns.value_kind = events.value_kind;
        }
        if (const ColumnPlace place = footer.columns[kSchemaColumn]; place.values > 0)
            graph.kept = kept_of_schema(open_packed<char>(file, place, kSchemaColumn), file.name);
        if (graph.modules) fail_damaged(file.name, "its flags disagree");
    }
    for_each_column(graph, [&]<class T>(Column<T>& column, size_t number) {
        column = open_packed<T>(file, footer.columns[number], number);
    });
    if (!is_consistent(graph)) fail_damaged(file.name, "its sizes disagree");
    return graph;
}

PreparedReport describe_prepared(const PreparedBytes& file, const PreparedGraph& graph) {
    constexpr auto kOfModules = std::to_array<std::string_view>(
        {"node_kinds", "node_starts", "node_sizes", "node_descendants", "node_inner_edges",
         "node_first_ranks", "node_ranks", "member_starts", "member_sizes", "member_nodes_ends",
         "member_neighbours"});
    constexpr auto kOfEdges = std::to_array<std::string_view>(
        {"arcs", "values", "event_times", "event_sources", "event_targets", "event_values",
         "edge_record_starts", "edge_records", "vertex_record_starts", "vertex_records"});
    const std::array<std::string_view, 4> of_all = {
        "offsets", "targets", graph.ids.are_names ? "name_starts" : "ids", "names"};
    PreparedReport report{.bytes = file.storage->size(),
                          .vertices = graph.totals.vertices,
                          .edges = graph.totals.edges,
                          .events = graph.events ? graph.events->size() : 0,
                          .directed = graph.columns.is_directed,
                          .values = graph.has_values(),
                          .times = graph.events.has_value(),
                          .modules = graph.modules.has_value()};
    Footer footer{};
    file.storage->read(kPreparedMagic.size(), &report.version, sizeof report.version);
    file.storage->read(report.bytes - sizeof footer, &footer, sizeof footer);
    uint64_t start = kHeaderBytes;
    for_each_column(graph, [&](const auto& column, size_t number) {
        const uint64_t end = footer.columns[number].end();
        const size_t further = number - of_all.size();
        const std::string_view name = number < of_all.size() ? of_all[number]
                                      : graph.modules        ? kOfModules[further]
                                                             : kOfEdges[further];
        if (column.size() > 0)
            report.columns.push_back({std::string(name), column.size(), end - start});
        start = end;
    });
    for (const KeptColumn& column : graph.kept.columns) {
        if (!column.is_value) report.kept.push_back(column.name);
    }
    return report;
}

PreparedBytes bytes_of_file(File file, Monitor& monitor) {
    std::string name = file.name();
    return {std::make_shared<FileStorage>(std::move(file), monitor), std::move(name)};
}

bool is_prepared_file(const std::string& path) {
    struct stat status {};
    std::string head(kPreparedMagic.size(), '\0');
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size < std::ssize(head))
        return false;
    File::open(path, O_RDONLY).read_at(0, head.data(), head.size());
    return head == kPreparedMagic;
}

}  // namespace trilith
