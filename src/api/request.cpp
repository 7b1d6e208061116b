// Checks a question against the graph, and settles the columns of its rows.
#include "analysis/community/features.h"
#include "analysis/similarity/measures.h"
#include "analysis/similarity/pair_list.h"
#include "api/state.h"
#include "io/read/spelling/duration.h"

namespace trilith {
namespace {

Table table_of_vertices(const Question& question, const EdgeColumns& columns) {
    if (chooses_triangles(question.selection)) return {{"id", "triangles"}, 1, {Figure::kCount}};
    Table table = vertex_table(columns);
    for (const Feature* feature : features_named(question.features, &columns)) {
        table.columns.push_back(feature->name);
        table.figures.push_back(feature->figure);
        table.derives_clustering = false;
    }
    return table;
}

Table with_measures(Table table, const Question& question) {
    for (const Measure* measure : measures_named(question.features)) {
        table.columns.push_back(measure->name);
        table.figures.push_back(Figure::kReal);
    }
    return table;
}

Table table_of_triangles(const Selection& selection, const PreparedGraph& graph) {
    return selection.within ? timed_table(graph.columns, graph.events.value())
                            : triangle_table(graph.columns);
}

Table table_of_question(const Question& question, const PreparedGraph& graph) {
    using enum Question::Kind;
    const Selection& selection = question.selection;
    switch (question.kind) {
        case kTriangles:
            if (!question.is_plain) return table_of_triangles(selection, graph);
            return selection.within ? table_of_triangles(selection, graph).with_figures_hidden()
                                    : bare_triangle_table(graph.columns);
        case kTypeHistogram:
            return type_table(selection.within.has_value());
        case kVertices:
            return table_of_vertices(question, graph.columns);
        case kEdges:
            return with_measures(
                edge_table("triangles", question.is_plain ? EdgeColumns() : graph.columns),
                question);
        case kTrusses:
            return edge_table("truss");
        case kTrussEdges:
            return edge_table("");
        case kTrussHistogram:
            return {{"truss", "edges"}, 0, {Figure::kCount, Figure::kCount}};
        case kCommunities:
            return edge_table("community");
        case kCommunitySummary:
            return {
                {"community", "vertices", "edges", "triangles"}, 0, std::vector(4, Figure::kCount)};
        case kPairs:
            return with_measures(edge_table("triangles", {.is_directed = true}), question);
        case kClusters:
            break;
    }
    return {.columns = {"id", "cluster", "role"},
            .ids = 2,
            .figures = {Figure::kRole},
            .is_directed = true};
}

}  // namespace

void Graph::State::check(const Question& question) const {
    check_question(question, kernel, strategy);
    const PreparedGraph& graph = held.graph;
    const Selection& selection = question.selection;
    if ((question.kind == Question::Kind::kTypeHistogram || !selection.types.empty()) &&
        !graph.columns.is_directed)
        throw UsageError(fmt::format(
            "only the triangles of a directed graph have types; read or prepare its edges with {}",
            option("directed")));
    if (selection.within) {
        if (!graph.events)
            throw UsageError(
                fmt::format("{} needs the times of events; read or prepare the edges with {}",
                            option("within"), option("time", "COLUMN")));
        Duration(*selection.within).ticks_of(*graph.events);
        if (selection.since) first_event_since(*selection.since, *graph.events);
    }
    if (selection.having) layout_of_triangles(selection);
}

PairList Graph::store(const PairList& pairs) {
    return *state_->completed({.kind = Question::Kind::kPairs, .pairs = pairs}).pairs;
}

Question Graph::State::completed(Question question) {
    if (question.kind != Question::Kind::kPairs || !question.pairs || question.pairs->stored)
        return question;
    const Call call(*this);
    const Ids& ids = held.with_ids(workspace).ids;
    question.pairs =
        PairList{.file = question.pairs->file,
                 .stored = read_pairs(*question.pairs, nullptr, ids, workspace.begin_phase())};
    return question;
}

Field Graph::State::id_field_of(const Question& question) const {
    const bool has_pairs =
        question.kind == Question::Kind::kPairs && question.pairs && question.pairs->stored;
    if (!has_pairs) return held.id_field(question.ids_as_text);
    return HeldGraph{{.ids = question.pairs->stored->ids}}.id_field(question.ids_as_text);
}

RowLayout Graph::State::layout_of_triangles(const Selection& selection) const {
    RowLayout layout(table_of_triangles(selection, held.graph.with_record_numbers()),
                     held.graph.kept, held.id_field(false));
    if (selection.having) layout.set_having(*selection.having, held.graph);
    return layout;
}

Graph::State::Request Graph::State::request_for(const Question& question) const {
    check(question);
    const PreparedGraph& graph = held.graph;
    const Selection& selection = question.selection;
    Request request{selection, table_of_question(question, graph)};
    const bool is_of_triangles = question.kind == Question::Kind::kTriangles;
    const bool needs_cells = selection.by || (is_of_triangles && selection.having) ||
                             question.kind == Question::Kind::kClusters;
    const bool may_show_records = !graph.kept.columns.empty() && !question.is_plain &&
                                  type_of_question(question.kind).shows_kept_columns;
    if (!needs_cells && !may_show_records) return request;

    Question by_own_ids = question;
    by_own_ids.ids_as_text = false;
    RowLayout layout =
        is_of_triangles
            ? layout_of_triangles(selection)
            : RowLayout(
                  table_of_question(question, graph.with_record_numbers()),
                  may_show_records ? graph.kept : KeptCells{.value_name = graph.kept.value_name},
                  id_field_of(by_own_ids));
    if (is_of_triangles && question.is_plain) layout.show_first(3);
    if (!needs_cells && !layout.shows_records()) return request;
    if (selection.by) layout.set_by(*selection.by, graph);
    request.table = layout.table();
    request.table.cells = layout.shown();
    for (Field& id :
         std::span(request.table.cells).first(question.ids_as_text ? request.table.ids : 0))
        id = {.name = id.name, .type = Field::Type::kText, .may_be_empty = id.may_be_empty};
    request.layout = std::make_shared<const RowLayout>(std::move(layout));
    return request;
}

}  // namespace trilith
