#include "agent/policy/binding_table.h"

#include <algorithm>

#include "fib/forwarding/step.h"

namespace headend::policy {
namespace {

constexpr uint32_t kFirstDynamicLabel = 100000;
constexpr uint32_t kFirstDynamicFunction = 0xf000;
constexpr int kFunctionBits = 16;
constexpr uint32_t kFunctions = (1U << kFunctionBits) - kFirstDynamicFunction;

const fib::Prefix* locator_of(const fib::Ted& ted, fib::NodeId self) {
  const fib::Locator* locator = self == fib::kNoNode ? nullptr : ted.node(self).main_locator();
  return locator != nullptr ? &locator->prefix : nullptr;
}

fib::Sid nth_function(const fib::Prefix& locator, uint32_t n) {
  const absl::uint128 function = kFirstDynamicFunction + n;
  const absl::uint128 bits = function << (128 - kFunctionBits - locator.length);
  return fib::Sid::srv6(
      fib::Address::from_number(fib::Family::v6, locator.address.number() | bits));
}

}  // namespace

std::string why_not_bindable(const fib::Sid& sid, const fib::Network& network, fib::NodeId self) {
  const fib::Ted& ted = network.ted();
  if (!ted.has_table()) return "";
  if (sid.is_label() && ted.srgb(self).contains(sid.label())) return "it lies in the SRGB";
  if (const fib::Step read = step(network, self, sid); !read.yields_to_binding(sid)) {
    return "it is the " + ted.describe(*read.entry());
  }
  const fib::Prefix* locator = locator_of(ted, self);
  if (sid.is_label() || locator == nullptr || ted.node(self).locator_of(sid.address()) != nullptr) {
    return "";
  }
  return "it lies outside our locator " + locator->to_string();
}

PolicyId BindingTable::holder(const fib::Sid& sid) const {
  if (claims_.empty()) return kNoPolicy;
  const auto found = claims_.find(sid);
  return found == claims_.end() ? kNoPolicy : found->second.front().policy;
}

void BindingTable::hold(const fib::Sid& sid, PolicyId policy) {
  auto& claims = claims_[sid];
  auto* claim = std::ranges::find(claims, policy, &Claim::policy);
  if (claim == claims.end()) claim = &claims.emplace_back(Claim{policy});
  ++claim->uses;
}

PolicyId BindingTable::release(const fib::Sid& sid, PolicyId policy) {
  auto& claims = claims_.at(sid);
  auto* claim = std::ranges::find(claims, policy, &Claim::policy);
  if (--claim->uses > 0) return kNoPolicy;
  const bool was_holder = claim == claims.begin();
  claims.erase(claim);
  if (!claims.empty()) return was_holder ? claims.front().policy : kNoPolicy;
  claims_.erase(sid);
  exhausted_[static_cast<size_t>(sid.plane())] = false;
  return kNoPolicy;
}

fib::Sid BindingTable::choose(fib::Plane plane, const fib::Network& network,
                              fib::NodeId self) const {
  const bool mpls = plane == fib::Plane::mpls;
  const auto slot = static_cast<size_t>(plane);
  const fib::Prefix* locator = locator_of(network.ted(), self);
  if (exhausted_[slot] ||
      (!mpls && (locator == nullptr || locator->length > 128 - kFunctionBits))) {
    return {};
  }
  const uint32_t count = mpls ? fib::kMaxLabel + 1 - kFirstDynamicLabel : kFunctions;
  uint32_t& cursor = cursor_[slot];
  for (uint32_t tried = 0; tried < count; ++tried, cursor = (cursor + 1) % count) {
    const fib::Sid sid =
        mpls ? fib::Sid::mpls(kFirstDynamicLabel + cursor) : nth_function(*locator, cursor);
    const bool in_srlb = mpls && network.ted().srlb(self).contains(sid.label());
    if (!in_srlb && !claims_.contains(sid) && why_not_bindable(sid, network, self).empty())
      return sid;
  }
  exhausted_[slot] = true;
  return {};
}

}  // namespace headend::policy
