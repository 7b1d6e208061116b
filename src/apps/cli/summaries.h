// The texts that describe a graph or a run.
#pragma once

#include <string>

#include "apps/cli/input_summaries.h"
#include "trilith/estimate.h"
#include "trilith/values.h"

namespace trilith::cli {

std::string stats_text(const Stats& stats);
std::string stats_json(const Stats& stats);
std::string estimate_text(const Estimate& estimate);
std::string estimate_json(const Estimate& estimate);
Json phases_json(std::span<const Phase> phases);
Json report_json(const Totals& totals, const Report& report,
                 const std::optional<Compression>& compression = {});
std::string compression_text(const Totals& totals, const Compression& compression);

}  // namespace trilith::cli
