#include "fib/compute/memory.h"

namespace headend::fib {
namespace {

constexpr size_t kMostBytesKept = 128 << 20;
// After this many searches toward its destinations, one from the headend serves all the rest.
constexpr uint32_t kSearchesTowardDestinations = 4;

}  // namespace

PathFinder::Memory::Memory(const Network& network, Family topology, uint64_t& work)
    : network_(network),
      revision_(network.revision()),
      work_(work),
      ports_(network.ted(), topology) {
  count_pass(0);
}

bool PathFinder::Memory::is_spent() const {
  return revision_ != network_.revision() || bytes_ > kMostBytesKept;
}

void PathFinder::Memory::count_pass(size_t bytes) {
  work_ += ports_.size() + network_.ted().node_limit();
  bytes_ += bytes;
}

PathFinder::Memory::Known& PathFinder::Memory::known_for(const Demand& demand) {
  const bool needs_delay = demand.depends_on(Measure::delay);
  const auto [known, is_new] = known_[needs_delay ? 1 : 0].try_emplace(
      demand.rules, network_.ted(), ports_, demand.rules, needs_delay);
  const Exclusions& excluded = demand.rules.excluded;
  const size_t listed = excluded.nodes.size() + excluded.ports.size() + excluded.srlgs.size();
  if (is_new) count_pass(sizeof(Known) + ports_.size() + sizeof(Port) * listed);
  return known->second;
}

const IgpTree& PathFinder::Memory::tree(NodeId root, uint8_t algorithm) {
  const auto [tree, is_new] =
      trees_.try_emplace(std::pair(root, algorithm), network_.ted(), ports_, root, algorithm);
  if (is_new) count_pass(2 * sizeof(IgpTree::LastHop) * tree->second.size());
  return tree->second;
}

SidMenu& PathFinder::Memory::menu_for(const Demand& demand) {
  const SidMenu::Kind kind = SidMenu::kind_for(demand);
  return menus_.try_emplace(kind, network_, kind).first->second;
}

const std::vector<Subgraph::Distances>& PathFinder::Memory::toward(const Demand& demand,
                                                                   Measure measure) {
  Known& known = known_for(demand);
  auto& distances =
      demand.via.empty() ? known.toward[{demand.to, measure}] : toward_by_waypoints_.emplace_back();
  if (!distances.empty()) return distances;
  distances = known.subgraph.toward(demand, measure);
  for (const Subgraph::Distances& one : distances) count_pass(sizeof(uint64_t) * one.size());
  return distances;
}

uint64_t PathFinder::Memory::least_cost(const Demand& demand) {
  Known& known = known_for(demand);
  const std::pair outward(demand.from, demand.objective);
  if (!demand.via.empty() || !known.from.contains(outward)) {
    if (!demand.via.empty() || known.toward.contains(std::pair(demand.to, demand.objective)) ||
        ++searches_caused_[demand.from] <= kSearchesTowardDestinations) {
      const uint32_t passed = demand.passed_after(network_.ted(), 0, {demand.from});
      return toward(demand, demand.objective)[passed][demand.from];
    }
    known.from[outward] = known.subgraph.from(demand.from, demand.objective);
    count_pass(sizeof(uint64_t) * network_.ted().node_limit());
  }
  const Subgraph::Distances& distances = known.from[outward];
  uint64_t least = kNoRoute;
  for (const NodeId node : demand.to) least = std::min(least, distances[node]);
  return least;
}

}  // namespace headend::fib
