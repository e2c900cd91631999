#pragma once

// What a path is asked to do, in terms of one network.

#include "fib/paths/cost.h"

namespace headend::fib {

// What a path must stay away from.
struct Exclusions {
  std::vector<NodeId> nodes;
  std::vector<Port> ports;  // a path may neither leave nor arrive by one
  std::vector<uint32_t> srlgs;

  // Keeps each list in ascending order, which the questions below rely on.
  void add(const Exclusions& more);
  bool empty() const { return nodes.empty() && ports.empty() && srlgs.empty(); }
  bool has(NodeId node) const { return std::ranges::binary_search(nodes, node); }
  bool has(Port port) const { return std::ranges::binary_search(ports, port); }
  std::optional<uint32_t> srlg_of(const LinkAttributes& link) const;

  bool operator==(const Exclusions&) const = default;
};

// The constraints that each link and node meets, or fails, by itself.
struct LinkRules {
  uint32_t exclude_any = 0;
  uint32_t include_any = 0;
  uint32_t include_all = 0;
  float bandwidth = 0;  // bytes a second
  std::optional<uint8_t> algorithm;
  Exclusions excluded;

  bool has_affinities() const { return (exclude_any | include_any | include_all) != 0; }
  bool fits_affinities(const LinkAttributes& link) const;
  // None if the link's bandwidth is needed and is not known.
  std::optional<bool> has_bandwidth(const LinkAttributes& link) const;

  bool operator==(const LinkRules&) const = default;
  template <typename H>
  friend H AbslHashValue(H state, const LinkRules& rules) {
    return H::combine(std::move(state), rules.exclude_any, rules.include_any, rules.include_all,
                      rules.bandwidth, rules.algorithm, rules.excluded.nodes, rules.excluded.ports,
                      rules.excluded.srlgs);
  }
};

// A path passes it by coming to one of the nodes, or by leaving or arriving by one of the ports.
struct Waypoint {
  NodeSet nodes;
  std::vector<Port> ports;
  std::string name;

  bool operator==(const Waypoint&) const = default;
};

struct Demand {
  NodeId from = kNoNode;
  NodeSet to;  // any of them
  Plane plane = Plane::mpls;
  Family family = Family::v4;  // of the prefix SIDs to prefer
  Measure objective = Measure::igp;
  std::array<std::optional<float>, kMeasures.size()> bounds;
  size_t most_sids = UINT8_MAX;  // a container of compressed SIDs counts as one
  LinkRules rules;
  std::vector<Waypoint> via;  // in order
  bool wants_protection = false;

  // The family whose topology the path runs in.
  Family routed_family() const { return plane == Plane::srv6 ? Family::v6 : family; }
  const std::optional<float>& bound(Measure measure) const {
    return bounds[static_cast<size_t>(measure)];
  }
  // A bound has come as a float, so the cost is rounded in the same way.
  bool exceeds_bound(Measure measure, uint64_t cost) const {
    return bound(measure) < static_cast<float>(cost) && bound(measure).has_value();
  }
  bool depends_on(Measure measure) const { return objective == measure || bound(measure); }
  // How many waypoints are behind a packet after this hop, if `passed` were before it. The start
  // counts as a hop to the headend, without a port.
  uint32_t passed_after(const Ted& ted, uint32_t passed, const NextHop& hop) const;

  bool operator==(const Demand&) const = default;
};

// Alternatives, from the strictest. The first demand has all the optional constraints, and the last
// has none. A path should meet the first demand that any path can meet.
using Demands = absl::InlinedVector<Demand, 1>;

}  // namespace headend::fib
