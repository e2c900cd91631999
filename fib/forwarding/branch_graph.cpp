#include "fib/forwarding/branch_graph.h"

namespace headend::fib {
namespace {

using Edge = BranchGraph::Edge;

Cost cost_of(const Ted& ted, Family family, const Edge& edge) {
  if (edge.routed_family != Family::none) family = edge.routed_family;
  return edge.hop ? Cost::of_leaving(ted, edge.hop.port, family) : Cost();
}

void go_on_from(const BranchGraph& graph, BranchGraph::Place place, std::vector<NodeId>& branch) {
  for (const Edge& edge : graph.edges) {
    if (edge.from != place) continue;
    if (edge.hop) branch.push_back(edge.hop.node);
    place = edge.to;
  }
}

}  // namespace

Cost BranchGraph::worst_cost(const Ted& ted, Family family) const {
  absl::InlinedVector<Cost, 32> worst(nodes.size());
  for (const Edge& edge : edges)
    worst[edge.to].raise_to(worst[edge.from] + cost_of(ted, family, edge));
  Cost all;
  for (const Place end : ends) all.raise_to(worst[end]);
  return all;
}

std::vector<NodeId> BranchGraph::branch_along(std::span<const Edge* const> chosen,
                                              Place last) const {
  std::vector<NodeId> branch;
  for (const Edge* edge = chosen[last]; edge != nullptr; edge = chosen[edge->from]) {
    if (edge->hop) branch.push_back(edge->hop.node);
  }
  branch.push_back(nodes.front());
  std::ranges::reverse(branch);
  return branch;
}

std::vector<NodeId> BranchGraph::branch_to(Place place) const {
  std::vector<const Edge*> first(nodes.size());
  for (const Edge& edge : edges) {
    if (first[edge.to] == nullptr) first[edge.to] = &edge;
  }
  return branch_along(first, place);
}

std::vector<NodeId> BranchGraph::branch_through(const Edge& edge) const {
  std::vector<NodeId> branch = branch_to(edge.from);
  if (edge.hop) branch.push_back(edge.hop.node);
  go_on_from(*this, edge.to, branch);
  return branch;
}

std::vector<NodeId> BranchGraph::branch_through(Place place) const {
  std::vector<NodeId> branch = branch_to(place);
  go_on_from(*this, place, branch);
  return branch;
}

std::vector<NodeId> BranchGraph::worst_branch(const Ted& ted, Family family,
                                              Measure measure) const {
  std::vector<const Edge*> chosen(nodes.size());
  std::vector<uint64_t> worst(nodes.size());
  for (const Edge& edge : edges) {
    const uint64_t cost = worst[edge.from] + cost_of(ted, family, edge).at_least(measure);
    if (chosen[edge.to] != nullptr && cost <= worst[edge.to]) continue;
    chosen[edge.to] = &edge;
    worst[edge.to] = cost;
  }
  const auto end = std::ranges::max_element(ends, {}, [&](Place one) { return worst[one]; });
  return branch_along(chosen, end == ends.end() ? 0 : *end);
}

}  // namespace headend::fib
