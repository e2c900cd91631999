#pragma once

// A link-state database as a peer prints it, and the steps that turn it into a topology.
// A peer lists each direction of a link apart, and does not say what a prefix is for.

#include "agent/config/import/imported_topology.h"

namespace headend::config {

// A reserved code, for a SID whose behavior the peer does not give.
inline constexpr fib::Behavior kNoBehavior{0};

// How a link's end is known from either side. Any part may be missing.
struct InterfaceIdentity {
  fib::Address ipv4;
  fib::Address ipv6;
  std::optional<uint32_t> id;

  void add(const std::optional<fib::Address>& address) {
    if (address && !address->is_unspecified()) (address->is_v6() ? ipv6 : ipv4) = *address;
  }
};

// One direction of a link. Nodes are given by their place in the database.
struct HalfLink {
  size_t from = 0;
  std::optional<size_t> to;
  std::string pseudonode;  // instead of `to`, on a LAN
  InterfaceIdentity local;
  InterfaceIdentity remote;
  fib::LinkEnd end;  // its node, addresses and ID are filled in from the above
};

struct Router {
  // `addresses` has only router IDs, and `prefixes` all that the router advertises.
  fib::Node node;
  // The behavior of one of its End.X SIDs. It suggests the flavors of an End SID that was given
  // without a behavior.
  fib::Behavior adjacency_behavior = kNoBehavior;
};

struct LinkStateDatabase {
  std::vector<Router> routers;  // with names that differ
  std::vector<HalfLink> halves;
  Notes notes;
};

// Runs the steps below, in their order.
ImportedTopology topology_of(LinkStateDatabase database);

// Finds each SRv6 SID's locator, and a behavior for a SID that has none.
void complete_srv6(LinkStateDatabase& database);
// Joins the halves into links and LANs. A link's subnet moves from its node to its address.
std::vector<fib::Link> join_half_links(LinkStateDatabase& database);
// Takes out, or changes, each value that a SID table refuses.
void fit_to_sid_table(fib::Topology& topology, Notes& notes);
// Takes out each value that loses a conflict.
void drop_conflicts(fib::Topology& topology, Notes& notes);

}  // namespace headend::config
