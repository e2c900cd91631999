#pragma once

#include "fib/network.h"

namespace headend::fib {

struct NextHop {
  NodeId node = kNoNode;
  LinkId link = kNoLink;  // none in a table without links

  explicit operator bool() const { return node != kNoNode; }
  bool operator==(const NextHop&) const = default;
};

// The IGP's routes, converged around what has failed. Of paths with equal metrics the one with
// fewer hops wins, and then the one whose first link comes first in the table.
// Results are kept until the Network changes.
class ShortestPaths {
 public:
  explicit ShortestPaths(const Network& network) : network_(network) {}

  // None if `to` cannot be reached, or is `from`.
  NextHop next_hop(NodeId from, NodeId to);

 private:
  std::vector<LinkId> first_links(NodeId from) const;

  const Network& network_;
  uint64_t generation_ = 0;
  absl::flat_hash_map<NodeId, std::vector<LinkId>> first_links_;
};

}  // namespace headend::fib
