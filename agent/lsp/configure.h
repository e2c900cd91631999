#pragma once

// The config's policies as LSPs. Only the difference from the last config is applied.

#include "agent/lsp/database.h"

namespace headend::lsp {

// The database's settings and identity are already the new ones.
void apply_policies(Database& database, const Settings& before, const Identity& former_identity);
// Forgets what PCEs have set on these dynamic paths.
void revert_to_config(Database& database, const std::vector<PathId>& ids);

}  // namespace headend::lsp
