#include "io/read/formats/account.h"

#include <algorithm>

namespace trilith {

void Account::note_length(RowLength length) {
    if (lengths.size() < kTooManyLengths &&
        std::ranges::find(lengths, length.fields, &RowLength::fields) == lengths.end())
        lengths.push_back(length);
}

void Account::append(const Account& next) {
    if (rows.bad == 0) {
        bad_line = lines + next.bad_line;
        bad_cause = next.bad_cause;
    }
    for (const auto count :
         {&RowCounts::edges, &RowCounts::comments, &RowCounts::blank, &RowCounts::above_data,
          &RowCounts::bad, &RowCounts::other, &RowCounts::filtered})
        rows.*count += next.rows.*count;
    for (const auto& edge : next.first_edges) {
        if (first_edges.size() < kFirstEdges) first_edges.push_back(edge);
    }
    for (const auto [fields, line] : next.lengths) note_length({fields, lines + line});
    for (const size_t row : {0U, 1U}) top_mentions[row] += next.top_mentions[row];
    ids.add(next.ids);
    lines += next.lines;
}

std::string Account::note_of_bad_rows(uint64_t first_line) const {
    return fmt::format("skipped {} bad row{}; the first is number {}, where {}", rows.bad,
                       rows.bad == 1 ? "" : "s", first_line + bad_line, bad_cause);
}

}  // namespace trilith
