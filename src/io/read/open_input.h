// An input whose layout has been decided, with its reader, and the report of both.
#pragma once

#include "graph/packed_column.h"
#include "io/read/formats/format.h"

namespace trilith {

/// What the inputs so far mean for the next.
struct History {
    IdKind ids = IdKind::kAuto;
    bool names_spaces = false;
    /// Whether ids have been taken without a space, and the one that was declared for them.
    bool has_bare_ids = false;
    std::string bare_space = {};
    std::optional<TableShape> last_table = {};
    /// The first part of a directory or archive, if it is a whole graph by its own header.
    std::string whole_part = {};

    bool operator==(const History&) const = default;
};

/// An input has shown that those before it should have had their spaces named. They can be read
/// again with `History::names_spaces` set from the start.
class SpacesDiffer : public InputError {
public:
    using InputError::InputError;
};

/// For an input that is not read front to back. One from a pipe or a codec is copied to scratch
/// space.
PreparedBytes bytes_at_any_offset(Input& input, Pages& pages);

struct OpenInput {
    explicit OpenInput(Input opened) : input(std::move(opened)) {}

    /// Decides the layout, and makes the reader. The caller must look at the layout's doubt.
    void decide(History& history, Reading& reading);

    InputReport report(const InputOptions& options) const;
    /// Of the whole input, once its reader has finished.
    RowCounts rows() const;

    Input input;
    Layout layout;
    std::unique_ptr<Reader> reader;
};

bool holds_prepared_graph(Input& input);
InputReport report_of_prepared_graph(const Input& input);
[[noreturn]] void fail_beside_prepared_graph(const Input& input);

}  // namespace trilith
