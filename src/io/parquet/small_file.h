// Reads a small file at once, where each of its headers and pages would take a system call.
#pragma once

#include <memory>

#include "storage/storage.h"

namespace trilith::parquet {

/// A copy in memory, or else the file itself.
std::shared_ptr<const Storage> held_if_small(std::shared_ptr<const Storage> file);

}  // namespace trilith::parquet
