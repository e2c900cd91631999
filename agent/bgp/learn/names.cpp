#include "agent/bgp/learn/names.h"

#include <fmt/core.h>

namespace headend::bgp {

const std::string& RouterNames::of(RouterId router) const {
  static const std::string none;
  return router < entries_.size() ? entries_[router].name : none;
}

void RouterNames::assign(RouterId router, const std::string& wanted, const std::string& fallback) {
  if (router >= entries_.size()) entries_.resize(router + 1);
  Entry& entry = entries_[router];
  // A router keeps its name while its Node NLRI is away, and an ID for as long as it needs one.
  const bool is_free = !wanted.empty() && !taken_.contains(wanted);
  const bool keeps =
      wanted.empty() || wanted == entry.name || (!is_free && wanted == entry.waits_for);
  if (!entry.name.empty() && keeps) return;
  release(router);
  entry.name = is_free ? wanted : fallback;
  // Several domains may have routers with one ID.
  for (uint32_t number = router; !taken_.insert(entry.name).second; ++number) {
    entry.name = fmt::format("{}-{}", fallback, number);
  }
  if (is_free || wanted.empty()) return;
  entry.waits_for = wanted;
  waiting_.emplace(wanted, router);
}

void RouterNames::release(RouterId router) {
  if (of(router).empty()) return;
  const Entry entry = std::exchange(entries_[router], {});
  taken_.erase(entry.name);
  waiting_.erase({entry.waits_for, router});
  // The name that is free now, or the one that this router may have been next in line for.
  for (const std::string& name : {entry.name, entry.waits_for}) {
    const auto next = waiting_.lower_bound({name, 0});
    if (next != waiting_.end() && next->first == name) affected_.push_back(next->second);
  }
}

}  // namespace headend::bgp
