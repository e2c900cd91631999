// TE-PATH-BINDING (RFC 9604).

#include <fmt/core.h>

#include <algorithm>

#include "agent/lsp/describe.h"
#include "agent/lsp/plan.h"

namespace headend::lsp {
namespace {

using pcep::Binding;
using pcep::BindingType;
namespace error = pcep::error;

}  // namespace

bool Planner::take_bindings() {
  const auto& given = object_.bindings;
  if (given.empty()) return true;
  if (object_.pce_allocation) {
    return refuse(error::kNoPcecc, pcep::rule::kBindingAllocationByPce,
                  "the PCE allocates a binding SID itself, but PCECC was not negotiated", true);
  }
  if (given.size() > 2 * kMostBindings) {
    return refuse(error::kNoBindingLeft, pcep::rule::kBindingOperation,
                  "a request has too many binding TLVs");
  }
  // The R flag counts only in an update. Removals go first, so that a value can be replaced.
  const auto removes = [&](const Binding& binding) { return binding.remove && !creating(); };
  for (const Binding& binding : given) {
    if (!check_binding(binding) || (removes(binding) && !remove_binding(binding))) return false;
  }
  for (const Binding& binding : given) {
    if (!removes(binding) && binding.sid && !add_binding(binding)) return false;
  }
  for (const Binding& binding : given) {
    if (!removes(binding) && !binding.sid && !choose_binding(binding)) return false;
  }
  return plan_.path.bindings->size() <= kMostBindings ||
         refuse(error::kNoBindingLeft, pcep::rule::kBindingOperation,
                fmt::format("a path cannot have more than {} binding SIDs", kMostBindings));
}

bool Planner::check_binding(const Binding& binding) {
  if (!binding.sid) return true;
  const std::string value = binding.sid.to_string();
  if (binding.sid.is_label() ? binding.sid.label() < fib::kFirstUnreservedLabel
                             : binding.sid.address().is_unspecified()) {
    return refuse(error::kInvalidBinding, pcep::rule::kBindingOperation,
                  fmt::format("{} cannot be a binding SID", value));
  }
  if (binding.type == BindingType::srv6_with_structure &&
      (!binding.structure.fits() ||
       fib::traits_of(binding.behavior).role != fib::SidRole::binding)) {
    return refuse(error::kBadSidStructure, pcep::rule::kBindingStructure,
                  fmt::format("binding SID {} has a structure of more than 128 bits, or a behavior "
                              "that is not a binding SID's",
                              value));
  }
  const bool inconsistent = std::ranges::any_of(object_.bindings, [&](const Binding& other) {
    return other.sid == binding.sid && other.type != binding.type &&
           other.type != BindingType::cisco && binding.type != BindingType::cisco;
  });
  return !inconsistent || refuse(error::kInconsistentBindings, pcep::rule::kBindingOperation,
                                 fmt::format("{} is given under two binding types", value));
}

bool Planner::remove_binding(const Binding& binding) {
  const auto is_it = [&](const Binding& held) { return held.sid == binding.sid; };
  if (std::erase_if(extras().bindings, is_it) > 0) {
    plan_.path.remove_binding(binding.sid);
    return true;
  }
  return refuse(error::kCannotRemoveBinding, pcep::rule::kBindingOperation,
                binding.sid ? fmt::format("{} is not a binding SID that a PCE gave this path",
                                          binding.sid.to_string())
                            : "a binding TLV with the R flag has no value");
}

bool Planner::add_binding(const Binding& binding) {
  const policy::PolicyId holder = store_.binding_table().holder(binding.sid);
  std::string obstacle;
  if (holder == policy::kNoPolicy) {
    obstacle = policy::why_not_bindable(binding.sid, store_.network(), store_.self());
  } else if (holder != policy_) {
    obstacle = fmt::format("policy {} holds it", store_.policy(holder).key.to_string());
  }
  if (!obstacle.empty()) {
    return refuse(
        error::kBindingUnavailable, pcep::rule::kBindingOperation,
        fmt::format("binding SID {} is not available: {}", binding.sid.to_string(), obstacle));
  }
  if (std::ranges::count(*plan_.path.bindings, binding.sid) > 0) return true;
  plan_.path.add_binding(binding.sid);
  extras().bindings.emplace_back(binding).remove = false;
  return true;
}

bool Planner::choose_binding(const Binding& request) {
  const auto is_of_plane = [&](const fib::Sid& sid) { return sid.plane() == request.plane(); };
  if (std::ranges::any_of(*plan_.path.bindings, is_of_plane)) return true;
  // RFC 9256 section 6.1: the paths of a policy should share its binding SID.
  std::vector<fib::Sid> shared;
  if (policy_ != policy::kNoPolicy) shared = store_.bindings_of(policy_);
  std::erase_if(shared, [&](const fib::Sid& sid) {
    return !is_of_plane(sid) || std::ranges::count(object_.bindings, sid, &Binding::sid) > 0;
  });
  const fib::Sid sid = !shared.empty() ? shared.front()
                                       : store_.binding_table().choose(
                                             request.plane(), store_.network(), store_.self());
  if (!sid) {
    return refuse(error::kNoBindingLeft, pcep::rule::kBindingOperation,
                  request.plane() == fib::Plane::mpls
                      ? "no label is left for a binding SID"
                      : "no SRv6 binding SID can be chosen: that needs a locator with room");
  }
  Binding chosen = binding_for(sid, store_);
  if (chosen.type != BindingType::srv6) chosen.type = request.type;
  return add_binding(chosen);
}

}  // namespace headend::lsp
