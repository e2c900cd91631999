#pragma once

// Every equal-cost shortest path from one node in one algorithm: where each node SID would take a
// packet from there.

#include "fib/compute/subgraph.h"

namespace headend::fib {

class IgpTree {
 public:
  // A last hop on the way to a node. The ports are numbers of a PortTable.
  struct LastHop {
    uint32_t from;  // a position in nodes()
    uint32_t leaving;
    uint32_t arriving;
    Port port;
  };

  IgpTree(const Ted& ted, const PortTable& ports, NodeId root, uint8_t algorithm);

  // The root first, and every other node after those on its paths.
  const std::vector<NodeId>& nodes() const { return nodes_; }
  std::span<const LastHop> last_hops(size_t position) const {
    return std::span(hops_).subspan(first_hop_[position],
                                    first_hop_[position + 1] - first_hop_[position]);
  }
  size_t size() const { return hops_.size() + 1; }

 private:
  std::vector<NodeId> nodes_;
  std::vector<uint32_t> first_hop_;
  std::vector<LastHop> hops_;
};

}  // namespace headend::fib
