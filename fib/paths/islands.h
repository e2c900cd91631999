#pragma once

#include "fib/paths/algorithm.h"

namespace headend::fib {

// Who reaches whom in one algorithm, from one pass over the network. It answers most questions of
// reachability, so that a fleet needs no shortest-path search for each of its members.
class Islands {
 public:
  explicit Islands(const Algorithm& algorithm);

  // False means that there is no path. True is not certain: one-way pruning or an overloaded node
  // may still block it.
  bool may_reach(NodeId from, NodeId to) const { return same(joined_, from, to); }
  // True means that there is a path in each direction.
  bool surely_reaches(NodeId from, NodeId to) const { return same(two_way_, from, to); }
  // No node on a path from `node` lacks a label for an index below this.
  uint32_t smallest_transit_srgb(NodeId node) const { return smallest_srgb_[joined_[node]]; }

 private:
  // For each node, the first node of its island; kNoNode for one that takes no part.
  using Labels = std::vector<NodeId>;

  static bool same(const Labels& labels, NodeId one, NodeId other) {
    return labels[one] != kNoNode && labels[one] == labels[other];
  }

  Labels joined_;
  Labels two_way_;
  std::vector<uint32_t> smallest_srgb_;  // by the labels of joined_
};

}  // namespace headend::fib
