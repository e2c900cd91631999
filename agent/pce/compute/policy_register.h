#pragma once

// Records the SR Policy and the candidate path identifier of each LSP of one PCC, and checks later
// reports against them (RFC 9862 sections 4.1 and 4.2).

#include <absl/container/flat_hash_map.h>

#include <map>
#include <set>

#include "agent/pcep/message.h"

namespace headend::pce {

class PolicyRegister {
 public:
  // Takes note of a report's association, or says why it cannot. The item has no other fault.
  std::optional<pcep::Fault> enter(uint32_t plsp_id, const pcep::Item& item);
  // Takes note of the binding SIDs in the report of a path that has been entered. Returns a fault
  // if another policy holds one of them, which then stays with that policy.
  std::optional<pcep::Fault> enter_bindings(const pcep::LspObject& lsp);
  void remove(uint32_t plsp_id);

 private:
  using Identity = std::pair<std::pair<fib::Address, pcep::PolicyIdentifier>, pcep::PathIdentifier>;

  void release_bindings(uint32_t plsp_id);

  std::map<uint32_t, Identity> by_plsp_id_;
  std::set<Identity> taken_;
  // The PLSP-IDs that have each binding SID, which are all of one policy; and the reverse.
  absl::flat_hash_map<fib::Sid, std::set<uint32_t>> holders_;
  std::map<uint32_t, std::vector<fib::Sid>> bindings_;
};

}  // namespace headend::pce
