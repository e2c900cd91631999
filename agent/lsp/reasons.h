#pragma once

#include "agent/lsp/database.h"

namespace headend::lsp {

// One sentence on why a path is not the active one; empty if it is. For a path that has no
// segments, it says what the path is waiting for.
std::string why_not_active(const Database& database, PathId id);
// The part of that sentence on why a path has no segments.
std::string what_it_waits_for(const Database& database, PathId id);

}  // namespace headend::lsp
