// Makes a graph of a table in the host's memory.
#pragma once

#include "io/read/table/host_table.h"
#include "trilith/graph.h"

namespace trilith {

struct HostTables {
    static Graph read(HostTable& table, const Settings& settings, const InputOptions& given);
    /// As `Graph::store` does.
    static PairList store_pairs(Graph& graph, HostTable& table);
};

}  // namespace trilith
