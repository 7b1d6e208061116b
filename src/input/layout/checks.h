// Checks of the reading that was chosen: the rows of one table have one shape, and the two ends of
// edges draw on one set of ids. A shape that fails them needs no reader, only a name.
#pragma once

#include <deque>

#include "input/layout/id_kind.h"

namespace trilith {

/// The endpoints of some thousands of rows, and each row's number of fields.
struct SampledEdges {
    std::vector<SampledIds> rows;
    std::vector<size_t> widths;
    std::deque<std::string> text;
    bool is_whole = false;
};

SampledEdges sample_edges(const Sample& data, uint64_t first_line, const Layout& layout);

/// For text ids. It refuses the input, or adds a doubt.
void check_reading(const Input& input, const SampledEdges& edges, Layout& layout);

}  // namespace trilith
