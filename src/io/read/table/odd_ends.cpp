#include "io/read/table/odd_ends.h"

#include <utf8proc.h>

#include <map>
#include <memory>
#include <set>

#include "io/read/spelling/id_syntax.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

using Ends = std::array<std::string, 2>;

std::vector<Ends> sampled_ends(const TableSample& sample, Columns ends) {
    constexpr size_t kRows = 1024;
    constexpr size_t kLongest = 128;
    std::vector<Ends> rows;
    for (const size_t end : {0U, 1U}) {
        const std::span<const Cell> cells = sample.cells_of(ends[end], kRows);
        rows.resize(cells.size());
        for (size_t row = 0; row < cells.size(); ++row) {
            if (cells[row].text().size() <= kLongest) rows[row][end] = cells[row].text();
        }
    }
    std::erase_if(rows, [](const Ends& row) { return row[0].empty() || row[1].empty(); });
    return rows;
}

std::string folded(std::string_view id) {
    if (is_ascii(id)) return lowercase(id);
    utf8proc_uint8_t* text = nullptr;
    const utf8proc_ssize_t size = utf8proc_map(
        as_bytes(id.data()), std::ssize(id), &text,
        static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD));
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(text, std::free);
    return std::string(
        size < 0 ? id
                 : std::string_view(reinterpret_cast<const char*>(text), narrow<size_t>(size)));
}

class SampledEnds {
public:
    SampledEnds(const TableSample& sample, Columns ends)
        : rows_(sampled_ends(sample, ends)), is_whole_(sample.rows <= rows_.size()) {
        for (const Ends& row : rows_) {
            for (const size_t end : {0U, 1U}) ++mentions_[row[end]][end];
        }
    }

    std::string fault() const {
        if (rows_.size() < 2) return "";
        if (begins_with_vertices())
            return fmt::format(
                "the first rows look like a numbered table of vertices, not edges; keep only the "
                "edges, or give {} if these are",
                option("input-format", "edges"));
        for (const Ends& row : rows_) {
            for (const std::string& id : row) {
                if (holds_several(id, row)) return list_fault(id);
            }
        }
        if (!have_marks_of_their_own()) return "";
        return fmt::format(
            "the endpoints share no id, which leaves no triangle, since each end has its own "
            "marks, as in {} and {}; remove those, or give {} if they belong to the ids",
            excerpt(rows_[0][0]), excerpt(rows_[0][1]), option("input-format", "edges"));
    }

    void note_lookalikes(std::vector<std::string>& notes) const {
        std::map<std::string, std::string_view> spellings;
        for (const auto& [id, times] : mentions_) {
            const std::string_view other = spellings.try_emplace(folded(id), id).first->second;
            if (other == id) continue;
            return notes.push_back(
                fmt::format("{} and {} differ only in letter case or Unicode form, and are two "
                            "vertices, since ids stay as typed",
                            excerpt(other), excerpt(id)));
        }
    }

private:
    size_t times(std::string_view id) const {
        const auto found = mentions_.find(id);
        return found == mentions_.end() ? 0 : found->second[0] + found->second[1];
    }

    // A numbered list of names, which the pairs of numbers follow or may follow.
    bool begins_with_vertices() const {
        const auto is_pair = [](const Ends& row) { return parse_id(row[0]) && parse_id(row[1]); };
        const size_t first = is_pair(rows_[0]) ? 1 : 0;
        const Id start = parse_id(rows_[first][0]).value_or(0);
        size_t end = first;
        while (end < rows_.size() && !is_pair(rows_[end]) &&
               parse_id(rows_[end][0]) == start + (end - first) && times(rows_[end][1]) == 1)
            ++end;
        const auto rest = std::span(rows_).subspan(end);
        return end - first >= 3 &&
               (rest.empty() ? !is_whole_
                             : rest.size() >= 3 && std::ranges::all_of(rest.subspan(1), is_pair));
    }

    // Blanks are usual inside names, so they part only numbers.
    bool holds_several(std::string_view id, const Ends& row) const {
        const auto numbers = split(id, " \t,;|[]{}");
        if (numbers.size() > 1 && all_digits(row[0]) && std::ranges::all_of(numbers, all_digits))
            return true;
        const auto is_id = [&](std::string_view part) { return times(trimmed(part)) > 0; };
        const auto names = split(id, ",;|[]{}'");
        return (names.size() > 1 && times(id) <= 2 && std::ranges::all_of(names, is_id)) ||
               (numbers.size() > 2 && std::ranges::all_of(numbers, is_id));
    }

    // What all ids of one end begin and end with, as far as it is punctuation or ends in some.
    std::array<std::string_view, 2> marks_of(size_t end) const {
        std::string_view head = rows_[0][end];
        std::string_view tail = head;
        for (const Ends& row : rows_) {
            while (!row[end].starts_with(head)) head.remove_suffix(1);
            while (!row[end].ends_with(tail)) tail.remove_prefix(1);
        }
        return {head.substr(0, head.find_last_of("=([{<'\"") + 1),
                tail.substr(std::min(tail.find_first_of(";,.:)]}>'\""), tail.size()))};
    }

    bool have_marks_of_their_own() const {
        const std::array marks = {marks_of(0), marks_of(1)};
        const auto is_shared = [](const auto& mention) {
            return mention.second[0] > 0 && mention.second[1] > 0;
        };
        if (marks[0] == marks[1] || std::ranges::any_of(mentions_, is_shared)) return false;
        const auto bare = [&](const Ends& row, size_t end) {
            const auto id = std::string_view(row[end]).substr(marks[end][0].size());
            return id.substr(0, less(id.size(), marks[end][1].size()));
        };
        std::set<std::string_view> firsts;
        for (const Ends& row : rows_) firsts.insert(bare(row, 0));
        return !is_whole_ || std::ranges::any_of(rows_, [&](const Ends& row) {
            return firsts.contains(bare(row, 1));
        });
    }

    std::vector<Ends> rows_;
    bool is_whole_;
    std::map<std::string_view, std::array<size_t, 2>> mentions_;  // At each end.
};

}  // namespace

std::string fault_of_ends(const TableSample& sample, Columns ends,
                          std::vector<std::string>& notes) {
    const SampledEnds sampled(sample, ends);
    sampled.note_lookalikes(notes);
    return sampled.fault();
}

bool is_list_of_ids(std::string_view cell, std::string_view other) {
    const auto stem_of = [](std::string_view id) {
        return id.substr(0, id.find_last_not_of("0123456789") + 1);
    };
    const auto is_address = [](std::string_view part) {
        return part.find('.', part.find('@')) != part.npos && !contains(part, "/");
    };
    const auto is_like_other = [&](std::string_view part) {
        return stem_of(other) != other && stem_of(trimmed(part)) == stem_of(other);
    };
    const auto parts = split(cell, ",;|");
    return std::ranges::count_if(parts, is_address) > 1 ||
           (parts.size() > 1 && std::ranges::all_of(parts, is_like_other));
}

std::string list_fault(std::string_view cell) {
    return fmt::format(
        "{} seems to hold several ids; put each edge in a row of its own, or give {} for lists of "
        "neighbours, or {} if it is one id",
        excerpt(cell), option("input-format", "adjlist"), option("ids", "text"));
}

}  // namespace trilith
