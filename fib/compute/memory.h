#pragma once

// What a PathFinder has worked out about one topology in one revision of the network. Nothing is
// ever removed from it, so its references last as long as it does.

#include <deque>

#include "fib/compute/igp_tree.h"
#include "fib/compute/path_finder.h"
#include "fib/compute/sid_menu.h"

namespace headend::fib {

class PathFinder::Memory {
 public:
  // What is known under one set of rules.
  struct Known {
    Known(const Ted& ted, const PortTable& ports, const LinkRules& rules, bool needs_delay)
        : subgraph(ted, ports, rules, needs_delay) {}

    Subgraph subgraph;
    NodeHashMap<std::pair<NodeSet, Measure>, std::vector<Subgraph::Distances>> toward;
    NodeHashMap<std::pair<NodeId, Measure>, Subgraph::Distances> from;
  };

  // It adds the steps that it takes to `work`.
  Memory(const Network& network, Family topology, uint64_t& work);

  // Whether it must be replaced: the network has changed, or it has grown too large.
  bool is_spent() const;
  const PortTable& ports() const { return ports_; }
  Known& known_for(const Demand& demand);
  const IgpTree& tree(NodeId root, uint8_t algorithm);
  SidMenu& menu_for(const Demand& demand);
  // See Subgraph::toward().
  const std::vector<Subgraph::Distances>& toward(const Demand& demand, Measure measure);
  uint64_t least_cost(const Demand& demand);

 private:
  void count_pass(size_t bytes);

  const Network& network_;
  uint32_t revision_;
  uint64_t& work_;
  size_t bytes_ = 0;
  PortTable ports_;
  // By whether delay is needed.
  std::array<NodeHashMap<LinkRules, Known>, 2> known_;
  NodeHashMap<std::pair<NodeId, uint8_t>, IgpTree> trees_;
  std::map<SidMenu::Kind, SidMenu> menus_;
  std::deque<std::vector<Subgraph::Distances>> toward_by_waypoints_;
  HashMap<NodeId, uint32_t> searches_caused_;
};

}  // namespace headend::fib
