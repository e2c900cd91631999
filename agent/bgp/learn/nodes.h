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
  // Its first few IPv4 addresses with the N flag.
  absl::InlinedVector<fib::Address, 1> flagged_addresses;
  // These two are of IS-IS.
  bool lists_ipv6_topology = false;
  bool has_ipv6_in_default_topology = false;
  // What could not be taken, each as the rest of a sentence that begins with the node's name.
  std::vector<std::pair<const Rule*, std::string>> problems;
};

LearnedNode read_node(const Vertex& vertex, std::span<const Route> routes);

// Mends the structures that some routers give compressed SIDs. Returns nothing for one that the
// node's locators imply.
std::optional<fib::SidStructure> structure_to_keep(std::optional<fib::SidStructure> given,
                                                   const fib::Address& sid, fib::Behavior behavior,
                                                   const fib::Node& node);

}  // namespace headend::bgp
