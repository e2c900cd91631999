#pragma once

// What `policy add`, `delete`, `shutdown` and `enable` have changed in a running config.

#include <string>
#include <vector>

#include "agent/policy/store.h"

namespace headend::config {

// Each is applied anew on top of every file that is loaded.
inline constexpr size_t kMostPolicyEdits = 2000;

struct PolicyEdit {
  enum class Kind : uint8_t { add, remove, shutdown, enable };

  Kind kind = Kind::add;
  std::string entry;      // to add: as one entry of `policies`, in YAML
  policy::PolicyKey key;  // of an entry that is added, it is known once that has been read
  std::string headend;    // empty for all
  std::string path;       // empty for the whole policy
  bool is_new = true;     // only then is a clash refused; later, the edit wins over the file
};

// Drops the earlier edits that the new one makes pointless.
void append_edit(std::vector<PolicyEdit>& edits, const PolicyEdit& edit);

}  // namespace headend::config
