// Ids that a user lists beside the graph, and the vertices that they stand for.
#pragma once

#include "graph/ids.h"
#include "io/read/table/cell.h"
#include "storage/work_phase.h"

namespace trilith {

/// Its ids are numbers like those of `like` for as long as they all can be, and otherwise names.
class IdListWriter {
public:
    IdListWriter(const Ids& like, Pages& pages)
        : like_(like),
          pages_(pages),
          are_names_(like.are_names),
          writer_(std::in_place, pages, are_names_) {}

    /// The cell is not null. Throws a RowFault if it can be no id.
    void add(const Cell& cell);
    Ids finish();

private:
    Ids like_;
    Pages& pages_;
    bool are_names_;
    std::optional<IdsWriter> writer_;
    std::string room_;
};

/// For each of `listed`: one more than its rank among `ids`, or 0 if they lack it.
Column<uint32_t> find_ranks(const Ids& listed, const Ids& ids, const WorkPhase& phase);

/// Notes how many of the ids that `flag` gave the graph lacks, if any.
void note_lacking(const Ids& listed, const Column<uint32_t>& ranks, std::string_view flag,
                  Monitor& monitor);

/// For a message.
std::string shown_id(const Ids& ids, uint64_t index);

}  // namespace trilith
