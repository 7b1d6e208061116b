// Reads and writes prepared files. docs/prepared-format.md describes them.
#pragma once

#include "graph/packed_column.h"
#include "graph/prepared_graph.h"
#include "runtime/file.h"
#include "runtime/monitor.h"

namespace trilith {

inline constexpr std::string_view kPreparedMagic = "\x89TRILITH\r\n\x1a\n";

/// Each peer has a part of every column, and the totals of the whole. Returns the fingerprint.
uint64_t write_prepared(const PreparedGraph& graph, const WorkPhase& phase,
                        const OrderedOutput& output, Cluster& cluster = Cluster::alone());

/// Reads only the header and the footer; the columns are read as they are used.
PreparedGraph open_prepared(const PreparedBytes& file);

/// `graph` has been opened from the file.
PreparedReport describe_prepared(const PreparedBytes& file, const PreparedGraph& graph);

/// A regular file, read in place.
PreparedBytes bytes_of_file(File file, Monitor& monitor);

/// True for a regular file that holds a prepared graph, uncompressed.
bool is_prepared_file(const std::string& path);

}  // namespace trilith
