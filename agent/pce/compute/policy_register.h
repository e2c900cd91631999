#pragma once

// Records the SR Policy and the candidate path identifier of each LSP of one PCC, and checks later
// reports against them (RFC 9862 sections 4.1 and 4.2).

#include <map>
#include <set>

#include "agent/pcep/message.h"
#include "fib/hash_table.h"

namespace headend::pce {

class PolicyRegister {
 public:
  // Takes note of a report's association, or says why it cannot. The item has no other fault.
  std::optional<pcep::Fault> enter(uint32_t plsp_id, const pcep::Item& item);
  // Takes note of the binding SIDs in the report of a path that has been entered.
  void enter_bindings(const pcep::LspObject& lsp);
  // Whether a report has given a policy a binding SID of another. That need not last: when a SID
  // moves, the new holder may be reported first.
  bool has_contested_bindings() const { return !contested_.empty(); }
  // A fault for each of those that two policies still have.
  std::vector<pcep::Fault> take_binding_conflicts();
  void remove(uint32_t plsp_id);

 private:
  using Policy = std::pair<fib::Address, pcep::PolicyIdentifier>;
  using Identity = std::pair<Policy, pcep::PathIdentifier>;

  void release_binding(const fib::Sid& sid, uint32_t plsp_id);

  std::map<uint32_t, Identity> by_plsp_id_;
  std::set<Identity> taken_;
  // For each binding SID, how many paths of each policy have it.
  HashMap<fib::Sid, std::map<Policy, size_t>> holders_;
  std::map<uint32_t, std::vector<fib::Sid>> bindings_;  // by PLSP-ID
  HashSet<fib::Sid> contested_;
};

}  // namespace headend::pce
