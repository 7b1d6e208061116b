// A prepared graph that is given as the input.
#pragma once

#include "graph/prepared_file.h"
#include "io/read/input_queue.h"

namespace trilith {

struct PreparedInput {
    PreparedBytes file;
    PreparedGraph graph;
};

/// It uses `first` up. It throws if the graph cannot honour the options, or another input follows.
PreparedInput open_prepared_input(Input& first, InputQueue& rest, const InputOptions& options,
                                  Pages& pages);

}  // namespace trilith
