// Which columns of a table have which meaning. One binder decides that for text, Parquet and the
// tables of a host, from the options, the table before, and a sample.
#pragma once

#include <tuple>

#include "io/read/conditions/condition.h"
#include "io/read/table/cell_tally.h"
#include "io/read/table/column_names.h"
#include "io/read/table/id_census.h"
#include "trilith/error.h"
#include "trilith/input.h"

namespace trilith {

/// What KONECT, SNAP and Matrix Market say in their first comments.
struct Declared {
    bool is_symmetric = false;
    bool is_skew = false;
    /// A negative third column takes an edge away.
    bool has_removals = false;

    bool operator==(const Declared&) const = default;
};

/// What a table means for the next, which may be a further part of it.
struct TableShape {
    /// By column. They may also come from a comment, or from the table before.
    std::vector<std::string> names;
    /// The row that gave the names, if the table or one before it has such a row.
    std::vector<std::string> header;
    bool has_own_header = false;
    /// Of text without a header.
    std::vector<std::string> first_row;
    size_t width = 0;
    bool has_data = false;
    char delimiter = 0;  ///< 0 unless it is text.
    Declared declared;

    /// The columns in use, each at its slot. The first two are the ends.
    std::vector<size_t> columns = {0, 1};
    std::vector<ColumnStyle> styles = {{}, {}};
    Sharing ends_must_share = Sharing::kNothing;

    Columns ends() const { return {columns[0], columns[1]}; }
    bool operator==(const TableShape&) const = default;
};

struct Binding : TableShape {
    // Slots.
    std::optional<size_t> value;
    std::optional<size_t> time;
    std::optional<size_t> direction;  ///< Of arrows, or of Gephi's Type.
    std::optional<size_t> removal;
    std::vector<size_t> kept;
    /// Of the sample, by the places in a record.
    std::vector<CellTally> sampled_cells;
    std::optional<Condition> condition;
    /// In billionths. Earlier rows are left out.
    std::optional<int128_t> earliest;

    /// Not empty if the value is that entry of a Python dictionary.
    std::string value_key;
    bool has_dates = false;

    IdKind ids = IdKind::kAuto;
    /// Numeric ids are spelt as 7.0 or 7.000.
    bool has_fractions = false;
    /// One end has a type of numbers and the other is text, which may spell them in another way.
    bool has_numbers_among_names = false;
    /// What the ids of each end number, if they are to be named by that.
    std::array<std::string, 2> spaces;

    /// What was worked out beyond doubt, and is not plain to see.
    std::vector<std::string> notes;
    /// Unless it is empty, the table must not be read, and this says why.
    std::string doubt;

    /// Ids of two spaces never meet.
    Sharing sharing_to_check() const {
        return spaces[0] == spaces[1] ? ends_must_share : Sharing::kNothing;
    }
};

/// What an input is read by, beside its own content.
struct ReadContext {
    const InputOptions& options;
    /// Settled by the options, or by the first input that has rows.
    IdKind ids;
    const TableShape* before = nullptr;
    /// It is one of several files, or lies in a directory or an archive that was given.
    bool is_a_part = false;
};

/// A table lacks one of `InputOptions::keep`.
class NoColumnToKeep : public InputError {
public:
    NoColumnToKeep(std::string_view place, size_t number, std::vector<std::string> names)
        : InputError(std::string(place)), which(number), columns(std::move(names)) {}

    size_t which;
    std::vector<std::string> columns;
};

/// `binding` comes with its names, header and declarations.
void bind_table(const TableSample& sample, const ReadContext& context, Binding& binding);

/// Whether no flag says that the input is a list of edges, with ids just as they stand.
inline bool is_all_guessed(const InputOptions& options) {
    return options.format == "auto" && options.columns.empty() && options.ids == IdKind::kAuto;
}

/// Whether flags say that even a row like a header is an edge.
inline bool takes_any_names(const InputOptions& options) {
    return options.format != "auto" && options.ids == IdKind::kText;
}

inline auto members_of(ValueStyle& s) {
    return std::tie(s.decimal_mark, s.is_mark_presumed, s.has_bare_signs, s.currency);
}
inline auto members_of(ColumnStyle& s) {
    return std::tie(s.values, s.dates.format, s.dates.orders);
}
inline auto members_of(TableShape& t) {
    return std::tie(t.names, t.header, t.has_own_header, t.first_row, t.width, t.has_data,
                    t.delimiter, t.declared, t.columns, t.styles, t.ends_must_share);
}

}  // namespace trilith
