#pragma once

// What PCEs have created can stand in the way of the config's paths: it may have their name or
// their identifier, or fill their policy. These checks change nothing.

#include "agent/lsp/database.h"

namespace headend::lsp {

// Compares the configured paths of one policy with the paths that PCEs have now.
class Clashes {
 public:
  Clashes(const Database& database, const policy::PolicyKey& key);

  // Why the path cannot be added. It is empty if no PCE's path has its name or its identifier.
  std::string of(const ConfiguredPath& wanted) const;

 private:
  const Database& database_;
  // Only a path with the config's Protocol-Origin can have the identifier of a configured one.
  std::vector<PathId> of_config_origin_;
};

// Why new settings must be refused; empty if they can be applied. They are refused if they would
// take a policy past its limit of paths, or replace a path with one that cannot be added.
std::string why_refused(const Database& database, const Settings& settings,
                        const Identity& identity);

}  // namespace headend::lsp
