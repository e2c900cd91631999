#include "fib/compute/subgraph.h"

#include <queue>

#include "fib/paths/algorithm.h"

namespace headend::fib {

PortTable::PortTable(const Ted& ted, Family topology)
    : topology_(topology), first_of_link_(ted.link_limit()) {
  ted.for_each_link([&](LinkId link) {
    first_of_link_[link] = static_cast<uint32_t>(costs_.size());
    for (Port port{link, 0}; port.end < ted.end_count(link); ++port.end) {
      costs_.push_back(Cost::of_leaving(ted, port, topology));
    }
  });
}

// RFC 9933 section 5.2.2: a Flex-Algo's own constraints apply together with the request's.
Subgraph::Subgraph(const Ted& ted, const PortTable& ports, const LinkRules& rules, bool needs_delay)
    : ted_(ted), ports_(ports), has_node_(ted.node_limit()), uses_(ports.size()) {
  const Algorithm algorithm(ted, rules.algorithm.value_or(0), ports.topology());
  ted.for_each_node([&](NodeId node) {
    has_node_[node] = algorithm.includes(node) && !rules.excluded.has(node);
    if (!has_node_[node]) return;
    for (const Port port : ted.ports_of(node)) {
      if (!algorithm.can_arrive(port) || rules.excluded.has(port)) continue;
      uint8_t& uses = uses_[ports.number_of(port)];
      uses = kArrive;
      const LinkAttributes& link = ted.end(port).attributes;
      const std::optional<bool> has_bandwidth = rules.has_bandwidth(link);
      if (!algorithm.cost_of_leaving(port) || !rules.fits_affinities(link) ||
          rules.excluded.srlg_of(link) || has_bandwidth == false) {
        continue;
      }
      const bool is_known = has_bandwidth.has_value() && (!needs_delay || link.delay);
      if (is_known) uses |= kLeave;
      lacks_values_ |= !is_known;
    }
  });
}

void Subgraph::spread(Distances& distances, const NodeSet& roots, Measure measure,
                      bool is_toward) const {
  using Candidate = std::pair<uint64_t, NodeId>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  for (NodeId node = 0; node < distances.size(); ++node) {
    if (distances[node] != kNoRoute) queue.emplace(distances[node], node);
  }
  while (!queue.empty()) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (distance > distances[node] || (ted_.node(node).overload && !contains(roots, node)))
      continue;
    for (const Port near : ted_.ports_of(node)) {
      for (Port far{near.link, 0}; far.end < ted_.end_count(near.link); ++far.end) {
        const uint32_t leaving = ports_.number_of(is_toward ? far : near);
        if (far == near || !can_cross(leaving, ports_.number_of(is_toward ? near : far))) continue;
        const uint64_t offer = distance + ports_.cost(leaving).at_least(measure);
        const NodeId neighbor = ted_.node_at(far);
        if (offer < distances[neighbor]) queue.emplace(distances[neighbor] = offer, neighbor);
      }
    }
  }
}

Subgraph::Distances Subgraph::from(NodeId node, Measure measure) const {
  Distances distances(ted_.node_limit(), kNoRoute);
  if (has(node)) distances[node] = 0;
  spread(distances, {node}, measure, false);
  return distances;
}

std::vector<Subgraph::Distances> Subgraph::toward(const Demand& demand, Measure measure) const {
  std::vector<Distances> all(demand.via.size() + 1);
  all.back().assign(ted_.node_limit(), kNoRoute);
  for (const NodeId node : demand.to) {
    if (has(node)) all.back()[node] = 0;
  }
  spread(all.back(), demand.to, measure, true);
  for (auto passed = static_cast<uint32_t>(demand.via.size()); passed-- > 0;) {
    all[passed] = before_waypoint(demand, passed, measure, all);
  }
  return all;
}

// It starts from every hop that passes the waypoint.
Subgraph::Distances Subgraph::before_waypoint(const Demand& demand, uint32_t passed,
                                              Measure measure,
                                              const std::vector<Distances>& later) const {
  std::vector<LinkId> links;
  for (const Port port : demand.via[passed].ports) links.push_back(port.link);
  for (const NodeId node : demand.via[passed].nodes) {
    for (const Port port : ted_.ports_of(node)) links.push_back(port.link);
  }
  Distances distances(ted_.node_limit(), kNoRoute);
  const auto offer = [&](Port near, Port far) {
    const uint32_t leaving = ports_.number_of(near);
    if (far == near || !can_cross(leaving, ports_.number_of(far))) return;
    const uint32_t then = demand.passed_after(ted_, passed, {ted_.node_at(far), near});
    const uint64_t rest = then > passed ? later[then][ted_.node_at(far)] : kNoRoute;
    uint64_t& known = distances[ted_.node_at(near)];
    if (rest != kNoRoute) known = std::min(known, rest + ports_.cost(leaving).at_least(measure));
  };
  for (const LinkId link : links) {
    for (Port near{link, 0}; near.end < ted_.end_count(link); ++near.end) {
      for (Port far{link, 0}; far.end < ted_.end_count(link); ++far.end) offer(near, far);
    }
  }
  spread(distances, {}, measure, true);
  return distances;
}

}  // namespace headend::fib
