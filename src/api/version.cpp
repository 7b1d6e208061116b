#include "trilith/settings.h"

namespace trilith {

std::string_view version() { return TRILITH_VERSION; }

}  // namespace trilith
