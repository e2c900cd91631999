#include "fib/forwarding/expander.h"

#include <fmt/core.h>

#include "fib/forwarding/loss.h"
#include "fib/forwarding/steering.h"

namespace headend::fib {
namespace {

constexpr size_t kMostWaysKept = 1'000'000;  // about 100 MB
constexpr size_t kLargestGraph = 1'000'000;  // edges and readings
constexpr BranchGraph::Place kUnseen = UINT32_MAX;
constexpr BranchGraph::Place kSeen = UINT32_MAX - 1;

}  // namespace

const BranchGraph& Expander::expand(NodeId headend, std::span<const SidList> lists,
                                    const ForwardingTable* policies) {
  if (std::exchange(revision_, network_.revision()) != network_.revision() ||
      way_count_ > kMostWaysKept) {
    ways_.clear();
    way_count_ = 0;
  }
  place_of_.resize(network_.ted().node_limit(), kUnseen);
  graph_.nodes.assign(1, headend);
  graph_.edges.clear();
  graph_.readings.clear();
  graph_.ends.clear();
  graph_.loss.reset();
  graph_.gap.reset();
  policies_ = policies;
  readings_made_ = 0;
  if (!network_.ted().is_up(headend)) {
    lose(0, "the node has failed");
    return graph_;
  }
  for (const SidList& list : lists) {
    for (const Place end : follow(list, {0}, false)) graph_.ends.push_back(end);
  }
  return graph_;
}

// The readers that have come least far go first, so that branches meet before they go on.
Expander::Places Expander::follow(const SidList& list, const Places& starts, bool has_sequel) {
  ListProgress progress{list, has_sequel};
  hand_on(progress, Cursor::at(list, 0), starts);
  while (!progress.readers.empty() && has_room(progress.readers.front().place)) {
    const Cursor cursor = std::ranges::min_element(progress.readers, {}, [](const Reader& one) {
                            return std::pair(one.cursor.position, one.cursor.passed_bits);
                          })->cursor;
    read(progress, cursor, take_readers(progress, cursor));
  }
  return progress.ends;
}

void Expander::hand_on(ListProgress& progress, const Cursor& next, const Places& places) {
  for (const Place place : places) {
    next.active ? progress.readers.push_back({next, place}) : progress.ends.push_back(place);
  }
}

// Those that are at one node become one.
Expander::Places Expander::take_readers(ListProgress& progress, const Cursor& cursor) {
  Places taken;
  const auto take = [&](const Reader& reader) {
    if (reader.cursor == cursor) taken.push_back(reader.place);
    return reader.cursor == cursor;
  };
  progress.readers.erase(std::remove_if(progress.readers.begin(), progress.readers.end(), take),
                         progress.readers.end());
  readings_made_ += taken.size();
  if (taken.size() == 1) return taken;
  std::ranges::stable_sort(taken, {}, [&](Place place) { return graph_.nodes[place]; });
  Places merged;
  for (const Place place : taken) {
    const NodeId node = graph_.nodes[place];
    if (merged.empty() || graph_.nodes[merged.back()] != node) merged.push_back(add_place(node));
    graph_.edges.push_back({place, merged.back()});
  }
  return merged;
}

void Expander::read(ListProgress& progress, const Cursor& cursor, const Places& places) {
  const Sid sid = cursor.sid();
  // Nodes that route toward the same destination share one part of the graph.
  absl::InlinedVector<std::pair<Step, Places>, 1> routes;
  for (const Place place : places) {
    const NodeId node = graph_.nodes[place];
    Step step = fib::step(network_, node, sid);
    const bool may_be_ours =
        policies_ != nullptr && node == graph_.nodes.front() && step.yields_to_binding(sid);
    if (const auto policy = may_be_ours ? policies_->bound_to(sid) : std::nullopt) {
      enter_own_policy(progress, cursor, *policy, place);
    } else if (step.obstacle) {
      lose(place, why_blocked(network_.ted(), step.obstacle, step, sid));
    } else if (step.kind != Step::Kind::route) {
      carry_out(progress, cursor, step, place);
    } else {
      if (step.entry() != nullptr) graph_.readings.push_back({place, step.entry()});
      if (routes.empty() || routes.back().first.destination != step.destination) {
        routes.emplace_back(std::move(step), Places());
      }
      routes.back().second.push_back(place);
    }
  }
  // A label ends where its route does. An SRv6 SID is read again there, by its owner.
  for (const auto& [step, starts] : routes) {
    hand_on(progress, sid.is_label() ? after(progress, cursor, step) : cursor,
            route(starts, step, sid));
  }
}

Cursor Expander::after(const ListProgress& progress, Cursor cursor, const Step& done) const {
  advance(cursor, progress.list, done, [&](size_t position) {
    const Sid sid = progress.list[position];
    return (policies_ != nullptr && policies_->bound_to(sid)) || is_listed(network_.ted(), sid);
  });
  return cursor;
}

void Expander::carry_out(ListProgress& progress, const Cursor& cursor, const Step& step,
                         Place place) {
  using enum Step::Kind;
  if (step.kind == unknown) return lose(place, why_unknown(network_.ted(), cursor.sid()));
  if (step.kind == untold) return give_up(place, why_untold(*step.entry()));
  const Cursor next = after(progress, cursor, step);
  const bool is_last = !next.active && !progress.has_sequel;
  if (step.kind == serve && !is_last) {
    return lose(place, fmt::format("the service SID {} is not the last segment",
                                   step.entry()->sid.to_string()));
  }
  Places ends;
  if (step.kind == cross) {
    graph_.readings.push_back({place, step.entry()});
    for (const NextHop& hop : step.next_hops) {
      ends.push_back(add_place(hop.node));
      graph_.edges.push_back({place, ends.back(), hop});
    }
  } else if (step.kind != bind) {
    ends.push_back(place);
  } else if (step.binding->segments.empty()) {
    ends = this->route({place}, step, cursor.sid());
  } else {
    ends = follow_binding(step.entry()->sid, step.binding->segments, place, !is_last);
  }
  hand_on(progress, next, ends);
}

void Expander::enter_own_policy(ListProgress& progress, Cursor cursor,
                                const InstalledPolicy& policy, Place place) {
  const Sid sid = cursor.sid();
  if (policy.entry->action != Action::forward) {
    return lose(place, fmt::format("the policy of binding SID {} is invalid and drops its traffic",
                                   sid.to_string()));
  }
  take_next_entry(cursor, progress.list);
  for (size_t list = 0; list < policy.entry->lists.size(); ++list) {
    const auto sids = sids_behind_binding(network_, *policies_, policy, list, cursor.active);
    if (!sids) {
      return lose(place, fmt::format("binding SID {} needs its endpoint SID back, which would "
                                     "exceed the MSD",
                                     sid.to_string()));
    }
    hand_on(progress, cursor,
            follow_binding(sid, *sids, place, cursor.active || progress.has_sequel));
  }
}

Expander::Places Expander::follow_binding(const Sid& sid, const SidList& list, Place place,
                                          bool has_sequel) {
  const std::pair binding(graph_.nodes[place], sid);
  if (std::ranges::count(open_bindings_, binding) > 0 ||
      open_bindings_.size() == kMostBindingsOnAWay) {
    lose(place, fmt::format("binding SID {} is part of a loop", sid.to_string()));
    return {};
  }
  open_bindings_.push_back(binding);
  Places ends = follow(list, {place}, has_sequel);
  open_bindings_.pop_back();
  return ends;
}

// Returns the places at which the shortest paths arrive.
Expander::Places Expander::route(const Places& starts, const Step& step, const Sid& sid) {
  Ways& ways = ways_[step.destination];
  order_nodes(starts, step.destination, ways);
  std::ranges::reverse(order_);
  for (const NodeId node : order_) place_of_[node] = add_place(node);
  for (const Place start : starts) graph_.edges.push_back({start, place_of_[graph_.nodes[start]]});
  Places arrivals;
  for (const NodeId node : order_) {
    const Forwarding& way = ways.at(node);
    const Place place = place_of_[node];
    for (const NextHop& hop : way.next_hops)
      graph_.edges.push_back({place, place_of_[hop.node], hop, step.destination.family});
    if (way.obstacle) {
      lose(place, why_blocked(network_.ted(), way.obstacle, step, sid));
    } else if (way.next_hops.empty()) {
      arrivals.push_back(place);
    }
  }
  for (const NodeId node : order_) place_of_[node] = kUnseen;
  return arrivals;
}

// A depth-first search along the next hops, without recursion, as a way can be very long.
void Expander::order_nodes(const Places& starts, const Destination& destination, Ways& ways) {
  order_.clear();
  absl::InlinedVector<std::pair<NodeId, bool>, 32> open;  // with whether its next hops are done
  for (const Place start : starts) open.emplace_back(graph_.nodes[start], false);
  while (!open.empty()) {
    const auto [node, is_done] = open.back();
    open.pop_back();
    if (is_done) order_.push_back(node);
    if (is_done || std::exchange(place_of_[node], kSeen) == kSeen) continue;
    const auto [way, is_new] = ways.try_emplace(node);
    if (is_new) ++way_count_;
    if (is_new && !contains(destination.owners, node)) {
      way->second = network_.paths().forward(node, destination);
    }
    open.emplace_back(node, true);
    for (const NextHop& hop : way->second.next_hops) open.emplace_back(hop.node, false);
  }
}

Expander::Place Expander::add_place(NodeId node) {
  graph_.nodes.push_back(node);
  return static_cast<Place>(graph_.nodes.size() - 1);
}

void Expander::lose(Place place, std::string why) {
  if (!graph_.loss) graph_.loss = {place, std::move(why)};
}

void Expander::give_up(Place place, std::string why) {
  if (!graph_.gap) graph_.gap = {place, std::move(why)};
}

bool Expander::has_room(Place place) {
  if (graph_.edges.size() + readings_made_ <= kLargestGraph) return true;
  give_up(place, fmt::format("its branches have more than {} steps in all", kLargestGraph));
  return false;
}

}  // namespace headend::fib
