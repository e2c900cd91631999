#include "agent/config/policy_edit.h"

#include <algorithm>

namespace headend::config {

void append_edit(std::vector<PolicyEdit>& edits, const PolicyEdit& edit) {
  using enum PolicyEdit::Kind;
  if (edit.kind == remove && edit.path.empty()) {
    std::erase_if(edits, [&](const PolicyEdit& earlier) {
      return !earlier.keys.empty() && std::ranges::includes(edit.keys, earlier.keys) &&
             (edit.headend.empty() || edit.headend == earlier.headend);
    });
  }
  const auto overlaps = [&](const PolicyEdit& earlier) {
    return std::ranges::any_of(edit.keys, [&](const policy::PolicyKey& key) {
      return std::ranges::binary_search(earlier.keys, key);
    });
  };
  // Undoing a shutdown must not enable paths that were already shut down before it.
  const auto last = std::find_if(edits.rbegin(), edits.rend(), overlaps);
  if (edit.kind == enable && last != edits.rend() && last->kind == shutdown &&
      std::tie(last->keys, last->headend, last->path) ==
          std::tie(edit.keys, edit.headend, edit.path)) {
    edits.erase(std::next(last).base());
  } else {
    edits.push_back(edit);
  }
}

}  // namespace headend::config
