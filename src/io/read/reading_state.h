// How far a reading has come, and what it has found beside the edges. It is a value, so another
// process can go on from it.
#pragma once

#include "io/read/input_queue.h"
#include "io/read/open_input.h"

namespace trilith {

/// A place among all the files of a graph.
struct Place {
    uint64_t entry = 0;
    uint64_t offset = 0;

    auto operator<=>(const Place&) const = default;  // NOLINT(modernize-use-nullptr)
};
inline constexpr Place kAfterAllFiles = {UINT64_MAX, 0};

/// The place after that many bytes, or the nearest at which reading could begin.
Place place_after(const InputFiles& files, uint64_t bytes);
uint64_t bytes_before(const InputFiles& files, Place place);

struct Bookmark {
    Place place;
    History history = {};  ///< Of the files before.

    bool operator==(const Bookmark&) const = default;
};

struct Remark {
    /// What holds for many parts of one file has one key, and is said of the first only.
    uint64_t key;
    std::string text;
};

class Findings {
public:
    std::vector<InputReport> inputs;
    uint64_t rows_filtered = 0;
    IdCensus ids;
    /// What the two ends must share, and the refusal that stands if they do not.
    Sharing sharing = Sharing::kNothing;
    std::string unless_ends_share;

    /// Only the first reports and remarks are kept, since they take memory that no plan allows for.
    bool has_room_for_reports() const;
    void keep(InputReport report);

    /// These two tell `listener`, unless it is null, what has not been said yet.
    void add(const Remark& remark, Monitor* listener);
    void append(const Findings& later, Monitor* listener);

    /// Throws an InputError for what only all inputs together can show.
    void check(bool has_rows) const;

    friend auto members_of(Findings& all) {
        return std::tie(all.inputs, all.rows_filtered, all.ids, all.sharing, all.unless_ends_share,
                        all.remarks_, all.report_bytes_);
    }

private:
    std::vector<Remark> remarks_;
    size_t report_bytes_ = 0;
};

struct ReadingState {
    /// Where it goes on.
    Bookmark next;
    /// Whether that is only near the start of a row, and has to be found.
    bool is_rough = false;
    /// Whether `account` lacks the first rows of the file. Such a file is not checked as a whole.
    bool lacks_start = false;
    /// Of the rows before, in that file.
    Account account = {};

    /// Where it did begin, as soon as that is known.
    std::optional<Bookmark> first = {};
    /// The account of a file whose start it lacked, and whose end it has reached.
    std::optional<Account> first_account = {};
    Findings findings = {};
};

inline auto members_of(History& h) {
    return std::tie(h.ids, h.names_spaces, h.has_bare_ids, h.bare_space, h.last_table,
                    h.whole_part);
}
inline auto members_of(Bookmark& mark) { return std::tie(mark.place, mark.history); }
inline auto members_of(Remark& r) { return std::tie(r.key, r.text); }
inline auto members_of(EndpointColumn& column) { return std::tie(column.number, column.name); }
inline auto members_of(InputReport& r) {
    return std::tie(r.path, r.member, r.codec, r.format, r.encoding, r.delimiter, r.lines_skipped,
                    r.header, r.columns, r.ids, r.notes, r.doubts, r.first_edges, r.flags, r.rows);
}
inline auto members_of(ReadingState& s) {
    return std::tie(s.next, s.is_rough, s.lacks_start, s.account, s.first, s.first_account,
                    s.findings);
}

}  // namespace trilith
