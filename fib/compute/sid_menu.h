#pragma once

// The SIDs that a computed list may be made of. Each is chosen by asking step() what it does, and
// only if it has one outcome. So there are no anycast SIDs, adjacency sets or binding SIDs here.
// It is good until the network changes.

#include "fib/compute/demand.h"
#include "fib/hash_table.h"
#include "fib/network.h"

namespace headend::fib {

class SidMenu {
 public:
  struct Kind {
    Plane plane;
    Family family;
    uint8_t algorithm;
    bool only_protected;

    std::strong_ordering operator<=>(const Kind&) const = default;
  };
  struct Adjacency {
    const SidEntry* entry;
    // An SRv6 SID in a locator also takes the packet to its node, which saves that node's SID.
    bool is_routed;
  };
  struct OfNode {
    const SidEntry* node_sid = nullptr;
    std::vector<Adjacency> adjacencies;
  };

  SidMenu(const Network& network, const Kind& kind) : network_(network), kind_(kind) {}

  static Kind kind_for(const Demand& demand) {
    return {demand.plane, demand.routed_family(), demand.rules.algorithm.value_or(0),
            demand.wants_protection};
  }
  const OfNode& of(NodeId node);

 private:
  bool is_routed_to_owner(const SidEntry& entry) const;
  const SidEntry* choose_node_sid(NodeId node) const;
  std::vector<Adjacency> choose_adjacencies(NodeId node) const;

  const Network& network_;
  Kind kind_;
  NodeHashMap<NodeId, OfNode> chosen_;
};

}  // namespace headend::fib
