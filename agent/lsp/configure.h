#pragma once

// The config's policies as LSPs. Only the difference from the last config is applied.

#include "agent/lsp/database.h"

namespace headend::lsp {

// The config's paths that could not be added, because of what a PCE has created.
struct LeftOut {
  size_t count = 0;
  std::string first;     // the alert that names the first, and the cause
  size_t added_now = 0;  // those that the last config had to leave out, and this one has not
};

// A sentence for each of the policy's paths that is left out.
std::vector<std::string> left_out_of(const Database& database, const policy::PolicyKey& key);

// The database's settings and identity are already the new ones.
LeftOut apply_policies(Database& database, const Settings& before, const Identity& former_identity);
// Forgets what PCEs have set on these dynamic paths.
void revert_to_config(Database& database, const std::vector<PathId>& ids);

}  // namespace headend::lsp
