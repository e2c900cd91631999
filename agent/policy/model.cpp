#include "agent/policy/model.h"

#include <fmt/core.h>

#include <algorithm>

namespace headend::policy {

std::string PolicyKey::to_string() const {
  return color == 0 ? fmt::format("(no color, {})", endpoint.to_string())
                    : fmt::format("(color {}, {})", color, endpoint.to_string());
}

std::string Originator::to_string() const {
  const fib::Address wide = fib::Address::from_bytes(address);
  const bool v4 = wide.number() <= UINT32_MAX;
  const fib::Address shown = v4 ? fib::Address::from_number(fib::Family::v4, wide.number()) : wide;
  return fmt::format("{}:{}", asn, shown.to_string());
}

void CandidatePath::add_binding(const fib::Sid& sid) {
  if (std::ranges::count(*bindings, sid) > 0) return;
  bindings.change([&](std::vector<fib::Sid>& sids) { sids.push_back(sid); });
}

void CandidatePath::remove_binding(const fib::Sid& sid) {
  bindings.change([&](std::vector<fib::Sid>& sids) { std::erase(sids, sid); });
}

const SegmentList* Path::worst_list() const {
  for (const SegmentList& list : lists) {
    if (list.reason->verification) return &list;
  }
  return lists.empty() ? nullptr : &lists.front();
}

verify::Reason Path::reason() const {
  if (valid()) return {};
  if (!administratively_up) return {verify::Cause::administratively_down};
  return lists.empty() ? verify::Reason{verify::Cause::no_path} : *worst_list()->reason;
}

std::string_view name_of(State state) {
  return state == State::up ? "up" : state == State::drop ? "drop" : "down";
}

std::string origin_name(uint8_t origin) {
  switch (origin) {
    case kOriginPcep: return "pcep";
    case kOriginBgp: return "bgp";
    case kOriginConfig: return "config";
    default: return std::to_string(origin);
  }
}

}  // namespace headend::policy
