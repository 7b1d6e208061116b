// The tables of Python, as the library reads them. Make and drop them with the GIL held.
#pragma once

#include "apps/python/objects.h"
#include "io/read/table/host_table.h"

namespace trilith::python {

/// For the capsule of an Arrow stream.
std::unique_ptr<HostTable> table_of_stream(const Object& capsule);

/// For a `Frame` of _tables.py, which hands over only the columns that are asked for.
std::unique_ptr<HostTable> table_of_frame(const Object& frame);

}  // namespace trilith::python
