// Reads a list of vertices: a table like any other, whose ids are in the column named id or else in
// the first.
#pragma once

#include "io/bytes/input_files.h"
#include "io/read/table/cell.h"

namespace trilith {

class IdList {
public:
    /// It takes the memory that it needs from the phase. Blanks part the fields of text only if the
    /// ids are numbers, since names may hold them.
    IdList(const std::string& path, bool are_numbers, const WorkPhase& phase);

    /// No cell is null.
    void for_each(const std::function<void(const Cell&)>& take) const;

private:
    const WorkPhase& phase_;
    bool are_numbers_;
    InputFiles files_;
    Budget buffers_;
    Budget codecs_;
};

}  // namespace trilith
