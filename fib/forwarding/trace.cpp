#include "fib/forwarding/trace.h"

#include <fmt/core.h>

#include "fib/ted/nai.h"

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
    result.route = plane.routes.longest_match(probe.destination);
    if (result.route != nullptr) result.policy = policy_for(*result.route, plane.policies);
  } else {
    result.policy = plane.policies.installed(probe.color, probe.endpoint);
  }
  if (result.policy && result.policy->entry->action == Action::forward) {
    result.list = list_for(*result.policy, probe.flow);
  }
  return result;
}

Forwarder::Goal goal_of(const Trace& steered, const Probe& probe) {
  Forwarder::Goal goal{.egress = probe.destination ? probe.destination : probe.endpoint,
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

// With no destination given, the payload goes to the egress if that is of the wanted IP version.
Packet payload_for(const DataPlane& plane, const Probe& probe, const Address& egress,
                   Family family) {
  Address to = probe.destination;
  if (!to && family == egress.family() && !egress.is_unspecified()) to = egress;
  if (!to) to = *Address::parse(family == Family::v6 ? "2001:db8:ffff::2" : "203.0.113.2");
  return {.source = source_address(plane, to.family()), .destination = to, .flow = probe.flow};
}

// Without a policy, a service label rides on the prefix SID of the egress.
SidList igp_transport(const DataPlane& plane, const Forwarder::Goal& goal) {
  SidList sids;
  if (!goal.service_sid.is_label() || plane.headend == kNoNode) return sids;
  const Ted& ted = plane.network.ted();
  const SidEntry* entry = node_sid(ted, goal.egress, Plane::mpls);
  const auto label =
      entry != nullptr ? ted.srgb(plane.headend).label_of(entry->index.value()) : std::nullopt;
  if (label) sids.push_back(Sid::mpls(*label));
  return sids;
}

// Imposes the list once more with a stand-in for the endpoint SID, and compares.
size_t bytes_saved(const Forwarder& fresh, const InstalledList& list) {
  if (list.endpoint_sid_was_compressed) return 0;
  SidList longer = list.sids;
  longer.push_back(Sid::srv6(Address::unspecified(Family::v6)));
  Forwarder with = fresh;
  Forwarder without = fresh;
  with.impose(longer);
  without.impose(list.sids);
  return with.outcome() ? 0 : with.packet().size() - without.packet().size();
}

// The packet as the headend has steered it.
Forwarder launch(const DataPlane& plane, const Probe& probe, Family family, Trace& result) {
  const Forwarder::Goal goal = goal_of(result, probe);
  Forwarder packet(plane, payload_for(plane, probe, goal.egress, family), goal);
  if (result.list) {
    const InstalledList& list = result.policy->entry->lists[*result.list];
    if (list.endpoint_sid_excluded) result.bytes_saved = bytes_saved(packet, list);
    Family payload = goal.service_sid ? Family::v6 : packet.packet().destination.family();
    if (goal.service_sid.is_label()) payload = Family::none;
    packet.impose(sids_for(*result.policy, list, payload));
  } else if (result.policy) {  // RFC 9256 section 8.2
    packet.end(Outcome::dropped,
               "Dropped at the headend: the policy has no valid path, and drops upon invalid.");
  } else if (probe.binding_sid) {  // RFC 9256 section 8.3
    packet.end(Outcome::dropped,
               "Dropped at the headend: no policy that is up has the binding SID.");
  } else if (goal.egress.is_unspecified()) {
    packet.end(Outcome::lost, "Lost at the headend: the IGP has no route to a null endpoint.");
  } else {
    packet.impose(igp_transport(plane, goal));
  }
  return packet;
}

// The flow's number is read as one digit for each fork, so that the lowest flows between them take
// every branch. Returns the packet as it has ended.
Forwarder take_one_way(Forwarder packet, uint32_t flow, std::vector<Hop>& hops) {
  hops.clear();
  do {
    const NextHops choices = packet.process();
    hops.push_back(packet.leave(choices.empty() ? NextHop() : choices[flow % choices.size()]));
    if (!choices.empty()) flow /= static_cast<uint32_t>(choices.size());
  } while (hops.back().next);
  return packet;
}

Trace follow(const DataPlane& plane, const Probe& probe, Trace result) {
  const bool v6 = goal_of(result, probe).egress.is_v6();
  Forwarder start = launch(plane, probe, v6 ? Family::v6 : Family::v4, result);
  Forwarder finish = take_one_way(start, probe.flow, result.hops);
  // Where the payload is ours to choose, it is one that the last SID takes.
  if (finish.has_wrong_payload() && !probe.destination) {
    start = launch(plane, probe, v6 ? Family::v4 : Family::v6, result);
    finish = take_one_way(start, probe.flow, result.hops);
  }
  result.steering = describe_choice(result, probe);
  result.outcome = finish.outcome().value();
  result.reason = finish.reason();
  result.is_carried_to_end = finish.is_carried_to_end();
  for (const Hop& hop : result.hops) {
    if (!hop.next) continue;
    const auto& headers = hop.packet.headers;
    const bool is_srv6 = !headers.empty() && !headers.back().active().is_label();
    const Family of_adjacency = v6 || is_srv6 ? Family::v6 : Family::v4;
    const Family family = hop.routed_family != Family::none ? hop.routed_family : of_adjacency;
    result.cost = result.cost + Cost::of_leaving(plane.network.ted(), hop.next.port, family);
  }
  result.branches = survey(std::move(start));
  return result;
}

}  // namespace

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

std::vector<Hop> first_hops(const DataPlane& plane, const InstalledPolicy& policy,
                            const InstalledList& list) {
  Forwarder packet(plane, {.destination = policy.endpoint}, {.egress = policy.endpoint});
  packet.impose(list.sids);
  std::vector<Hop> hops;
  for (const NextHop& next : packet.process()) hops.push_back(Forwarder(packet).leave(next));
  if (hops.empty()) hops.push_back(packet.leave({}));
  return hops;
}

}  // namespace headend::fib
