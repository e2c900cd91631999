#pragma once

// Records the SR Policy and the candidate path identifier of each LSP of one PCC, and checks later
// reports against them (RFC 9862 sections 4.1 and 4.2).

#include <map>
#include <set>

#include "agent/pcep/message.h"

namespace headend::pce {

class PolicyRegister {
 public:
  // Takes note of a report's association, or says why it cannot. The item has no other fault.
  std::optional<pcep::Fault> enter(uint32_t plsp_id, const pcep::Item& item);
  void remove(uint32_t plsp_id);

 private:
  using Identity = std::pair<std::pair<fib::Address, pcep::PolicyIdentifier>, pcep::PathIdentifier>;

  std::map<uint32_t, Identity> by_plsp_id_;
  std::set<Identity> taken_;
};

}  // namespace headend::pce
