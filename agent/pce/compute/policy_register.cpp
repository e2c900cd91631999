#include "agent/pce/compute/policy_register.h"

namespace headend::pce {

std::optional<pcep::Fault> PolicyRegister::enter(uint32_t plsp_id, const pcep::Item& item) {
  const auto known = by_plsp_id_.find(plsp_id);
  // RFC 8697 section 6.3.1: only the first report must have the association.
  if (item.associations.empty()) {
    if (known != by_plsp_id_.end()) return std::nullopt;
    return pcep::Fault{pcep::error::kNoAssociation, pcep::rule::kPolicyAssociation,
                       "a path has no SR Policy Association"};
  }
  const pcep::Association& association = item.associations.front();
  const Identity identity({association.source, association.policy.value()},
                          association.path.value());
  if (known == by_plsp_id_.end()) {
    if (!taken_.insert(identity).second) {
      return pcep::Fault{pcep::error::kPathIdMismatch, pcep::rule::kCandidatePathIdentifier,
                         "two candidate paths of a policy have one identifier"};
    }
    by_plsp_id_.emplace(plsp_id, identity);
  } else if (known->second.first != identity.first) {
    return pcep::Fault{pcep::error::kPolicyIdMismatch, pcep::rule::kPolicyIdentifier,
                       "a path has changed its headend, its color or its endpoint"};
  } else if (known->second.second != identity.second) {
    return pcep::Fault{pcep::error::kPathIdMismatch, pcep::rule::kCandidatePathIdentifier,
                       "a candidate path has changed its identifier"};
  }
  return std::nullopt;
}

std::optional<pcep::Fault> PolicyRegister::enter_bindings(const pcep::LspObject& lsp) {
  constexpr size_t kMostRemembered = 8;
  const auto own = by_plsp_id_.find(lsp.plsp_id);
  if (lsp.bindings.empty() || own == by_plsp_id_.end()) return std::nullopt;
  release_bindings(lsp.plsp_id);
  std::optional<pcep::Fault> fault;
  std::vector<fib::Sid>& held = bindings_[lsp.plsp_id];
  for (const pcep::Binding& binding : lsp.bindings) {
    if (binding.remove || !binding.sid || held.size() == kMostRemembered) continue;
    std::set<uint32_t>& holders = holders_[binding.sid];
    if (!holders.empty() && by_plsp_id_.at(*holders.begin()).first != own->second.first) {
      // RFC 9862 section 4.
      fault = {pcep::error::kBindingUnavailable, pcep::rule::kPolicyAssociation,
               "another policy has the binding SID " + binding.sid.to_string()};
    } else if (holders.insert(lsp.plsp_id).second) {
      held.push_back(binding.sid);
    }
  }
  return fault;
}

void PolicyRegister::release_bindings(uint32_t plsp_id) {
  const auto held = bindings_.extract(plsp_id);
  if (!held) return;
  for (const fib::Sid& sid : held.mapped()) {
    holders_[sid].erase(plsp_id);
    if (holders_[sid].empty()) holders_.erase(sid);
  }
}

void PolicyRegister::remove(uint32_t plsp_id) {
  release_bindings(plsp_id);
  if (const auto entry = by_plsp_id_.extract(plsp_id)) taken_.erase(entry.mapped());
}

}  // namespace headend::pce
