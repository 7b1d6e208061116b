// Trilith lists the triangles of graphs larger than memory. This header brings the whole API.
#pragma once

#include "trilith/error.h"
#include "trilith/graph.h"
