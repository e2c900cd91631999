#include "fib/shortest_paths.h"

#include <queue>
#include <tuple>

namespace headend::fib {

NextHop ShortestPaths::next_hop(NodeId from, NodeId to) {
  if (from == to || !network_.reachable(from, to)) return {};
  const SidTable& table = *network_.table();
  if (table.topology().links.empty()) return {.node = to};

  constexpr size_t kMostSourcesKept = 256;
  if (generation_ != network_.generation() || first_links_.size() > kMostSourcesKept) {
    first_links_.clear();
    generation_ = network_.generation();
  }
  std::vector<LinkId>& links = first_links_[from];
  if (links.empty()) links = first_links(from);
  return {table.link(links[to]).end_across(from).node, links[to]};
}

// Dijkstra's algorithm. The order of the tuple is the tie-break.
std::vector<LinkId> ShortestPaths::first_links(NodeId from) const {
  using Path = std::tuple<uint64_t, uint32_t, LinkId, NodeId>;  // metric, hops, first link, end
  const SidTable& table = *network_.table();
  std::vector<LinkId> first(table.topology().nodes.size(), kNoLink);
  std::vector<bool> settled(first.size());
  std::priority_queue<Path, std::vector<Path>, std::greater<>> queue;
  queue.emplace(0, 0, kNoLink, from);
  while (!queue.empty()) {
    const auto [metric, hops, first_link, node] = queue.top();
    queue.pop();
    if (settled[node]) continue;
    settled[node] = true;
    first[node] = first_link;
    for (const LinkId id : table.links_of(node)) {
      const Link& link = table.link(id);
      const NodeId neighbor = link.end_across(node).node;
      if (settled[neighbor] || !network_.link_usable(id)) continue;
      queue.emplace(metric + link.metric, hops + 1, node == from ? id : first_link, neighbor);
    }
  }
  return first;
}

}  // namespace headend::fib
