#include "api/question.h"

#include "analysis/community/features.h"
#include "analysis/similarity/measures.h"
#include "graph/timed_triads.h"
#include "io/read/conditions/expression.h"
#include "io/read/spelling/duration.h"

namespace trilith {
namespace {

using Kind = Question::Kind;

constexpr auto kQuestionTypes = std::to_array<QuestionType>({
    {Kind::kTriangles, "list", true, true, true, true},
    {Kind::kTypeHistogram, "count", true, true, true},
    {Kind::kVertices, "vertices", false, true, true, true},
    {Kind::kEdges, "edges", false, true, false, true},
    {Kind::kTrusses, "truss"},
    {Kind::kTrussEdges, "truss"},
    {Kind::kTrussHistogram, "truss"},
    {Kind::kCommunities, "communities", false, false, true},
    {Kind::kCommunitySummary, "communities", false, false, true},
    {Kind::kPairs, "pairs"},
    {Kind::kClusters, "clusters"},
});

void require_of_question(bool holds, std::string_view fault) {
    if (!holds) throw UsageError(std::string(fault));
}

void check_selection(const Selection& selection, const QuestionType& type) {
    const Shard shard = selection.shard;
    require_of_question(type.takes_shards || (shard.index == 0 && shard.count == 1),
                        "only triangles can be taken in shards");
    require_of_question(shard.index < shard.count,
                        fmt::format("there is no shard {}/{}; they are numbered from 0 to N - 1",
                                    shard.index, shard.count));
    require_of_question(type.chooses_triangles || !chooses_triangles(selection),
                        fmt::format("{} goes by all triangles, and takes no {}, {} or {}",
                                    type.name, option("type"), option("within"), option("having")));
    require_of_question(type.takes_touching || !selection.touching,
                        fmt::format("{} takes no {}", type.name, option("touching")));
    types_of(selection);
    if (selection.within) std::ignore = Duration(*selection.within);
    require_of_question(
        !selection.since || selection.within,
        fmt::format("{} chooses timed triangles, and needs {}; to leave out earlier rows, give {}",
                    option("since"), option("within"), option("where")));
    if (selection.since) moment_of_since(*selection.since);
    require_of_question(
        selection.top.has_value() == selection.by.has_value(),
        fmt::format("{} and {} go together, as in {} {}", option("top"), option("by"),
                    option("top", "100"), option("by", "'sum(value)'")));
    if (selection.having) std::ignore = Expression(option("having"), *selection.having);
    if (selection.by) std::ignore = Expression(option("by"), *selection.by);
}

}  // namespace

const QuestionType& type_of_question(Kind kind) {
    const auto* found = std::ranges::find(kQuestionTypes, kind, &QuestionType::kind);
    require_of_question(found != kQuestionTypes.end(), "there is no such kind of question");
    return *found;
}

TriadSet types_of(const Selection& selection) {
    return (selection.within ? timed_types_named : triads_named)(selection.types);
}

void check_question(const Question& question, std::string_view kernel, std::string_view strategy) {
    const Kind kind = question.kind;
    const QuestionType& type = type_of_question(kind);
    check_selection(question.selection, type);
    if (kernel != "auto" || strategy != "auto") {
        require_of_question(
            !question.selection.within && kind != Kind::kPairs,
            fmt::format("{} are found by a method of their own; leave out {}{}",
                        kind == Kind::kPairs ? "the common neighbours of pairs" : "timed triangles",
                        kernel == "auto" ? option("strategy") : option("kernel"),
                        kind == Kind::kPairs ? "" : fmt::format(" with {}", option("within"))));
    }
    if (kind == Kind::kVertices) {
        features_named(question.features, nullptr);
    } else {
        require_of_question(
            question.features.empty() || kind == Kind::kEdges || kind == Kind::kPairs,
            fmt::format("{} takes no {}", type.name, option("with")));
        measures_named(question.features);
    }
    require_of_question(
        question.features.empty() || !chooses_triangles(question.selection),
        fmt::format("{} describes the whole graph, and does not go with {}, {} or {}",
                    option("with"), option("type"), option("within"), option("having")));
    require_of_question(kind != Kind::kTrussEdges || question.k >= 2, "the least truss is 2");
    require_of_question(
        type.name != "communities" || question.k >= 3,
        fmt::format("communities are joined by triangles, so {} must be at least 3", option("k")));
    require_of_question(
        kind != Kind::kPairs || question.pairs,
        fmt::format("pairs needs a table of them; give {}", option("pairs", "FILE")));
    if (kind != Kind::kClusters) return;
    require_of_question(
        question.similarity && question.neighbours,
        fmt::format("clusters needs both {} and {}, as in {} {}", option("similarity"),
                    option("neighbours"), option("similarity", "0.5"), option("neighbours", "4")));
    require_of_question(question.similarity >= 0.0 && question.similarity <= 1.0,
                        fmt::format("{} is a number from 0 to 1", option("similarity")));
}

}  // namespace trilith
