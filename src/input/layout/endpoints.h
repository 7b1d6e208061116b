// Chooses the two endpoint columns. They are two that draw on one set of ids: a relation has few
// values, a row number never repeats, and a time is shared with nothing. Names are evidence too.
// The first two columns are the default, and give way only to strong evidence.
#pragma once

#include "input/layout/column_evidence.h"

namespace trilith {

enum class Ground {
    kPlain,     ///< The default or the header, beyond doubt.
    kNames,     ///< Two names that belong together, which the data bears out.
    kData,      ///< Other columns, which the data shows to be the endpoints.
    kDoubtful,  ///< The likelier of two readings.
};

struct EndpointChoice {
    Columns columns;
    Ground ground = Ground::kPlain;
    Columns rival = {};  ///< The reading that was not chosen, unless the ground is plain.
};

enum class NamesFrom { kHeader, kComment };

/// `names` may be empty. `usual` is the default, which is not the first two after an index.
EndpointChoice choose_endpoints(const TableEvidence& table, std::span<const std::string> names,
                                NamesFrom origin, Columns usual);

}  // namespace trilith
