#pragma once

// Reads the routes for one direction of a link into the end that it leaves by.

#include "agent/bgp/learn/links.h"

namespace headend::bgp {

// One direction of one link.
struct HalfLink {
  InterfaceDescriptor interface;
  InterfaceDescriptor neighbor;
  uint16_t topology = kDefaultTopology;  // the lowest of its routes
  // Where they disagree, the first wins.
  absl::InlinedVector<const Route*, 2> routes;
  absl::InlinedVector<const Route*, 1> ipv6_routes;  // those of the IPv6 topology of IS-IS

  bool empty() const { return routes.empty() && ipv6_routes.empty(); }
};

// The `neighbor` of a LAN's SID is left as the bytes of that router's ID. With a family, the
// values of that family's topology win.
fib::LinkEnd read_link_end(const HalfLink& half, fib::Family only_family, const LinkSide& side,
                           Report report);

}  // namespace headend::bgp
