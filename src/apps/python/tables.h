// The tables of Python, as the library reads them. Make and drop them with the GIL held.
#pragma once

#include <pybind11/pybind11.h>

#include "io/read/table/host_table.h"

namespace trilith::python {

/// For the capsule of an Arrow stream.
std::unique_ptr<HostTable> table_of_stream(const pybind11::capsule& capsule);

/// For a `Frame` of _tables.py, which hands over only the columns that are asked for.
std::unique_ptr<HostTable> table_of_frame(const pybind11::object& frame);

}  // namespace trilith::python
