#pragma once

// The part of the network that a demand's rules leave, and the least costs within it, whatever SIDs
// a route would need. It is good until the Ted changes.

#include "fib/compute/demand.h"

namespace headend::fib {

inline constexpr uint64_t kNoRoute = UINT64_MAX;

// A number for each port, and the cost of leaving by it in one family's topology.
class PortTable {
 public:
  PortTable(const Ted& ted, Family topology);

  Family topology() const { return topology_; }
  size_t size() const { return costs_.size(); }
  uint32_t number_of(Port port) const { return first_of_link_[port.link] + port.end; }
  const Cost& cost(uint32_t number) const { return costs_[number]; }

 private:
  Family topology_;
  std::vector<uint32_t> first_of_link_;
  std::vector<Cost> costs_;
};

class Subgraph {
 public:
  using Distances = std::vector<uint64_t>;  // by node

  // With `needs_delay`, links whose delay is not known are left out.
  Subgraph(const Ted& ted, const PortTable& ports, const LinkRules& rules, bool needs_delay);

  bool has(NodeId node) const { return has_node_[node]; }
  // Of a step between two ports of a link, by their numbers.
  bool can_cross(uint32_t leaving, uint32_t arriving) const {
    return (uses_[leaving] & kLeave) != 0 && (uses_[arriving] & kArrive) != 0;
  }
  // Whether a link was left out only because its delay or its bandwidth is not known.
  bool lacks_values() const { return lacks_values_; }

  Distances from(NodeId node, Measure measure) const;
  // For each number of waypoints passed, the cost of the rest of the way.
  std::vector<Distances> toward(const Demand& demand, Measure measure) const;

 private:
  static constexpr uint8_t kLeave = 1;
  static constexpr uint8_t kArrive = 2;

  // Dijkstra's algorithm, from the nodes that have a distance already. Of overloaded nodes, only
  // the roots pass it on.
  void spread(Distances& distances, const NodeSet& roots, Measure measure, bool is_toward) const;
  Distances before_waypoint(const Demand& demand, uint32_t passed, Measure measure,
                            const std::vector<Distances>& later) const;

  const Ted& ted_;
  const PortTable& ports_;
  std::vector<bool> has_node_;
  std::vector<uint8_t> uses_;  // by the number of a port
  bool lacks_values_ = false;
};

}  // namespace headend::fib
