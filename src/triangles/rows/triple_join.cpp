#include "triangles/rows/triple_join.h"

namespace trilith {
namespace {

char* store_narrow_id(char* to, Id id) { return store(to, low_half(id)); }

// In these a label is the id's own bytes.
const Format kNarrowIds = {
    "", "", bare_punctuation, NumberSpeller::of<store_narrow_id>(), copy_name, nullptr, nullptr};
const Format kWideIds = {"",        "",      bare_punctuation, NumberSpeller::of<store<Id>>(),
                         copy_name, nullptr, nullptr};

}  // namespace

TripleJoin::TripleJoin(const WorkPhase& phase, const Ids& ids, uint64_t edges, Rows& rows)
    : rows_(rows), threads_(phase.threads()) {
    const size_t bytes = phase.bytes();
    for (size_t column = joins_.size(); column-- > 0;) {
        const Format& format = column == 2        ? rows.format()
                               : ids.are_narrow() ? kNarrowIds
                                                  : kWideIds;
        joins_[column].emplace(phase.on_at_most(threads_), ids, format, column == 2 ? bytes / 2 : 0,
                               edges, stages_[column]);
        if (joins_[2]->has_all_labels()) return;
        threads_ = joins_[column]->threads();
    }
    catching_up_ = phase.budget().split(phase.bytes() / 3);
}

void TripleJoin::add(unsigned thread, const Row& row) {
    std::array<char, sizeof row + kBufferSlack> bytes;
    store(bytes.data(), row);
    const std::string_view none(bytes.data(), 0);
    if (joins_[0]) return go_on(thread, 0, {none, none, none}, bytes.data());
    joins_[2]->with_labels([&](const auto labels) {
        go_on(thread, 3, {labels[row.ranks[0]], labels[row.ranks[1]], labels[row.ranks[2]]},
              bytes.data());
    });
}

void TripleJoin::go_on(unsigned thread, size_t column,
                       const std::array<std::string_view, 3>& labels, const char* row) {
    const auto known = load<Row>(row);
    if (column == joins_.size()) {
        return rows_.writer(thread).add_row(
            [&](char* to, size_t i) { return copy_loosely(to, labels[i]); },
            std::span(known.figures).first(rows_.table().figures.size()));
    }
    LateJoin<Stage>& join = *joins_[column];
    join.with_labels([&](const auto resident) {
        join.add(thread, resident, labels[0], labels[1], std::span(known.ranks).subspan(column, 1),
                 {row, row, 0});
    });
}

bool TripleJoin::is_full() const {
    return std::ranges::any_of(joins_, [](const auto& join) { return join && join->is_full(); });
}

void TripleJoin::catch_up() {
    if (!joins_[0]) return;
    for (auto& join : joins_) join->catch_up(catching_up_);
}

}  // namespace trilith
