// The search is over lists, not over routes, so what it finds can always be written in SIDs. It is
// A*: a step adds one SID, and costs what the worst branch of that segment does. The least cost of
// the rest of the way, whatever its SIDs, guides it and rules out what cannot keep a bound.

#include "fib/compute/path_finder.h"

#include <queue>

#include "fib/compute/encoding.h"
#include "fib/compute/memory.h"

namespace headend::fib {
namespace {

// A search ends after this many steps, or on a large network after that many passes over it.
constexpr uint64_t kStepsPerSearch = 3'000'000;
constexpr uint64_t kPassesPerSearch = 12;
constexpr size_t kMostLabels = 200'000;
constexpr uint32_t kNoLabel = UINT32_MAX;

uint64_t steps_allowed(size_t ports) { return std::max(kStepsPerSearch, kPassesPerSearch * ports); }

// Before a search can begin, each waypoint takes a pass over the network for each measure.
bool has_too_many_waypoints(const Demand& demand, size_t ports) {
  const auto measures =
      std::ranges::count_if(kMeasures, [&](Measure one) { return demand.depends_on(one); });
  return demand.via.size() * measures * ports > steps_allowed(ports);
}

}  // namespace

class PathFinder::ListSearch {
 public:
  ListSearch(PathFinder& finder, const Demand& demand)
      : network_(finder.network_),
        ted_(network_.ted()),
        demand_(demand),
        memory_(finder.memory_for(demand)),
        subgraph_(memory_.known_for(demand).subgraph),
        menu_(memory_.menu_for(demand)),
        work_(finder.work_) {
    for (const Measure measure : kMeasures) {
      if (demand.depends_on(measure))
        guides_.push_back({measure, &memory_.toward(demand, measure)});
    }
    last_step_ = work_ + steps_allowed(memory_.ports().size());
  }

  Computation run() {
    const State start{demand_.from, demand_.passed_after(ted_, 0, {demand_.from})};
    // Most demands can be met at the least cost of any route, and that leaves little to search.
    const std::optional<uint64_t> least = estimate(start);
    if (least) search_from(start, *least);
    if (least && goal_ == kNoLabel && !was_cut_short_) search_from(start, kNoRoute);
    Computation result{.was_cut_short = was_cut_short_, .lacks_values = subgraph_.lacks_values()};
    if (goal_ != kNoLabel) result.path = path_to(goal_);
    return result;
  }

 private:
  struct State {
    NodeId node = kNoNode;
    uint32_t passed = 0;  // waypoints, on every branch
    Cost cost;
  };
  // A list so far.
  struct Label : State {
    ListSize size;
    uint32_t parent = kNoLabel;
    bool is_beaten = false;
  };
  // Where a node SID would lead.
  struct Reach : State {
    uint32_t smallest_srgb = 0;
    bool is_usable = false;
  };
  struct Guide {
    Measure measure;
    const std::vector<Subgraph::Distances>* rest;
  };
  // The estimated cost, the estimated SIDs, whether it is unfinished, its entries, and its label.
  using Rank = std::tuple<uint64_t, uint32_t, bool, uint16_t, uint32_t>;

  // What a list that has come this far will cost at least. None if it cannot keep the bounds.
  std::optional<uint64_t> estimate(const State& state) const {
    uint64_t objective = 0;
    for (const auto& [measure, rest] : guides_) {
      const uint64_t to_go = (*rest)[state.passed][state.node];
      if (to_go == kNoRoute) return std::nullopt;
      const uint64_t total = state.cost.at_least(measure) + to_go;
      if (demand_.exceeds_bound(measure, total)) return std::nullopt;
      if (measure == demand_.objective) objective = total;
    }
    return objective <= most_cost_ ? std::optional(objective) : std::nullopt;
  }

  bool is_goal(const State& state) const {
    return state.passed == demand_.via.size() && contains(demand_.to, state.node);
  }

  // An overloaded node carries no transit traffic, unless the demand sends it there.
  bool may_go_on_from(NodeId node) const {
    const auto names_it = [&](const Waypoint& one) { return contains(one.nodes, node); };
    return !ted_.node(node).overload || std::ranges::any_of(demand_.via, names_it);
  }

  void search_from(const State& start, uint64_t most_cost) {
    most_cost_ = most_cost;
    labels_.assign(1, {start});
    labels_at_.clear();
    queue_ = {};
    for (uint32_t next = 0; next != goal_ && has_time();) {
      if (!labels_[next].is_beaten) extend(next);
      if (queue_.empty()) return;
      next = std::get<4>(queue_.top());
      queue_.pop();
    }
  }

  bool has_time() {
    was_cut_short_ = work_ > last_step_ || labels_.size() > kMostLabels;
    return !was_cut_short_;
  }

  void extend(uint32_t parent) {
    const State here = labels_[parent];
    const IgpTree& tree = memory_.tree(here.node, demand_.rules.algorithm.value_or(0));
    work_ += tree.size();
    reaches_.resize(tree.nodes().size());
    reaches_.front() = {here, static_cast<uint32_t>(ted_.srgb(here.node).size()), true};
    for (size_t position = 1; position < reaches_.size(); ++position) {
      Reach& reach = reaches_[position];
      reach.is_usable = follow(tree, position, reach) && estimate(reach);
      if (reach.is_usable) route(parent, reach);
    }
    // These come last and so lose a tie, as a node SID outlasts the failure of a link.
    for (const SidMenu::Adjacency& adjacency : menu_.of(here.node).adjacencies) {
      cross(parent, here, *adjacency.entry);
    }
  }

  // Returns whether every branch to that node is within the rules.
  bool follow(const IgpTree& tree, size_t position, Reach& reach) const {
    const auto hops = tree.last_hops(position);
    for (const IgpTree::LastHop& hop : hops) {
      if (!reaches_[hop.from].is_usable || !subgraph_.can_cross(hop.leaving, hop.arriving))
        return false;
    }
    const NodeId node = tree.nodes()[position];
    reach = {{node, UINT32_MAX}, static_cast<uint32_t>(ted_.srgb(node).size())};
    for (const IgpTree::LastHop& hop : hops) {
      const Reach& before = reaches_[hop.from];
      reach.cost.raise_to(before.cost + memory_.ports().cost(hop.leaving));
      reach.passed =
          std::min(reach.passed, demand_.passed_after(ted_, before.passed, {node, hop.port}));
      reach.smallest_srgb = std::min(reach.smallest_srgb, before.smallest_srgb);
    }
    return true;
  }

  void route(uint32_t parent, const Reach& reach) {
    const SidMenu::OfNode& sids = menu_.of(reach.node);
    if (sids.node_sid != nullptr && sids.node_sid->index < reach.smallest_srgb) {
      offer(parent, reach, *sids.node_sid);
    }
    if (demand_.plane == Plane::mpls || !may_go_on_from(reach.node)) return;
    for (const SidMenu::Adjacency& adjacency : sids.adjacencies) {
      if (adjacency.is_routed) cross(parent, reach, *adjacency.entry);
    }
  }

  void cross(uint32_t parent, const State& from, const SidEntry& sid) {
    ++work_;
    const PortTable& ports = memory_.ports();
    const uint32_t leaving = ports.number_of(sid.port);
    if (!subgraph_.can_cross(leaving, ports.number_of(ted_.port_of(sid.port.link, sid.neighbor))))
      return;
    offer(parent,
          {sid.neighbor, demand_.passed_after(ted_, from.passed, {sid.neighbor, sid.port}),
           from.cost + ports.cost(leaving)},
          sid);
  }

  void offer(uint32_t parent, const State& state, const SidEntry& sid) {
    const std::optional<uint64_t> cost = estimate(state);
    const bool is_finished = is_goal(state);
    if (!cost || (!is_finished && !may_go_on_from(state.node))) return;
    const Label label{state, labels_[parent].size.with(network_, sid), parent};
    const bool needs_entry = !is_finished && label.size.free_bits == 0;
    if (label.size.entries + (needs_entry ? 1U : 0U) > demand_.most_sids || !is_new(label)) return;
    const auto number = static_cast<uint32_t>(labels_.size());
    labels_.push_back(label);
    const Rank rank{*cost, label.size.sids + (is_finished ? 0 : 1), !is_finished,
                    label.size.entries, number};
    queue_.push(rank);
    if (!is_finished || (goal_ != kNoLabel && goal_rank_ < rank)) return;
    goal_ = number;
    goal_rank_ = rank;
    most_cost_ = *cost;
  }

  bool beats(const Label& one, const Label& other) const {
    return one.size.is_within(other.size) && std::ranges::all_of(guides_, [&](const Guide& guide) {
             return one.cost.at_least(guide.measure) <= other.cost.at_least(guide.measure);
           });
  }

  // Of the lists that end at one place, only those that no other beats are kept. The label must be
  // added next if this returns true.
  bool is_new(const Label& label) {
    auto& rivals = labels_at_[{label.node, label.passed}];
    work_ += rivals.size();
    if (std::ranges::any_of(rivals, [&](uint32_t one) { return beats(labels_[one], label); }))
      return false;
    const auto loses = [&](uint32_t one) {
      return labels_[one].is_beaten = beats(label, labels_[one]);
    };
    rivals.erase(std::remove_if(rivals.begin(), rivals.end(), loses), rivals.end());
    rivals.push_back(static_cast<uint32_t>(labels_.size()));
    return true;
  }

  ComputedPath path_to(uint32_t last) const {
    std::vector<const SidEntry*> sids;
    for (uint32_t label = last; label != 0; label = labels_[label].parent) {
      sids.push_back(labels_[label].size.last);
    }
    std::ranges::reverse(sids);
    return {encode_list(network_, demand_, sids), labels_[last].cost};
  }

  const Network& network_;
  const Ted& ted_;
  const Demand& demand_;
  Memory& memory_;
  const Subgraph& subgraph_;
  SidMenu& menu_;
  uint64_t& work_;
  uint64_t last_step_ = 0;
  absl::InlinedVector<Guide, kMeasures.size()> guides_;

  uint64_t most_cost_ = kNoRoute;
  std::vector<Label> labels_;
  HashMap<std::pair<NodeId, uint32_t>, absl::InlinedVector<uint32_t, 2>> labels_at_;
  std::priority_queue<Rank, std::vector<Rank>, std::greater<>> queue_;
  std::vector<Reach> reaches_;
  uint32_t goal_ = kNoLabel;  // the best finished list so far
  Rank goal_rank_;
  bool was_cut_short_ = false;
};

SidList ComputedPath::sids() const {
  SidList list;
  for (const Segment& hop : segments) list.push_back(hop.sid);
  return list;
}

PathFinder::PathFinder(const Network& network) : network_(network) {}
PathFinder::~PathFinder() = default;

PathFinder::Memory& PathFinder::memory_for(const Demand& demand) {
  const Family topology = network_.ted().topology_of(demand.routed_family());
  std::unique_ptr<Memory>& memory = memories_[static_cast<size_t>(topology)];
  if (!memory || memory->is_spent()) memory = std::make_unique<Memory>(network_, topology, work_);
  return *memory;
}

Computation PathFinder::find(const Demand& demand) {
  // A list cannot be empty, and one that leaves only to come back is no answer.
  if (demand.via.empty() && contains(demand.to, demand.from)) return {};
  if (has_too_many_waypoints(demand, memory_for(demand).ports().size()))
    return {.was_cut_short = true};
  return ListSearch(*this, demand).run();
}

Computation PathFinder::find(const Demands& demands) {
  Computation result;
  for (const Demand& demand : demands) {
    const bool was_cut_short = result.was_cut_short;
    result = find(demand);
    result.was_cut_short |= was_cut_short;
    if (result.path) break;
  }
  return result;
}

std::optional<uint64_t> PathFinder::least_cost(const Demand& demand) {
  if (has_too_many_waypoints(demand, memory_for(demand).ports().size())) return 0;
  const uint64_t least = memory_for(demand).least_cost(demand);
  return least == kNoRoute ? std::nullopt : std::optional(least);
}

}  // namespace headend::fib
