#include "fib/forwarding/steering.h"

#include "fib/forwarding/step.h"

namespace headend::fib {
namespace {

// RFC 9256 section 8.8.1.
std::optional<InstalledPolicy> policy_of_color(const Route& route, uint32_t color,
                                               const ForwardingTable& table) {
  const Family same = route.next_hop.family();
  const Family other = same == Family::v6 ? Family::v4 : Family::v6;
  auto policy = table.installed(color, route.next_hop);
  for (const Family family : {same, other}) {
    if (!policy && route.color_only >= 1) {
      policy = table.installed(color, Address::unspecified(family));
    }
  }
  for (const Family family : {same, other}) {
    if (!policy && route.color_only == 2) policy = table.installed_to_any(color, family);
  }
  return policy;
}

// SplitMix64. Unlike absl::Hash it is the same in every process, so a trace can be repeated.
uint64_t mixed(uint64_t value) {
  value += 0x9e3779b97f4a7c15;
  value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
  value = (value ^ value >> 27) * 0x94d049bb133111eb;
  return value ^ value >> 31;
}

bool needs_null(const InstalledPolicy& policy, Family payload) {
  switch (policy.entry->explicit_null) {
    case ExplicitNull::ipv4: return payload == Family::v4;
    case ExplicitNull::ipv6: return payload == Family::v6;
    case ExplicitNull::both: return payload != Family::none;
    case ExplicitNull::neither: return false;
    default:  // RFC 9256 section 4.1: IPv6 over the SIDs of IPv4 prefixes
      return payload == Family::v6 && !policy.endpoint.is_v6();
  }
}

}  // namespace

RouteTable::RouteTable(std::vector<Route> routes) : routes_(std::move(routes)) {
  for (size_t place = 0; place < routes_.size(); ++place) {
    places_.insert(routes_[place].prefix, place);
  }
}

const Route* RouteTable::longest_match(const Address& destination) const {
  const Route* found = nullptr;
  places_.longest(destination, [&](size_t place) {
    found = &routes_[place];
    return true;
  });
  return found;
}

// RFC 9256 section 8.8.2: the color counts before the color-only type.
std::optional<InstalledPolicy> policy_for(const Route& route, const ForwardingTable& table) {
  for (const uint32_t color : route.colors) {
    if (auto policy = policy_of_color(route, color, table)) return policy;
  }
  return std::nullopt;
}

size_t list_for(const InstalledPolicy& policy, uint32_t flow) {
  const auto& lists = policy.entry->lists;
  uint64_t total = 0;
  for (const InstalledList& list : lists) total += list.weight;
  if (total == 0) return 0;
  // With the color in the hash, a policy within another splits its flows anew.
  uint64_t point = mixed(uint64_t{policy.color} << 32 | flow) % total;
  size_t position = 0;
  while (point >= lists[position].weight) point -= lists[position++].weight;
  return position;
}

SidList sids_for(const InstalledPolicy& policy, const InstalledList& list, Family payload) {
  SidList sids = list.sids;
  if (list.ends_with_added_null) sids.pop_back();
  if (policy.entry->plane != Plane::mpls || !needs_null(policy, payload)) return sids;
  const Sid null = Sid::mpls(payload == Family::v6 ? kIpv6ExplicitNull : kIpv4ExplicitNull);
  if (sids.empty() || sids.back() != null) sids.push_back(null);
  return sids;
}

std::optional<SidList> sids_behind_binding(const Network& network, const ForwardingTable& table,
                                           const InstalledPolicy& policy, size_t list,
                                           const Sid& next) {
  const InstalledList& installed = policy.entry->lists[list];
  if (installed.endpoint_sid_excluded &&
      !leads_to(network, next, policy.endpoint, installed.endpoint_sid_algorithm)) {
    return table.with_endpoint_sid(policy, list);
  }
  return sids_for(policy, installed, Family::none);
}

}  // namespace headend::fib
