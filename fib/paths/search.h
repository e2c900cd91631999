#pragma once

#include <queue>

#include "fib/paths/algorithm.h"

namespace headend::fib {

// Dijkstra's algorithm with equal-cost paths, toward a set of nodes or away from one. It goes only
// as far as it is asked to, and takes up from there the next time.
class Search {
 public:
  enum class Direction : uint8_t { toward_roots, from_roots };

  // The algorithm must outlive the search, and must include every root.
  Search(const Algorithm& algorithm, NodeSet roots, Direction direction);

  // In the units of weight(); none if there is no path.
  std::optional<uint64_t> distance(NodeId node);
  // The neighbors of `node` on its shortest paths, one step nearer to the roots. Each has the port
  // by which a packet leaves on that step. Toward the roots, those with the fewest hops come first.
  NextHops nearer(NodeId node);
  // A step has ended in std::bad_alloc, so its answers could be wrong.
  bool is_spoiled() const { return is_spoiled_; }

 private:
  static constexpr uint64_t kUnreached = UINT64_MAX;
  using Candidate = std::tuple<uint64_t, uint32_t, NodeId>;  // distance, hops, node

  // Of the step between two ends of a link, of which `inner` is nearer to the roots.
  std::optional<uint64_t> weight(Port inner, Port outer) const;
  bool passes_on(NodeId node) const;
  void settle_next();

  const Algorithm& algorithm_;
  const Ted& ted_;
  NodeSet roots_;
  Direction direction_;
  std::vector<uint64_t> distances_;  // of the nodes that are settled
  std::vector<uint32_t> hops_;
  HashMap<LinkId, uint64_t> lan_offers_;  // the best that each LAN has passed on
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
  bool is_spoiled_ = false;
};

}  // namespace headend::fib
