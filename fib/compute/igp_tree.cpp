#include "fib/compute/igp_tree.h"

#include "fib/paths/search.h"

namespace headend::fib {

IgpTree::IgpTree(const Ted& ted, const PortTable& ports, NodeId root, uint8_t algorithm) {
  const Algorithm view(ted, algorithm, ports.topology());
  Search search(view, {root}, Search::Direction::from_roots);
  std::vector<std::pair<uint64_t, NodeId>> reached;
  ted.for_each_node([&](NodeId node) {
    if (const auto distance = search.distance(node)) reached.emplace_back(*distance, node);
  });
  std::ranges::sort(reached);
  std::vector<uint32_t> position_of(ted.node_limit());
  for (const auto& [distance, node] : reached) {
    position_of[node] = static_cast<uint32_t>(nodes_.size());
    nodes_.push_back(node);
    first_hop_.push_back(static_cast<uint32_t>(hops_.size()));
    for (const NextHop& before : search.nearer(node)) {
      hops_.push_back({position_of[before.node], ports.number_of(before.port),
                       ports.number_of(ted.port_of(before.port.link, node)), before.port});
    }
  }
  first_hop_.push_back(static_cast<uint32_t>(hops_.size()));
}

}  // namespace headend::fib
