// Writes rows that are three ranks in any order, and figures. Unless all labels are in memory, a
// row goes through three late joins: two that fetch an id each, and one that spells it.
#pragma once

#include "io/write/rows.h"
#include "triangles/rows/late_join.h"

namespace trilith {

class TripleJoin {
public:
    using Row = RankedRow;

    /// It takes up to half of the phase. What may wait is in proportion to `edges`.
    TripleJoin(const WorkPhase& phase, const Ids& ids, uint64_t edges, Rows& rows);

    /// Those that may add rows.
    Threads threads() const { return threads_; }
    void add(unsigned thread, const Row& row);

    bool is_full() const;
    /// No other thread may be running.
    void catch_up();

private:
    // What takes a row that has the labels up to that column.
    struct Stage {
        TripleJoin* join;
        size_t column;

        RowShape shape() const { return {column, sizeof(Row), 0}; }
        template <class Label>
        void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t /*one*/,
                     const Label& label, Payload payload) const {
            std::array labels = {u, v, v};
            labels[column] = label(0);
            join->go_on(thread, column + 1, labels, payload.shared);
        }
        void flush() const {}
    };

    void go_on(unsigned thread, size_t column, const std::array<std::string_view, 3>& labels,
               const char* row);

    Rows& rows_;
    Threads threads_;
    std::array<Stage, 3> stages_ = {{{this, 0}, {this, 1}, {this, 2}}};
    std::array<std::optional<LateJoin<Stage>>, 3> joins_;
    Budget catching_up_;
};

}  // namespace trilith
