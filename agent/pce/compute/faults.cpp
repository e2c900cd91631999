#include "agent/pce/compute/faults.h"

namespace headend::pce {
namespace {

// A neighbor of the destination, other than the headend.
void aim_beside(fib::Demand& demand, const fib::Ted& ted) {
  if (demand.to.empty()) return;
  for (const fib::Port port : ted.ports_of(demand.to.front())) {
    const fib::NodeId neighbor = ted.node_at({port.link, port.end == 0 ? 1U : 0U});
    if (neighbor == demand.from || !ted.is_up(neighbor)) continue;
    demand.to = {neighbor};
    return;
  }
}

// Rules out one link of the best path after another, until that costs something.
void force_detour(fib::Demand& demand, fib::PathFinder& finder, fib::Expander& expander) {
  constexpr int kMostLinks = 16;
  std::optional<fib::ComputedPath> path = finder.find(demand).path;
  if (!path) return;
  const uint64_t least = path->cost.at_least(demand.objective);
  for (int tried = 0; tried < kMostLinks && path && path->cost.at_least(demand.objective) == least;
       ++tried) {
    const fib::SidList sids = path->sids();
    const std::vector<fib::BranchGraph::Edge> edges =
        expander.expand(demand.from, {&sids, 1}).edges;
    path.reset();
    for (auto edge = edges.begin(); edge != edges.end() && !path; ++edge) {
      if (!edge->hop.port) continue;
      fib::Demand narrower = demand;
      narrower.rules.excluded.add({.ports = {edge->hop.port}});
      path = finder.find(narrower).path;
      if (path) demand = std::move(narrower);
    }
  }
}

}  // namespace

std::span<const std::string_view> fault_names() {
  static constexpr std::array<std::string_view, kFaultCount> kNames{
      "delivery",   "destination", "bound",   "affinity", "bandwidth", "algorithm", "exclusion",
      "protection", "disjoint",    "missing", "optimal",  "metric",    "stale"};
  return kNames;
}

pcep::Constraints Faults::corrupt_constraints(pcep::Constraints constraints) const {
  if (has(Fault::bound)) std::erase_if(constraints.metrics, std::mem_fn(&pcep::Metric::bound));
  if (has(Fault::bandwidth)) constraints.bandwidth.reset();
  if (has(Fault::exclusion)) {
    constraints.excluded.clear();
    constraints.via.clear();
  }
  if (auto& lspa = constraints.lspa) {
    if (has(Fault::affinity)) lspa->exclude_any = lspa->include_any = lspa->include_all = 0;
    if (has(Fault::algorithm)) lspa->algorithm.reset();
    if (has(Fault::protection)) lspa->flags = 0;
  }
  return constraints;
}

void Faults::corrupt_demands(fib::Demands& demands, fib::PathFinder& finder,
                             fib::Expander& expander) const {
  for (fib::Demand& demand : demands) {
    if (has(Fault::destination)) aim_beside(demand, finder.network().ted());
    if (has(Fault::optimal)) force_detour(demand, finder, expander);
  }
}

void Faults::corrupt_path(std::optional<fib::ComputedPath>& path) const {
  if (has(Fault::missing)) path.reset();
  if (!path) return;
  if (has(Fault::metric)) path->cost = path->cost + path->cost;
  if (!has(Fault::delivery)) return;
  // The last label of all, and an address of the prefix for discarding (RFC 6666).
  const bool is_mpls = path->segments.front().plane == fib::Plane::mpls;
  path->segments.push_back(fib::Segment::of(
      is_mpls ? fib::Sid::mpls(fib::kMaxLabel) : fib::Sid::parse("100::1").value_or(fib::Sid())));
}

}  // namespace headend::pce
