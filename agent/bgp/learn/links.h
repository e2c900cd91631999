#pragma once

// Joins Link routes into links. Each route is one direction, and a peer may list that once for each
// level, area and topology. A direction counts only with its opposite (RFC 9552 section 5.2.2).

#include "agent/bgp/learn/rib.h"
#include "fib/ted/topology.h"

namespace headend::bgp {

// A router, and its routes toward one neighbor or pseudonode.
struct LinkSide {
  const Vertex* vertex = nullptr;
  const fib::Node* node = nullptr;
  std::span<const fib::Prefix> subnets;  // in ascending order
  Routes routes;
  // Whether the router gives IPv6 its own topology in IS-IS, or runs OSPFv3 beside OSPFv2.
  bool routes_ipv6_apart = false;
};

std::vector<fib::Link> links_between(const LinkSide& one, const LinkSide& other, Report report);
// Nothing if fewer than two routers are on it.
std::optional<fib::Link> lan_of(const Vertex& pseudonode, std::span<const LinkSide> members,
                                Report report);

// Appends the addresses that a Link route gives its own end.
void add_addresses_of(const Route& route, std::vector<fib::Address>& addresses);

}  // namespace headend::bgp
