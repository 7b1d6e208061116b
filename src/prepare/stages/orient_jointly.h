// The stages of prepare/orient.h, among several peers or with a checkpoint.
//
// The peers each number and count their own rows, agree on the ranks, and sort a range of the keys.
// A checkpoint keeps the numbered rows, the degrees and the sorted keys.
#pragma once

#include "prepare/orient.h"
#include "prepare/stages/preparation.h"

namespace trilith {

/// `give_rows` is called once, and told whether the checkpoint leaves any need for them.
using GiveRows = std::function<NumberedRows(bool are_wanted)>;
Orientation orient_jointly(const GiveRows& give_rows, const Attributes& attributes,
                           const Preparation& preparation);

}  // namespace trilith
