// Hands a Graph's rows to callbacks: as batches of columns, and as the structs of those rows.
#include "api/delivery.h"
#include "api/state.h"

namespace trilith {
namespace {

template <class Row>
constexpr bool kIsNamed = false;
template <size_t kIds>
constexpr bool kIsNamed<std::array<Name, kIds>> = true;
template <template <class> class Row>
constexpr bool kIsNamed<Row<Name>> = true;

// Kept columns may stand where a graph has none of these.
struct RowExtras {
    bool has_types;
    bool has_values;
};

void read_value(const RowBatch& batch, size_t column, size_t row, Value& value) {
    if (batch.is_empty(column, row)) {
        value = std::monostate();
    } else if (batch.fields[column].type == Field::Type::kReal) {
        value = batch.column<double>(column)[row];
    } else if (batch.fields[column].type == Field::Type::kSigned) {
        value = batch.column<int64_t>(column)[row];
    } else {
        value = batch.column<uint64_t>(column)[row];
    }
}

template <class Vertex>
void fill_row(const RowBatch& batch, size_t at, RowExtras extras, ArcRow<Vertex>& row) {
    row = {{batch.column<Vertex>(0)[at], batch.column<Vertex>(1)[at]},
           batch.column<uint64_t>(2)[at],
           {}};
    if (extras.has_values) read_value(batch, 3, at, row.value);
}

template <class Vertex>
void fill_row(const RowBatch& batch, size_t at, RowExtras extras, TriadRow<Vertex>& row) {
    for (size_t i = 0; i < 3; ++i) row.vertices[i] = batch.column<Vertex>(i)[at];
    const bool is_directed = extras.has_types;
    if (is_directed)
        row.type = static_cast<TriadType>(
            std::ranges::find(kTriadNames, batch.column<Name>(3)[at]) - kTriadNames.begin());
    for (size_t arc = 0; extras.has_values && arc < row.values.size(); ++arc)
        read_value(batch, is_directed ? 4 + arc : 3 + arc / 2, at, row.values[arc]);
}

/// The cells of other rows already lie as in their structs.
template <class Row>
constexpr bool kIsFilled = requires(RowBatch batch, Row row) {
    fill_row(batch, 0, {}, row);
};

template <class Row>
void stream_rows(Graph& graph, Question question, const ParallelConsumer<Row>& take) {
    const Selection& selection = question.selection;
    if (graph.has_names() && !kIsNamed<Row>)
        throw UsageError("this graph's ids are text; ask for named rows");
    if (question.kind == Question::Kind::kVertices
            ? chooses_triangles(selection)
            : question.kind == Question::Kind::kTriangles && selection.within && kIsFilled<Row>)
        throw UsageError(
            "the rows of this selection have other columns; take them from Graph::stream");
    question.is_plain = !kIsFilled<Row>;
    question.ids_as_text = kIsNamed<Row>;
    if (graph.fields(question)[0].type == Field::Type::kSigned)
        throw UsageError(
            "this graph has negative ids, which an Id cannot hold; ask for named rows, or take "
            "signed columns from Graph::stream");
    [[maybe_unused]] const RowExtras extras{graph.is_directed(),
                                            graph.has_values() && !graph.has_times()};
    graph.stream(question, [&](unsigned thread, const RowBatch& batch) {
        if constexpr (kIsFilled<Row>) {
            std::array<Row, 32 * kKiB / sizeof(Row)> rows;
            for (size_t first = 0; first < batch.size; first += rows.size()) {
                const size_t count = std::min(rows.size(), batch.size - first);
                for (size_t i = 0; i < count; ++i) fill_row(batch, first + i, extras, rows[i]);
                take(thread, std::span(rows).first(count));
            }
        } else {
            assert(batch.stride == sizeof(Row));
            take(thread, {reinterpret_cast<const Row*>(batch.cells), batch.size});
        }
    });
}

template <class Row>
void stream_rows(Graph& graph, const Question& question, const Consumer<Row>& take) {
    stream_rows<Row>(
        graph, question,
        ParallelConsumer<Row>([&](unsigned /*thread*/, std::span<const Row> rows) { take(rows); }));
}

}  // namespace

std::vector<Field> Graph::fields(const Question& question) const {
    return BatchDecoder(state_->request_for(question).table, state_->id_field_of(question))
        .fields();
}

uint64_t Graph::stream(const Question& question, const BatchConsumer& take) {
    const Question completed = state_->completed(question);
    Delivery delivery(take, completed, state_->request_for(completed).table,
                      state_->id_field_of(completed));
    return state_->answer(completed,
                          [&](const WorkPhase& /*phase*/) { return delivery.destination(); });
}

void Graph::triangles(const Consumer<Triangle>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTriangles, selection}, take);
}

void Graph::named_triangles(const Consumer<NamedTriangle>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTriangles, selection}, take);
}

void Graph::triads(const Consumer<TriadRow<Id>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTriangles, selection}, take);
}

void Graph::named_triads(const Consumer<TriadRow<Name>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTriangles, selection}, take);
}

void Graph::vertices(const Consumer<VertexRow<Id>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kVertices, selection}, take);
}

void Graph::named_vertices(const Consumer<VertexRow<Name>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kVertices, selection}, take);
}

void Graph::edges(const Consumer<EdgeRow<Id>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kEdges, selection}, take);
}

void Graph::named_edges(const Consumer<EdgeRow<Name>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kEdges, selection}, take);
}

void Graph::arcs(const Consumer<ArcRow<Id>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kEdges, selection}, take);
}

void Graph::named_arcs(const Consumer<ArcRow<Name>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kEdges, selection}, take);
}

void Graph::trusses(const Consumer<TrussRow<Id>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTrusses, selection}, take);
}

void Graph::named_trusses(const Consumer<TrussRow<Name>>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTrusses, selection}, take);
}

void Graph::triangles_in_parallel(const ParallelConsumer<Triangle>& take,
                                  const Selection& selection) {
    stream_rows(*this, {.selection = selection, .in_parallel = true}, take);
}

void Graph::named_triangles_in_parallel(const ParallelConsumer<NamedTriangle>& take,
                                        const Selection& selection) {
    stream_rows(*this, {.selection = selection, .in_parallel = true}, take);
}

void Graph::truss_edges(uint64_t k, const Consumer<Edge>& take, const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTrussEdges, selection, k}, take);
}

void Graph::named_truss_edges(uint64_t k, const Consumer<NamedEdge>& take,
                              const Selection& selection) {
    stream_rows(*this, {Question::Kind::kTrussEdges, selection, k}, take);
}

}  // namespace trilith
