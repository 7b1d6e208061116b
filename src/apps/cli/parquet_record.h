// What `count` and `stats` print, as a Parquet table of one row.
#pragma once

#include <string>

namespace trilith::cli {

/// The columns are the numbers of a JSON object. Those of an inner object come after its name.
std::string parquet_record(const std::string& json);

}  // namespace trilith::cli
