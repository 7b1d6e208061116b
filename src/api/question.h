// The one table of questions, and the checks that need no graph. Every front end meets them.
#pragma once

#include "graph/triads.h"
#include "trilith/rows.h"

namespace trilith {

struct QuestionType {
    Question::Kind kind;
    /// The command that asks it.
    std::string_view name;
    bool takes_shards = false;
    /// It can go by only some triangles: those of --type, --within and --having.
    bool chooses_triangles = false;
    bool takes_touching = false;
    bool shows_kept_columns = false;
};

const QuestionType& type_of_question(Question::Kind kind);

/// `kernel` and `strategy` are as the settings name them. Throws a UsageError.
void check_question(const Question& question, std::string_view kernel, std::string_view strategy);

TriadSet types_of(const Selection& selection);
/// Whether only some of the graph's triangles count.
inline bool chooses_triangles(const Selection& selection) {
    return selection.within || selection.having || !selection.types.empty();
}

}  // namespace trilith
