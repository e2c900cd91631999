#include "fib/forwarding/forwarder.h"

#include <fmt/core.h>

#include <utility>

#include "fib/forwarding/loss.h"

namespace headend::fib {
namespace {

using Kind = Step::Kind;

}  // namespace

std::string_view name_of(Outcome outcome) {
  constexpr std::string_view kNames[] = {"delivered", "dropped", "igp", "lost", "unknown"};
  return kNames[static_cast<size_t>(outcome)];
}

Address source_address(const DataPlane& plane, Family family) {
  const auto own = std::ranges::find(plane.addresses, family, &Address::family);
  if (own != plane.addresses.end()) return *own;
  return *Address::parse(family == Family::v6 ? "2001:db8:ffff::1" : "203.0.113.1");
}

Forwarder::Forwarder(const DataPlane& plane, Packet packet, const Goal& goal)
    : plane_(&plane), goal_(goal), packet_(std::move(packet)), at_(plane.headend) {
  if (!goal.egress.is_unspecified()) egress_ = ted().nodes_with(goal.egress);
}

// RFC 9256 section 8.4: the service SID comes after the list.
void Forwarder::impose(const SidList& sids) {
  Stack stack{sids.to_vector()};
  if (const Sid& service = goal_.service_sid) {
    if (sids.empty() || service.plane() == sids.plane()) {
      stack.joints.push_back(stack.sids.size());
      stack.sids.push_back(service);
    } else {
      push({{service}});
    }
  }
  push(std::move(stack));
}

// A headend that would push its own binding SID pushes that policy's SIDs in its place.
void Forwarder::push(Stack stack) {
  std::vector<Sid>& sids = stack.sids;
  while (!sids.empty() && at_ == plane_->headend) {
    const Sid first = sids.front();
    const auto policy = own_policy(first, step(plane_->network, at_, first));
    if (!policy) break;
    sids.erase(sids.begin());
    std::erase(stack.joints, 0);
    const std::vector<Sid> bound = expand(*policy, first, sids.empty() ? active() : sids.front());
    if (outcome_) return;
    for (size_t& joint : stack.joints) --joint;
    if (!sids.empty() && !bound.empty() && bound.front().plane() != sids.front().plane()) {
      add_header(std::exchange(stack, {}));
    }
    stack.joints.push_back(0);
    for (size_t& joint : stack.joints) joint += bound.size();
    sids.insert(sids.begin(), bound.begin(), bound.end());
  }
  add_header(std::move(stack));
}

void Forwarder::add_header(Stack stack) {
  if (stack.sids.empty() || outcome_) return;
  if (stack.sids.front().is_label()) {
    packet_.push_labels(stack.sids);
    std::string action = "push";
    for (const Sid& label : stack.sids) action += " " + label.to_string();
    note(action);
  } else {
    const Address own = at_ == plane_->headend ? Address() : ted().node(at_).router_id(Family::v6);
    packet_.encapsulate(own ? own : source_address(*plane_, Family::v6), stack.sids, goal_.reduced);
    top().joints = std::move(stack.joints);
    note(goal_.reduced ? "H.Encaps.Red" : "H.Encaps");
  }
  if (packet_.fits()) return;
  packet_.headers.clear();
  end(Outcome::lost, fmt::format("Lost at {}: the segments do not fit in a packet.",
                                 at_ == plane_->headend ? "the headend" : ted().name(at_)));
}

std::optional<InstalledPolicy> Forwarder::own_policy(const Sid& sid, const Step& read) const {
  if (at_ != plane_->headend || !read.yields_to_binding(sid)) return std::nullopt;
  return plane_->policies.bound_to(sid);
}

// What a binding SID of the headend stands for, unless the packet ends (RFC 9256 section 8.3).
std::vector<Sid> Forwarder::expand(const InstalledPolicy& policy, const Sid& sid, const Sid& next) {
  if (policy.entry->action != Action::forward) {
    end(Outcome::dropped, fmt::format("Dropped at the headend: the policy of binding SID {} is "
                                      "invalid and drops its traffic.",
                                      sid.to_string()));
    return {};
  }
  if (!count_binding(sid)) return {};
  const auto sids = sids_behind_binding(plane_->network, plane_->policies, policy,
                                        list_for(policy, packet_.flow), next);
  if (sids) return sids->to_vector();
  end(Outcome::lost, fmt::format("Lost at the headend: binding SID {} needs its endpoint SID back, "
                                 "which would exceed the MSD.",
                                 sid.to_string()));
  return {};
}

bool Forwarder::count_binding(const Sid& sid) {
  if (++bindings_met_ <= kMostBindingsOnAWay) {
    note("expand " + sid.to_string());
    return true;
  }
  end(Outcome::lost, fmt::format("Lost at {}: binding SID {} is part of a loop, or the packet has "
                                 "met more than {} of them.",
                                 at_ == plane_->headend ? "the headend" : ted().name(at_),
                                 sid.to_string(), kMostBindingsOnAWay));
  return false;
}

NextHops Forwarder::process() {
  if (outcome_ || !can_follow()) return {};
  while (!outcome_ && next_hops_.empty()) {
    if (transit_ && contains(transit_->owners, at_)) transit_.reset();
    if (transit_) {
      forward(*transit_, "forward");
    } else if (packet_.headers.empty()) {
      route_payload();
    } else {
      read_top();
    }
  }
  if (!outcome_ && packet_.outer_ttl() <= 1) lose("its TTL ran out");
  return next_hops_;
}

Hop Forwarder::leave(const NextHop& next) {
  if (next && label_to_swap_) {
    const uint32_t label = top().active().label();
    if (const auto outgoing = outgoing_label(ted(), *label_to_swap_, next.node)) {
      top().cursor.active = Sid::mpls(*outgoing);
      null_is_ours_ = *outgoing < kFirstUnreservedLabel;
      note(fmt::format("swap {} to {}", label, *outgoing));
    } else {
      packet_.pop();
      note(fmt::format("pop {} (penultimate hop)", label));
    }
  }
  if (next) --packet_.outer_ttl();
  Hop hop{at_, std::exchange(action_, {}), packet_, next,
          std::exchange(routed_family_, Family::none)};
  if (next) at_ = next.node;
  next_hops_.clear();
  label_to_swap_.reset();
  return hop;
}

bool Forwarder::can_follow() {
  if (at_ != kNoNode) {
    if (!ted().is_up(at_)) lose("the node has failed");
    return !outcome_;
  }
  end(goal_.steered ? Outcome::unknown : Outcome::igp,
      fmt::format("The packet cannot be followed beyond the headend: {}.",
                  ted().has_table() ? "the headend is not a node of the SID table"
                                    : "there is no SID table"));
  return false;
}

void Forwarder::route_payload() {
  if (contains(egress_, at_) || goal_.egress.is_unspecified()) return deliver();
  if (egress_.empty()) {
    return lose(
        fmt::format("no node of the SID table has the address {}", goal_.egress.to_string()));
  }
  if (unwrapped_at_ == kNoNode) unwrapped_at_ = at_;
  forward({.owners = egress_, .family = goal_.egress.family()}, "forward by the IGP");
}

void Forwarder::forward(const Destination& destination, std::string_view action) {
  Forwarding way = plane_->network.paths().forward(at_, destination);
  if (way.obstacle) return lose(way.obstacle, {.destination = destination});
  next_hops_ = std::move(way.next_hops);
  routed_family_ = destination.family;
  note(action);
}

void Forwarder::read_top() {
  const Sid sid = active();
  // Service labels come from BGP, so the SID table has none: only the egress knows this one.
  if (sid.is_label() && sid == goal_.service_sid && packet_.headers.size() == 1 &&
      (contains(egress_, at_) || goal_.egress.is_unspecified())) {
    packet_.pop();
    note("pop " + sid.to_string());
    return deliver();
  }
  const Step read = step(plane_->network, at_, sid);
  if (const auto policy = own_policy(sid, read)) {
    // In SRv6 it acts as End.B6.Encaps.
    if (take_next_entry(top().cursor, top().sids) == Advance::finished) packet_.pop();
    std::vector<Sid> bound = expand(*policy, sid, active());
    return push({std::move(bound)});
  }
  if (takes_service_on_trust(read)) {
    packet_.pop();
    note("decapsulate");
    return deliver();
  }
  if (read.obstacle) return lose(read.obstacle, read);
  carry_out(read);
}

void Forwarder::carry_out(const Step& step) {
  switch (step.kind) {
    case Kind::unknown: return lose_unknown();
    case Kind::route:
      if (step.index) {
        label_to_swap_ = step;
        forward(step.destination, "");
      } else {
        transit_ = step.destination;
      }
      return;
    case Kind::cross: next_hops_ = step.next_hops; [[fallthrough]];
    case Kind::end: return active().is_label() ? pop_label(step) : finish_segment(step);
    case Kind::bind: return follow_binding(step);
    case Kind::serve: return serve(step);
    case Kind::untold: break;
  }
  end(Outcome::unknown, fmt::format("The packet cannot be followed beyond {}: {}.", ted().name(at_),
                                    why_untold(*step.entry())));
}

void Forwarder::follow_binding(const Step& step) {
  if (!count_binding(step.entry()->sid)) return;
  active().is_label() ? packet_.pop() : finish_segment(step);
  if (step.binding->segments.empty()) transit_ = step.destination;
  push({step.binding->segments.to_vector()});
}

void Forwarder::pop_label(const Step& step) {
  const uint32_t label = active().label();
  // At the bottom of the stack, an explicit null of the list says which IP follows.
  if (step.entries.empty() && !std::exchange(null_is_ours_, false) && packet_.headers.size() == 1 &&
      (label == kIpv6ExplicitNull) != packet_.destination.is_v6()) {
    has_wrong_payload_ = true;
    return lose(fmt::format("label {} is the explicit null of the other address family", label));
  }
  packet_.pop();
  note(fmt::format("pop {} ({})", label,
                   step.entries.empty()       ? "explicit null"
                   : step.kind == Kind::cross ? "adjacency"
                                              : "own"));
}

void Forwarder::finish_segment(const Step& step) {
  Header& header = top();
  const Advance how = advance(header.cursor, header.sids, step,
                              [&](size_t position) { return is_whole_sid(position); });
  constexpr std::string_view kWords[] = {"decapsulate", "shift", "replace", "next segment"};
  const Behavior behavior = step.entry()->behavior;
  note(fmt::format("{}: {}", name_of(behavior), kWords[static_cast<size_t>(how)]));
  // The last SID acts as if it had the USD flavor (RFC 8986 section 4.16.3).
  if (how == Advance::finished) return packet_.pop();
  // RFC 8986 section 4.16.1 and RFC 9800 section 4.2.8.
  if (how != Advance::shifted && traits_of(behavior).penultimate_pop &&
      is_at_last_segment(header.cursor, header.sids, step)) {
    header.listed = 0;
    note("pop SRH (PSP)");
  }
}

bool Forwarder::is_whole_sid(size_t position) const {
  const Sid sid = top().sids[position];
  return std::ranges::count(top().joints, position) > 0 || plane_->policies.bound_to(sid) ||
         is_listed(ted(), sid);
}

// RFC 8986 sections 4.4 to 4.12.
void Forwarder::serve(const Step& step) {
  const SidEntry& entry = *step.entry();
  const std::string what =
      fmt::format("the {} SID {}", name_of(entry.behavior), entry.sid.to_string());
  if (top().segments_left() > 0 || packet_.headers.size() > 1) {
    return lose(what + " is not the last segment");
  }
  if (!decapsulates(entry.behavior, packet_.destination.family())) {
    has_wrong_payload_ = true;
    return lose(fmt::format("{} does not take IPv{}", what, packet_.destination.is_v6() ? 6 : 4));
  }
  packet_.pop();
  note(name_of(entry.behavior) + ": decapsulate");
  deliver();
}

// Service SIDs come from BGP, so one is taken on trust at a node for which the table lists none.
bool Forwarder::takes_service_on_trust(const Step& step) const {
  const Sid sid = active();
  if (sid.is_label() || sid != goal_.service_sid || top().segments_left() > 0 ||
      step.kind == Kind::route || !step.yields_to_binding(sid)) {
    return false;
  }
  return (!step.entries.empty() || contains(ted().nodes_with(sid.address()), at_)) &&
         std::ranges::count(ted().sids().of(at_), SidRole::service, &SidEntry::role) == 0;
}

void Forwarder::deliver() {
  note("deliver");
  const std::string& here = ted().name(at_);
  if (!goal_.steered) {
    return end(Outcome::igp, fmt::format("Reached {} on the IGP's shortest path.", here));
  }
  std::string text = "Delivered at " + here;
  if (goal_.service_sid) text += " on service SID " + goal_.service_sid.to_string();
  if (!egress_.empty() && !contains(egress_, at_)) {
    text += ", though the endpoint is " + ted().name(egress_.front());
  }
  if (unwrapped_at_ != kNoNode) {
    text += fmt::format(", by the IGP from {}, where the list ends", ted().name(unwrapped_at_));
  }
  end(Outcome::delivered, text + ".");
}

void Forwarder::lose_unknown() {
  const Sid sid = active();
  const bool is_service = sid.is_label() && packet_.headers.size() == 1 && sid == goal_.service_sid;
  lose((is_service ? "service " : "") + why_unknown(ted(), sid));
}

void Forwarder::lose(const Obstacle& obstacle, const Step& step) {
  lose(why_blocked(ted(), obstacle, step, active()));
}

void Forwarder::lose(std::string_view why) {
  end(Outcome::lost, fmt::format("Lost at {}: {}.", ted().name(at_), why));
}

void Forwarder::end(Outcome outcome, std::string reason) {
  if (outcome == Outcome::lost || outcome == Outcome::dropped) note("drop");
  outcome_ = outcome;
  reason_ = std::move(reason);
  next_hops_.clear();
}

void Forwarder::note(std::string_view action) {
  if (!action_.empty() && !action.empty()) action_ += ", ";
  action_ += action;
}

}  // namespace headend::fib
