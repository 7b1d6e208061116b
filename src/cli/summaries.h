// The texts that describe a graph or a run.
#pragma once

#include <string>

#include "trilith/values.h"

namespace trilith::cli {

/// What `count` writes, in an output of that format.
std::string count_in(const std::string& format, uint64_t count);

std::string stats_text(const Stats& stats);
std::string stats_json(const Stats& stats);
std::string report_json(const Totals& totals, const Report& report,
                        const std::optional<Compression>& compression = {});
std::string compression_text(const Totals& totals, const Compression& compression);

}  // namespace trilith::cli
