#pragma once

// Every equal-cost branch of a path, as one graph without cycles. Branches can be exponentially
// many, but they meet again, so the graph has a node only once for each segment.

#include "fib/paths/cost.h"
#include "fib/ted/sid_entry.h"

namespace headend::fib {

struct BranchGraph {
  // A node at one stage of the way. Place 0 is the headend.
  using Place = uint32_t;

  struct Edge {
    Place from = 0;
    Place to = 0;
    NextHop hop;  // none where the packet stays at its node, from one stage to the next
    Family routed_family = Family::none;  // none if an adjacency SID has chosen the hop
  };
  // A SID that steers the packet on from a place.
  struct Reading {
    Place at = 0;
    const SidEntry* entry = nullptr;
  };
  // Where a branch ends before its list does.
  struct Stop {
    Place at = 0;
    std::string why;
  };

  std::vector<NodeId> nodes;  // by place
  std::vector<Edge> edges;    // all that enter a place come before all that leave it
  std::vector<Reading> readings;
  std::vector<Place> ends;   // where a list has been carried out
  std::optional<Stop> loss;  // the first
  std::optional<Stop> gap;   // the first place beyond which the network does not say

  bool is_whole() const { return !loss && !gap; }
  // Of the worst branch to any end, measure by measure. An adjacency SID has the IGP metric of
  // `family`.
  Cost worst_cost(const Ted& ted, Family family) const;

  // Each gives the nodes of one branch.
  std::vector<NodeId> branch_to(Place place) const;
  std::vector<NodeId> branch_through(const Edge& edge) const;
  std::vector<NodeId> branch_through(Place place) const;
  std::vector<NodeId> worst_branch(const Ted& ted, Family family, Measure measure) const;
  // `chosen` has for each place the edge by which the branch would enter it.
  std::vector<NodeId> branch_along(std::span<const Edge* const> chosen, Place last) const;
};

}  // namespace headend::fib
