#pragma once

// Reads a router's own routes into a node. Its areas, levels and topologies add up; where they
// disagree, the first route wins. Conflicts with other routers are left to claims.h.

#include "agent/bgp/learn/rib.h"
#include "fib/ted/topology.h"

namespace headend::bgp {

struct LearnedNode {
  fib::Node node;         // named by its host name, which may be empty; `index` is not used
  size_t router_ids = 0;  // how many of the node's first addresses are router IDs
  // Those of its prefixes and locators that it only passes on from another area, in ascending
  // order.
  std::vector<fib::Prefix> relayed;
  absl::InlinedVector<fib::Address, 1>
      flagged_addresses;  // the first few IPv4 ones with the N flag
  // These two are of IS-IS.
  bool lists_ipv6_topology = false;
  bool has_ipv6_in_default_topology = false;
  // What could not be taken, each as the rest of a sentence that begins with the node's name.
  std::vector<std::pair<const Rule*, std::string>> problems;
};

LearnedNode read_node(const Vertex& vertex, std::span<const Route> routes);

// What a vertex says about which router it is (RFC 9552 section 5.2.1).
struct RouterIds {
  std::array<fib::Address, 2> te;  // its IPv4 and IPv6 TE router IDs; either may be missing
  // Those, the ID that its protocol knows it by, and in IS-IS without TE its flagged addresses.
  absl::InlinedVector<fib::Address, 2> all;
  size_t host_name = 0;  // a hash; 0 if it has none
  bool has_node_route = false;

  bool operator==(const RouterIds&) const = default;
};
RouterIds router_ids_of(const Vertex& vertex, std::span<const Route> routes);

// Takes out of the node's prefixes those that are the subnets of these addresses, and returns them
// in ascending order.
std::vector<fib::Prefix> take_subnets(fib::Node& node, std::span<const fib::Address> addresses);
// The address with the length of its subnet, or as a host prefix if none holds it.
fib::Prefix in_subnet(const fib::Address& address, std::span<const fib::Prefix> subnets);

// Mends the structures that some routers give compressed SIDs. Returns nothing for one that the
// node's locators imply.
std::optional<fib::SidStructure> structure_to_keep(std::optional<fib::SidStructure> given,
                                                   const fib::Address& sid, fib::Behavior behavior,
                                                   const fib::Node& node);

}  // namespace headend::bgp
