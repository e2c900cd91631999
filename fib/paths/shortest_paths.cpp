#include "fib/paths/shortest_paths.h"

namespace headend::fib {
namespace {

using Direction = Search::Direction;
using enum Obstacle::Kind;

constexpr size_t kMostNodesInSearches = 4'000'000;  // about 64 MB
constexpr size_t kMostArrivalsKept = 250'000;
// After this many searches toward its destinations, one from the node itself serves all the rest.
constexpr uint32_t kSearchesBeforeOwn = 8;

}  // namespace

void ShortestPaths::forget() {
  searches_.clear();
  searches_caused_.clear();
  arrivals_.clear();
  arrival_count_ = 0;
  for (auto& views : views_) views = {};
}

std::unique_ptr<ShortestPaths::View> ShortestPaths::make_view(uint8_t algorithm,
                                                              Family topology) const {
  return std::make_unique<View>(ted_, algorithm, topology);
}

// The result is good until the next call.
Search& ShortestPaths::search(const SearchKey& key) const {
  const auto known = searches_.find(key);
  if (known != searches_.end() && !known->second->is_spoiled()) return *known->second;
  if (searches_.size() * ted_.node_limit() > kMostNodesInSearches / share_) searches_.clear();
  const auto& [seen, roots, direction] = key;
  return *(searches_[key] = std::make_unique<Search>(seen->algorithm, roots, direction));
}

bool ShortestPaths::reaches(NodeId from, NodeId to, uint8_t algorithm, Family family) const {
  const View& seen = view(algorithm, ted_.topology_of(family));
  if (from == kNoNode) return seen.algorithm.includes(to);
  if (!seen.islands.may_reach(from, to)) return false;
  return seen.islands.surely_reaches(from, to) ||
         search({&seen, {from}, Direction::from_roots}).distance(to);
}

// The owners that are not ruled out without a search.
Arrival ShortestPaths::possible_ends(NodeId from, const Destination& destination) const {
  const View& seen = view(destination);
  const auto* alive =
      std::ranges::find_if(destination.owners, [&](NodeId owner) { return ted_.is_up(owner); });
  if (alive == destination.owners.end()) return {{}, {node_failed, destination.owners.front()}};
  if (!seen.algorithm.is_defined()) return {{}, {no_definition, *alive}};
  if (!ted_.takes_part(from, destination.algorithm)) return {{}, {not_in_algorithm, from}};
  Arrival result;
  for (const NodeId owner : destination.owners) {
    if (seen.islands.may_reach(from, owner)) result.ends.push_back(owner);
  }
  if (result.ends.empty()) result.obstacle = {unreachable, *alive};
  return result;
}

bool ShortestPaths::can_take(NodeId node, const Destination& destination) const {
  return !destination.index || *destination.index < ted_.srgb(node).size();
}

// RFC 8660 section 2.10.1: next hops without a label are left out, and with none left it drops.
Forwarding ShortestPaths::with_labels(NodeId from, NextHops next_hops,
                                      const Destination& destination) const {
  const NodeId first = next_hops.front().node;
  const auto unusable = std::remove_if(next_hops.begin(), next_hops.end(), [&](const NextHop& hop) {
    return !can_take(hop.node, destination);
  });
  next_hops.erase(unusable, next_hops.end());
  if (next_hops.empty()) return {{}, {no_label, from, first}};
  return {std::move(next_hops)};
}

bool ShortestPaths::searches_outward(NodeId from, const SearchKey& inward) const {
  return !searches_.contains(inward) && ++searches_caused_[from] > kSearchesBeforeOwn;
}

// The next hops of each node on the way from `from` to the nearest ends. It goes back from those
// ends breadth first, so that next hops with the fewest hops to go come first.
HashMap<NodeId, NextHops> ShortestPaths::branches_from(NodeId from, const View& seen,
                                                       const NodeSet& ends) const {
  Search& outward = search({&seen, {from}, Direction::from_roots});
  std::vector<std::pair<NodeId, uint32_t>> reached;  // with the hops to an end
  uint64_t least = UINT64_MAX;
  for (const NodeId end : ends) {
    const auto distance = outward.distance(end);
    if (!distance || *distance > least) continue;
    if (std::exchange(least, *distance) > *distance) reached.clear();
    reached.emplace_back(end, 0);
  }
  HashSet<NodeId> listed;
  std::vector<std::tuple<uint32_t, Port, NodeId, NodeId>> steps;
  for (size_t next = 0; next < reached.size(); ++next) {
    const auto [node, hops] = reached[next];
    for (const NextHop& before : outward.nearer(node)) {
      steps.emplace_back(hops, before.port, node, before.node);
      if (before.node != from && listed.insert(before.node).second) {
        reached.emplace_back(before.node, hops + 1);
      }
    }
  }
  std::ranges::sort(steps);
  HashMap<NodeId, NextHops> next_hops;
  for (const auto& [hops, port, to, node] : steps) next_hops[node].push_back({to, port});
  return next_hops;
}

Forwarding ShortestPaths::forward(NodeId from, const Destination& destination) const {
  const Arrival possible = possible_ends(from, destination);
  if (possible.obstacle) return {{}, possible.obstacle};
  NextHops next_hops;
  const SearchKey inward{&view(destination), possible.ends, Direction::toward_roots};
  if (ted_.is_mesh()) {
    for (const NodeId end : possible.ends) next_hops.push_back({end});
  } else if (searches_outward(from, inward)) {
    next_hops = branches_from(from, view(destination), possible.ends)[from];
  } else {
    next_hops = search(inward).nearer(from);
  }
  if (next_hops.empty()) return {{}, {unreachable, possible.ends.front()}};
  return with_labels(from, std::move(next_hops), destination);
}

// Whether no node within the scope can lack the label, whichever way the paths go.
bool ShortestPaths::labels_suffice(NodeId from, const Destination& destination, Scope scope) const {
  if (!destination.index || scope == Scope::none ||
      *destination.index < view(destination).islands.smallest_transit_srgb(from)) {
    return true;
  }
  if (scope == Scope::whole_way) return false;
  for (const Port port : ted_.ports_of(from)) {
    for (Port far{port.link, 0}; far.end < ted_.end_count(port.link); ++far.end) {
      if (!can_take(ted_.node_at(far), destination)) return false;
    }
  }
  return true;
}

Arrival ShortestPaths::arrive(NodeId from, const Destination& destination, Scope scope) const {
  Arrival possible = possible_ends(from, destination);
  if (possible.obstacle) return possible;
  if (contains(possible.ends, from)) return {{from}};
  if (ted_.is_mesh()) return possible;
  if (possible.ends.size() == 1 &&
      view(destination).islands.surely_reaches(from, possible.ends.front())) {
    if (labels_suffice(from, destination, scope)) return possible;
    if (scope == Scope::first_hop) {
      const Obstacle obstacle = forward(from, destination).obstacle;
      return obstacle ? Arrival{{}, obstacle} : possible;
    }
  }
  const Destination narrowed{std::move(possible.ends), destination.algorithm, destination.index,
                             destination.family};
  if (scope == Scope::first_hop) {
    if (const Obstacle obstacle = forward(from, narrowed).obstacle) return {{}, obstacle};
  }
  return search_arrival(from, narrowed, scope == Scope::whole_way ? scope : Scope::none);
}

// What a search toward the destination finds is kept for whoever else comes by, as the other
// members of a fleet do.
Arrival ShortestPaths::search_arrival(NodeId from, const Destination& destination,
                                      Scope scope) const {
  Arrival cut_off{{}, {unreachable, destination.owners.front()}};
  const SearchKey key{&view(destination), destination.owners, Direction::toward_roots};
  if (searches_outward(from, key)) {
    auto next_hops = branches_from(from, view(destination), destination.owners);
    if (next_hops.empty()) return cut_off;
    Arrivals arrivals;
    return follow_branches(
        from, destination, scope, [&](NodeId node) { return next_hops.at(node); }, arrivals);
  }
  Search& inward = search(key);
  if (!inward.distance(from)) return cut_off;
  if (arrival_count_ >= kMostArrivalsKept / share_) {
    arrivals_.clear();
    arrival_count_ = 0;
  }
  Arrivals& arrivals = arrivals_[{destination, scope}];
  const size_t known = arrivals.size();
  Arrival result = follow_branches(
      from, destination, scope, [&](NodeId node) { return inward.nearer(node); }, arrivals);
  arrival_count_ += arrivals.size() - known;
  return result;
}

// Branches can be exponentially many, so each node's arrival is made from those of its next hops.
Arrival ShortestPaths::follow_branches(NodeId from, const Destination& destination, Scope scope,
                                       NextHopsOf next_hops_of, Arrivals& arrivals) const {
  for (std::vector<NodeId> open{from}; !open.empty();) {
    const NodeId node = open.back();
    if (contains(destination.owners, node)) arrivals.try_emplace(node, Arrival{{node}});
    if (arrivals.contains(node)) {
      open.pop_back();
      continue;
    }
    Forwarding way = with_labels(node, next_hops_of(node), destination);
    if (way.obstacle && scope == Scope::none) way = {next_hops_of(node)};
    Arrival own{{}, way.obstacle};
    for (const NextHop& hop : way.next_hops) {
      const auto next = arrivals.find(hop.node);
      if (next == arrivals.end()) {
        open.push_back(hop.node);
        continue;
      }
      if (!own.obstacle) own.obstacle = next->second.obstacle;
      for (const NodeId end : next->second.ends) insert(own.ends, end);
    }
    if (own.obstacle) own.ends.clear();
    if (open.back() == node) arrivals.emplace(node, std::move(own));
  }
  return arrivals.at(from);
}

}  // namespace headend::fib
