// Chooses the two endpoint columns where no flag gives them: the only two; or those whose names can
// mean nothing else; or the one pair that plainly draws on one set of ids; or, with no header, the
// first two.
#pragma once

#include "io/read/table/column_evidence.h"
#include "io/read/table/id_census.h"

namespace trilith {

struct EndpointChoice {
    enum Ground { kPlace, kNames, kData };

    Columns columns;
    Ground ground = kPlace;
    Sharing must_share = Sharing::kNothing;
    /// Not empty if no rule is plainly met. It says why, and what to give.
    std::string doubt = {};
};

/// `taken` are the columns that have another use. The table has at least two beside those.
/// The key of a folder is the same in all rows of a file, so it is no end of a file on its own.
EndpointChoice choose_endpoints(const TableSample& sample, const TableEvidence& table,
                                std::span<const size_t> taken, bool may_use_keys);

/// As in "--columns 2,3 (who, whom)".
std::string flag_for(Columns columns, std::span<const std::string> names,
                     bool labels_come_first = false);
/// For ends that do not share what they had to.
std::string unshared_fault(Sharing needed, const std::string& flag);

}  // namespace trilith
