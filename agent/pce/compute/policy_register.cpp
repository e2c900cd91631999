#include "agent/pce/compute/policy_register.h"

#include <algorithm>
#include <utility>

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

// RFC 9604 section 5: a binding stands until it is reported with the R flag.
void PolicyRegister::enter_bindings(const pcep::LspObject& lsp) {
  constexpr size_t kMostRemembered = 8;
  if (lsp.bindings.empty() || !by_plsp_id_.contains(lsp.plsp_id)) return;
  std::vector<fib::Sid>& held = bindings_[lsp.plsp_id];
  for (const pcep::Binding& binding : lsp.bindings) {
    // Cisco's TLV has no R flag, so its value would seem to stay for ever.
    if (binding.type == pcep::BindingType::cisco) continue;
    if (binding.remove) {
      if (std::erase(held, binding.sid) > 0) release_binding(binding.sid, lsp.plsp_id);
    } else if (binding.sid && held.size() < kMostRemembered &&
               std::ranges::count(held, binding.sid) == 0) {
      held.push_back(binding.sid);
      std::map<Policy, size_t>& holders = holders_[binding.sid];
      ++holders[by_plsp_id_.at(lsp.plsp_id).first];
      if (holders.size() > 1) contested_.insert(binding.sid);
    }
  }
}

// RFC 9862 section 4.
std::vector<pcep::Fault> PolicyRegister::take_binding_conflicts() {
  std::vector<pcep::Fault> faults;
  for (const fib::Sid& sid : std::exchange(contested_, {})) {
    faults.push_back({pcep::error::kBindingUnavailable, pcep::rule::kPolicyAssociation,
                      "two policies have the binding SID " + sid.to_string()});
  }
  return faults;
}

void PolicyRegister::release_binding(const fib::Sid& sid, uint32_t plsp_id) {
  std::map<Policy, size_t>& holders = holders_.at(sid);
  const auto holder = holders.find(by_plsp_id_.at(plsp_id).first);
  if (--holder->second == 0) holders.erase(holder);
  if (holders.size() < 2) contested_.erase(sid);
  if (holders.empty()) holders_.erase(sid);
}

void PolicyRegister::remove(uint32_t plsp_id) {
  if (const auto held = bindings_.extract(plsp_id)) {
    for (const fib::Sid& sid : held.mapped()) release_binding(sid, plsp_id);
  }
  if (const auto entry = by_plsp_id_.extract(plsp_id)) taken_.erase(entry.mapped());
}

}  // namespace headend::pce
