#pragma once

// What `policy add`, `delete`, `shutdown` and `enable` have changed in a running config.

#include <string>
#include <vector>

#include "agent/policy/model.h"
#include "fib/hash_table.h"

namespace headend::config {

// The edits are limited, because all are applied again each time that the file is loaded.
inline constexpr size_t kMostPolicyEdits = 2000;

struct PolicyEdit {
  enum class Kind : uint8_t { add, remove, shutdown, enable };

  Kind kind = Kind::add;
  std::string entry;  // to add: as one entry of `policies`, in YAML
  // In ascending order. Those of an entry are known once it has been read.
  std::vector<policy::PolicyKey> keys;
  std::string headend;  // empty for all
  std::string path;     // empty for the whole policy
  bool is_new = true;   // false when applied again: the file may have its policies by then
  // An unnamed path is numbered by its place, so after a reload `path` may name another. These are
  // hashes of the text of the paths that the edit first applied to, and of all paths of their
  // policies.
  HashSet<size_t> chosen_paths;
  HashSet<size_t> known_paths;
};

// Drops the earlier edits that the new one makes pointless.
void append_edit(std::vector<PolicyEdit>& edits, const PolicyEdit& edit);

}  // namespace headend::config
