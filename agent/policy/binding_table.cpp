#include "agent/policy/binding_table.h"

#include <algorithm>

namespace headend::policy {
namespace {

constexpr uint32_t kFirstDynamicLabel = 100000;
constexpr uint32_t kFirstDynamicFunction = 0xf000;
constexpr int kFunctionBits = 16;
constexpr uint32_t kFunctions = (1U << kFunctionBits) - kFirstDynamicFunction;

const fib::Prefix* locator_of(const fib::SidTable* table, fib::NodeId self) {
  if (table == nullptr || self == fib::kNoNode || !table->node(self).locator) return nullptr;
  return &*table->node(self).locator;
}

fib::Sid nth_function(const fib::Prefix& locator, uint32_t n) {
  const absl::uint128 function = kFirstDynamicFunction + n;
  const absl::uint128 bits = function << (128 - kFunctionBits - locator.length);
  return fib::Sid::srv6(
      fib::Address::from_number(fib::Family::v6, locator.address.number() | bits));
}

}  // namespace

std::string why_not_bindable(const fib::Sid& sid, const fib::SidTable* table, fib::NodeId self) {
  if (table == nullptr) return "";
  if (sid.is_label()) {
    if (table->srgb(self).contains(sid.label())) return "it lies in the SRGB";
    const fib::SidEntry* entry =
        self == fib::kNoNode ? nullptr : table->find_label(sid.label(), self);
    return entry == nullptr ? "" : "it is the " + table->describe(*entry);
  }
  const fib::SidEntry* entry = table->find_srv6(sid.address(), self);
  if (entry != nullptr && entry->sid == sid) return "it is the " + table->describe(*entry);
  const fib::Prefix* locator = locator_of(table, self);
  if (locator == nullptr || locator->contains(sid.address())) return "";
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

fib::Sid BindingTable::choose(fib::Plane plane, const fib::SidTable* table,
                              fib::NodeId self) const {
  const bool mpls = plane == fib::Plane::mpls;
  const auto slot = static_cast<size_t>(plane);
  const fib::Prefix* locator = locator_of(table, self);
  if (exhausted_[slot] ||
      (!mpls && (locator == nullptr || locator->length > 128 - kFunctionBits))) {
    return {};
  }
  const uint32_t count = mpls ? fib::kMaxLabel + 1 - kFirstDynamicLabel : kFunctions;
  uint32_t& cursor = cursor_[slot];
  for (uint32_t tried = 0; tried < count; ++tried, cursor = (cursor + 1) % count) {
    const fib::Sid sid =
        mpls ? fib::Sid::mpls(kFirstDynamicLabel + cursor) : nth_function(*locator, cursor);
    const bool in_srlb = mpls && table != nullptr && table->srlb(self).contains(sid.label());
    if (!in_srlb && !claims_.contains(sid) && why_not_bindable(sid, table, self).empty())
      return sid;
  }
  exhausted_[slot] = true;
  return {};
}

}  // namespace headend::policy
