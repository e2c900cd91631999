#include "fib/paths/islands.h"

namespace headend::fib {
namespace {

// Gives one label to all nodes that are joined by ports that pass `joins`. An island takes in a
// node that does not pass `spreads`, but does not grow from it.
template <typename Joins, typename Spreads>
std::vector<NodeId> flood(const Algorithm& algorithm, Joins joins, Spreads spreads) {
  const Ted& ted = algorithm.ted();
  std::vector<NodeId> labels(ted.node_limit(), kNoNode);
  std::vector<bool> crossed(ted.link_limit());
  std::vector<NodeId> frontier;
  for (NodeId start = 0; start < labels.size(); ++start) {
    if (labels[start] != kNoNode || !algorithm.includes(start)) continue;
    if (ted.is_mesh()) labels[start] = 0;
    if (ted.is_mesh() || !spreads(start)) continue;
    labels[start] = start;
    frontier.push_back(start);
    while (!frontier.empty()) {
      const NodeId node = frontier.back();
      frontier.pop_back();
      for (const Port port : ted.ports_of(node)) {
        if (crossed[port.link] || !joins(port)) continue;
        crossed[port.link] = true;
        for (Port far{port.link, 0}; far.end < ted.end_count(port.link); ++far.end) {
          const NodeId neighbor = ted.node_at(far);
          if (labels[neighbor] != kNoNode || !joins(far)) continue;
          labels[neighbor] = start;
          if (spreads(neighbor)) frontier.push_back(neighbor);
        }
      }
    }
  }
  return labels;
}

// A node with a single neighbor lies on nobody's way.
bool has_two_neighbors(const Ted& ted, NodeId node) {
  NodeId first = kNoNode;
  for (const Port port : ted.ports_of(node)) {
    if (ted.end_count(port.link) != 2) return true;
    const NodeId neighbor = ted.node_at({port.link, 1 - port.end});
    if (std::exchange(first, neighbor) != neighbor && port != ted.ports_of(node).front()) {
      return true;
    }
  }
  return false;
}

}  // namespace

Islands::Islands(const Algorithm& algorithm)
    : joined_(flood(
          algorithm, [&](Port port) { return algorithm.can_arrive(port); },
          [](NodeId /*node*/) { return true; })),
      two_way_(flood(
          algorithm,
          [&](Port port) {
            return algorithm.cost_of_leaving(port) && algorithm.surely_routes(port);
          },
          [&](NodeId node) { return algorithm.carries_transit(node); })),
      smallest_srgb_(joined_.size(), UINT32_MAX) {
  const Ted& ted = algorithm.ted();
  for (NodeId node = 0; node < joined_.size(); ++node) {
    if (joined_[node] == kNoNode || !algorithm.carries_transit(node)) continue;
    uint32_t& smallest = smallest_srgb_[joined_[node]];
    const uint32_t size = ted.srgb(node).size();
    if (size < smallest && has_two_neighbors(ted, node)) smallest = size;
  }
}

}  // namespace headend::fib
