#include "input/formats/account.h"

#include <algorithm>

namespace trilith {

void Sighting::note(uint64_t at_line, std::string_view seen, uint64_t times) {
    constexpr size_t kKeptBytes = 256;
    if (count == 0) {
        line = at_line;
        text = seen.substr(0, kKeptBytes);
    }
    count += times;
}

void IdSketch::insert(uint64_t hash) {
    constexpr size_t kKept = 256;
    const auto place = std::ranges::lower_bound(least_, hash);
    if (place != least_.end() && *place == hash) return;
    least_.insert(place, hash);
    if (least_.size() <= kKept) return;
    limit_ = least_.back();
    least_.pop_back();
}

void IdSketch::add(const IdSketch& other) {
    for (const uint64_t hash : other.least_) add(hash);
}

bool IdSketch::meets(const IdSketch& other) const {
    return std::ranges::any_of(
        least_, [&](uint64_t hash) { return std::ranges::binary_search(other.least_, hash); });
}

void Account::note_length(RowLength length) {
    if (lengths.size() < kTooManyLengths &&
        std::ranges::find(lengths, length.fields, &RowLength::fields) == lengths.end())
        lengths.push_back(length);
}

void Account::append(const Account& next) {
    for (const auto count :
         {&RowCounts::edges, &RowCounts::comments, &RowCounts::blank, &RowCounts::above_data,
          &RowCounts::bad, &RowCounts::other, &RowCounts::filtered})
        rows.*count += next.rows.*count;
    for (const auto kind :
         {&Account::bad_rows, &Account::placeholders, &Account::fitting_comments,
          &Account::swallowed_rows, &Account::odd_rows, &Account::wider_rows, &Account::removals,
          &Account::stored_zeros, &Account::literals, &Account::open_end}) {
        const Sighting& seen = next.*kind;
        (this->*kind).note(lines + seen.line, seen.text, seen.count);
    }
    for (const auto& edge : next.first_edges) {
        if (first_edges.size() < kFirstEdges) first_edges.push_back(edge);
    }
    for (const auto [fields, line] : next.lengths) note_length({fields, lines + line});
    for (const size_t end : {0U, 1U}) ends[end].add(next.ends[end]);
    ends_meet = ends_meet || next.ends_meet || ends[0].meets(ends[1]);
    has_utf8 |= next.has_utf8;
    has_windows_1252 |= next.has_windows_1252;
    lines += next.lines;
}

}  // namespace trilith
