#include "fib/trace.h"

#include <fmt/core.h>

#include "fib/srv6_endpoint.h"
#include "fib/steering.h"
#include "fib/walk.h"

namespace headend::fib {
namespace {

std::string describe(const InstalledPolicy& policy) {
  const std::string color = policy.color == 0 ? "no color" : fmt::format("color {}", policy.color);
  return fmt::format("the policy with {} and endpoint {}", color, policy.endpoint.to_string());
}

std::string describe_choice(const Trace& result, const Probe& probe) {
  const std::string what = probe.binding_sid ? "Binding SID " + probe.binding_sid.to_string()
                           : result.route    ? "Route " + result.route->prefix.to_string()
                                             : "The packet";
  if (result.policy) {
    const size_t lists = result.policy->entry->lists.size();
    const std::string which =
        result.list && lists > 1
            ? fmt::format("; flow {} takes list {} of {}", probe.flow, *result.list + 1, lists)
            : "";
    return fmt::format("{} is steered into {}{}.", what, describe(*result.policy), which);
  }
  if (probe.binding_sid) return what + " is not installed.";
  if (result.route != nullptr) {
    return fmt::format("{} has no policy that is up, so it takes the IGP to {}.", what,
                       result.route->next_hop.to_string());
  }
  if (probe.destination) return fmt::format("No route matches {}.", probe.destination.to_string());
  return fmt::format("No policy with color {} and endpoint {} is up, so the packet takes the IGP.",
                     probe.color, probe.endpoint.to_string());
}

Trace steer(const DataPlane& plane, const Probe& probe) {
  Trace result;
  if (probe.binding_sid) {
    result.policy = plane.policies.bound_to(probe.binding_sid);
  } else if (probe.destination) {
    result.route = longest_match(plane.routes, probe.destination);
    if (result.route != nullptr) result.policy = policy_for(*result.route, plane.policies);
  } else {
    result.policy = plane.policies.installed(probe.color, probe.endpoint);
  }
  if (result.policy && result.policy->entry->action == Action::forward) {
    result.list = list_for(*result.policy, probe.flow);
  }
  return result;
}

Walk::Goal goal_of(const Trace& steered, const Probe& probe) {
  Walk::Goal goal{.egress = probe.destination ? probe.destination : probe.endpoint,
                  .service_sid = probe.service_sid,
                  .reduced = probe.reduced,
                  .steered = steered.policy.has_value()};
  if (steered.policy) goal.egress = steered.policy->endpoint;
  if (steered.route != nullptr) {
    goal.egress = steered.route->next_hop;
    if (!goal.service_sid) goal.service_sid = steered.route->service_sid;
  }
  return goal;
}

// With no destination given, the payload goes to the egress, unless the last SID would refuse it.
Address destination_for(const DataPlane& plane, const Address& egress, const Sid& last) {
  Family family = egress.is_v6() ? Family::v6 : Family::v4;
  const SidTable* table = plane.network.table();
  if (table != nullptr && last.plane() == Plane::srv6) {
    const SidEntry* entry = table->find_srv6(last.address(), kNoNode);
    if (entry != nullptr && entry->role == SidRole::service &&
        !decapsulates(entry->behavior, family)) {
      family = family == Family::v6 ? Family::v4 : Family::v6;
    }
  }
  if (family == egress.family() && !egress.is_unspecified()) return egress;
  return *Address::parse(family == Family::v6 ? "2001:db8:ffff::2" : "203.0.113.2");
}

Packet payload_for(const DataPlane& plane, const Probe& probe, const Walk::Goal& goal,
                   const InstalledList* list) {
  Sid last = goal.service_sid;
  if (!last && list != nullptr && !list->sids.empty()) last = list->sids.back();
  const Address to =
      probe.destination ? probe.destination : destination_for(plane, goal.egress, last);
  return {.source = source_address(plane, to.family()), .destination = to, .flow = probe.flow};
}

// Without a policy, a service label rides on the prefix SID of the egress.
SidList igp_transport(const DataPlane& plane, const Walk::Goal& goal) {
  SidList sids;
  if (!goal.service_sid.is_label() || plane.headend == kNoNode) return sids;
  const SidTable& table = *plane.network.table();
  const NodeId egress = table.node_with(goal.egress);
  if (egress == kNoNode) return sids;
  if (const auto index = table.node(egress).index) {
    sids.push_back(Sid::mpls(table.srgb(plane.headend).first + *index));
  }
  return sids;
}

// Imposes the list once more with a stand-in for the endpoint SID, and compares.
size_t bytes_saved(const Walk& fresh, const InstalledList& list) {
  if (list.endpoint_sid_was_compressed) return 0;
  SidList longer = list.sids;
  longer.push_back(Sid::srv6(Address::unspecified(Family::v6)));
  Walk with = fresh;
  Walk without = fresh;
  with.impose(longer);
  without.impose(list.sids);
  return with.outcome() ? 0 : with.packet().size() - without.packet().size();
}

Trace follow(const DataPlane& plane, const Probe& probe, Trace result) {
  const Walk::Goal goal = goal_of(result, probe);
  const InstalledList* list = result.list ? &result.policy->entry->lists[*result.list] : nullptr;
  Walk walk(plane, payload_for(plane, probe, goal, list), goal);
  if (list != nullptr) {
    if (list->endpoint_sid_excluded) result.bytes_saved = bytes_saved(walk, *list);
    Family payload = goal.service_sid ? Family::v6 : walk.packet().destination.family();
    if (goal.service_sid.is_label()) payload = Family::none;
    walk.impose(sids_for(*result.policy, *list, payload));
  } else if (result.policy) {  // RFC 9256 section 8.2
    walk.end(Outcome::dropped,
             "Dropped at the headend: the policy has no valid path, and drops upon invalid.");
  } else if (probe.binding_sid) {  // RFC 9256 section 8.3
    walk.end(Outcome::dropped, "Dropped at the headend: no policy that is up has the binding SID.");
  } else if (goal.egress.is_unspecified()) {
    walk.end(Outcome::lost, "Lost at the headend: the IGP has no route to a null endpoint.");
  } else {
    walk.impose(igp_transport(plane, goal));
  }

  do {
    result.hops.push_back(walk.step());
  } while (!walk.outcome());
  result.steering = describe_choice(result, probe);
  result.outcome = *walk.outcome();
  result.reason = walk.reason();
  return result;
}

}  // namespace

std::string_view name_of(Outcome outcome) {
  constexpr std::string_view kNames[] = {"delivered", "dropped", "igp", "lost", "unknown"};
  return kNames[static_cast<size_t>(outcome)];
}

void Counters::count(const Trace& trace) {
  ++packets;
  bytes += trace.hops.front().packet.size();
  if (trace.outcome == Outcome::dropped) ++dropped;
}

Trace trace(const DataPlane& plane, const Probe& probe) {
  return follow(plane, probe, steer(plane, probe));
}

Trace trace_list(const DataPlane& plane, const InstalledPolicy& policy, size_t list) {
  return follow(plane, {}, {.policy = policy, .list = list});
}

Hop first_hop(const DataPlane& plane, const InstalledPolicy& policy, const InstalledList& list) {
  Walk walk(plane, {.destination = policy.endpoint}, {.egress = policy.endpoint});
  walk.impose(list.sids);
  return walk.step();
}

}  // namespace headend::fib
