#pragma once

// Which policy, and which of its lists, takes a packet (RFC 9256 section 8).

#include "fib/forwarding/installed.h"
#include "fib/network.h"
#include "fib/prefix_map.h"

namespace headend::fib {

class RouteTable {
 public:
  RouteTable() = default;
  explicit RouteTable(std::vector<Route> routes);

  // In the order given.
  const std::vector<Route>& all() const { return routes_; }
  // The route with the longest prefix that holds the destination, or null.
  const Route* longest_match(const Address& destination) const;

 private:
  std::vector<Route> routes_;
  PrefixMap<size_t> places_;
};

// The policy that a route resolves over, which may be one that drops. None means the IGP.
std::optional<InstalledPolicy> policy_for(const Route& route, const ForwardingTable& table);

// The position of a flow's list. Flows spread by weight (RFC 9256 section 2.11).
// The policy must forward.
size_t list_for(const InstalledPolicy& policy, uint32_t flow);

// The list as a packet gets it: with the explicit null that an unlabeled payload of that family
// needs in place of the one that was installed. Family::none stands for a payload with a label.
SidList sids_for(const InstalledPolicy& policy, const InstalledList& list, Family payload);

// What one of a policy's lists gives a packet that enters by its binding SID from another policy,
// with `next` as the segment after that. A list without its endpoint SID gets it back unless `next`
// leads to the endpoint in the same algorithm. None if it cannot be put back.
std::optional<SidList> sids_behind_binding(const Network& network, const ForwardingTable& table,
                                           const InstalledPolicy& policy, size_t list,
                                           const Sid& next);

}  // namespace headend::fib
