#pragma once

// Reads the routes for one direction of a link into the end that it leaves by.

#include "agent/bgp/learn/links.h"

namespace headend::bgp {

// One direction of one link.
struct HalfLink {
  InterfaceDescriptor interface;
  InterfaceDescriptor neighbor;
  uint16_t topology = 0;
  absl::InlinedVector<const Route*, 2> routes;  // where they disagree, the first wins
  const Route* metric_from = nullptr;           // if its own metric is of another topology
};

// The `neighbor` of a LAN's SID is left as the bytes of that router's ID.
fib::LinkEnd read_link_end(const HalfLink& half, const LinkSide& side, Report report);

}  // namespace headend::bgp
