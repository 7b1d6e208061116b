// Messages as Python's users read them: with keywords in the place of flags.
#pragma once

#include "trilith/error.h"

namespace trilith::python {

/// As in ids='text'.
std::string as_keyword(const OptionMention& mention);
std::string message_of(const std::exception& failure);

}  // namespace trilith::python
