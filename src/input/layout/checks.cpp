#include "input/layout/checks.h"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "input/id_syntax.h"
#include "input/layout/sampled_rows.h"
#include "input/lines.h"

namespace trilith {
namespace {

constexpr size_t kLeastRowsToCheck = 5;

class ReadingCheck {
public:
    ReadingCheck(const Input& input, const SampledEdges& edges, Layout& layout)
        : input_(input), edges_(edges), rows_(edges.rows), layout_(layout) {
        for (const SampledIds& row : rows_) {
            for (const size_t end : {0U, 1U}) ++mentions_[row.ids[end]][end];
        }
    }

    void run() {
        refuse_two_blocks();
        if (layout_.doubts.empty()) doubt_ids_that_are_lists();
        if (layout_.doubts.empty()) doubt_marks();
        if (layout_.doubts.empty()) doubt_odd_rows();
    }

private:
    size_t times(std::string_view id) const {
        const auto found = mentions_.find(id);
        return found == mentions_.end() ? 0 : found->second[0] + found->second[1];
    }

    // A numbered list of names, which the pairs of numbers follow or may follow.
    void refuse_two_blocks() const {
        const auto is_pair = [](const SampledIds& row) {
            return parse_id(row.ids[0]) && parse_id(row.ids[1]);
        };
        const size_t first = is_pair(rows_[0]) ? 1 : 0;
        size_t end = first;
        while (end < rows_.size() && !is_pair(rows_[end]) &&
               parse_id(rows_[end].ids[0]) ==
                   parse_id(rows_[first].ids[0]).value_or(0) + (end - first))
            ++end;
        const auto rest = std::span(rows_).subspan(end);
        const auto is_named_once = [&](const SampledIds& row) { return times(row.ids[1]) == 1; };
        const bool is_list =
            rest.empty() ? !edges_.is_whole &&
                               std::ranges::all_of(std::span(rows_).subspan(first), is_named_once)
                         : std::ranges::all_of(rest.subspan(1), is_pair) && rest.size() >= 3;
        if (end - first < 3 || !is_list) return;
        input_.fail_at(rows_[first].line,
                       "the rows from here on look like a numbered table of vertices, not edges; "
                       "keep only the edges, or give --input-format edges if these are");
    }

    void doubt_ids_that_are_lists() {
        const SampledIds* first = nullptr;
        size_t lists = 0;
        for (const SampledIds& row : rows_) {
            for (const std::string_view id : row.ids) {
                const auto parts = split(id, " \t,;|[]");
                const bool are_ids =
                    std::ranges::all_of(parts, [&](auto part) { return times(part) > 0; });
                const bool are_numbers =
                    all_digits(row.ids[0]) && std::ranges::all_of(parts, all_digits);
                if (parts.size() < 2 || !(are_numbers || (are_ids && times(id) <= 2))) continue;
                if (lists++ == 0) first = &row;
            }
        }
        if (first == nullptr) return;
        layout_.doubts.push_back(
            {first->line,
             fmt::format("{} and {} were read as an edge, though a field seems to hold several "
                         "ids; {}, or give --input-format edges if it is one id",
                         excerpt(first->ids[0]), excerpt(first->ids[1]),
                         lists > 1 ? "give --input-format adjlist for lists of neighbours"
                                   : "repair the line")});
    }

    // What all ids of one end begin and end with, as far as it is punctuation or ends in some.
    std::array<std::string_view, 2> marks_of(size_t end) const {
        std::string_view head = rows_[0].ids[end];
        std::string_view tail = head;
        for (const SampledIds& row : rows_) {
            while (!row.ids[end].starts_with(head)) head.remove_suffix(1);
            while (!row.ids[end].ends_with(tail)) tail.remove_prefix(1);
        }
        return {head.substr(0, head.find_last_of("=([{<'\"") + 1),
                tail.substr(std::min(tail.find_first_of(";,.:)]}>'\""), tail.size()))};
    }

    void doubt_marks() {
        const std::array marks = {marks_of(0), marks_of(1)};
        const auto is_shared = [](const auto& mention) {
            return mention.second[0] > 0 && mention.second[1] > 0;
        };
        if (marks[0] == marks[1] || std::ranges::any_of(mentions_, is_shared)) return;
        const auto bare = [&](const SampledIds& row, size_t end) {
            const std::string_view id = row.ids[end].substr(marks[end][0].size());
            return id.substr(0, less(id.size(), marks[end][1].size()));
        };
        std::set<std::string_view> firsts;
        for (const SampledIds& row : rows_) firsts.insert(bare(row, 0));
        if (edges_.is_whole && std::ranges::none_of(rows_, [&](const SampledIds& row) {
                return firsts.contains(bare(row, 1));
            }))
            return;
        layout_.doubts.push_back(
            {0, fmt::format("the endpoints share no id, which leaves no triangle, since each end "
                            "has its own marks, as in {} and {}; remove those, or give "
                            "--input-format edges if they belong to the ids",
                            excerpt(rows_[0].ids[0]), excerpt(rows_[0].ids[1]))});
    }

    // A row that joins two ids of its own, and has a number of fields or a bracket like no other.
    void doubt_odd_rows() {
        const auto is_unbalanced = [](std::string_view id) {
            return (id.find_first_of("([{") == id.npos) != (id.find_first_of(")]}") == id.npos);
        };
        const auto has_bracket = [&](const SampledIds& row) {
            return std::ranges::any_of(row.ids, is_unbalanced);
        };
        const auto usual = narrow<size_t>(std::ranges::count(edges_.widths, layout_.width));
        const bool are_brackets_odd =
            4 * narrow<size_t>(std::ranges::count_if(rows_, has_bracket)) <= rows_.size();
        layout_.open.wider_rows_are_odd = usual == rows_.size();
        for (size_t i = 0; i < rows_.size(); ++i) {
            const SampledIds& row = rows_[i];
            const bool is_odd = (edges_.widths[i] != layout_.width && usual + 2 >= rows_.size() &&
                                 4 * usual >= 3 * rows_.size()) ||
                                (are_brackets_odd && has_bracket(row) &&
                                 (edges_.is_whole || edges_.widths[i] != layout_.width));
            if (!is_odd || times(row.ids[0]) > 1 || times(row.ids[1]) > 1) continue;
            layout_.doubts.push_back(
                {row.line, odd_row_doubt(fmt::format("{} {}", row.ids[0], row.ids[1]))});
            return;
        }
    }

    const Input& input_;
    const SampledEdges& edges_;
    const std::vector<SampledIds>& rows_;
    Layout& layout_;
    std::unordered_map<std::string_view, std::array<size_t, 2>> mentions_;  // At each end.
};

}  // namespace

SampledEdges sample_edges(const Sample& data, uint64_t first_line, const Layout& layout) {
    constexpr size_t kMostBytes = 256 * kKiB;
    SampledEdges edges;
    const std::string_view text = whole_lines(
        {data.text.substr(0, kMostBytes), data.whole && data.text.size() <= kMostBytes, ""});
    const bool saw_all = for_each_sampled_row(
        text, layout.dialect, first_line, kMostEvidenceRows,
        [&](const RowSplitter& row, uint64_t line) {
            const std::array ends = {row.field(layout.columns[0]), row.field(layout.columns[1])};
            if (ends[0].empty() || ends[1].empty() ||
                std::ranges::equal(row.fields(), layout.header))
                return;
            edges.rows.push_back(
                {line, {edges.text.emplace_back(ends[0]), edges.text.emplace_back(ends[1])}});
            edges.widths.push_back(row.fields().size());
        });
    edges.is_whole = saw_all && data.whole && data.text.size() <= kMostBytes;
    return edges;
}

void check_reading(const Input& input, const SampledEdges& edges, Layout& layout) {
    if (edges.rows.size() >= kLeastRowsToCheck) ReadingCheck(input, edges, layout).run();
}

std::string odd_row_doubt(std::string_view row) {
    return fmt::format(
        "{} was read as an edge, though it is unlike the other rows; remove the line if it is "
        "none, or give --input-format edges",
        excerpt(row));
}

}  // namespace trilith
