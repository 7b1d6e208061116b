// Delta Lake, Iceberg and Hudi keep deleted and replaced rows in their data files. Only their logs
// tell which rows are alive, so such files are refused.
#pragma once

#include <string>
#include <string_view>

namespace trilith {

/// Throws if `path`, which lies in the directory or archive `container`, belongs to such a log.
void refuse_lake_log(std::string_view container, std::string_view path);

/// Throws if the folder, or any above it, holds such a log.
void refuse_lake_around(const std::string& folder);

}  // namespace trilith
