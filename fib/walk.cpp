#include "fib/walk.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "fib/steering.h"

namespace headend::fib {
namespace {

// No TTL ends a loop of binding SIDs that never leaves the headend.
constexpr int kMaxBindingsAtOnce = 255;

}  // namespace

Address source_address(const DataPlane& plane, Family family) {
  const auto own = std::ranges::find(plane.addresses, family, &Address::family);
  if (own != plane.addresses.end()) return *own;
  return *Address::parse(family == Family::v6 ? "2001:db8:ffff::1" : "203.0.113.1");
}

Walk::Walk(const DataPlane& plane, Packet packet, const Goal& goal)
    : plane_(plane),
      table_(plane.network.table()),
      goal_(goal),
      packet_(std::move(packet)),
      at_(plane.headend) {
  if (table_ != nullptr && !goal.egress.is_unspecified()) egress_ = table_->node_with(goal.egress);
}

// RFC 9256 section 8.4: the service SID comes after the list.
void Walk::impose(const SidList& sids) {
  std::vector<Sid> all = sids.to_vector();
  if (const Sid& service = goal_.service_sid) {
    if (all.empty() || service.plane() == sids.plane()) {
      all.push_back(service);
    } else {
      push({service});
    }
  }
  push(std::move(all));
}

void Walk::push(std::vector<Sid> sids) {
  std::vector<Sid> bound;
  while (!sids.empty() && enter_binding(sids.front(), bound)) {
    if (outcome_) return;
    sids.erase(sids.begin());
    if (!sids.empty() && !bound.empty() && bound.front().plane() != sids.front().plane()) {
      push(std::exchange(sids, {}));
    }
    sids.insert(sids.begin(), bound.begin(), bound.end());
  }
  if (sids.empty()) return;
  if (sids.front().is_label()) {
    packet_.push_labels(sids);
    std::string action = "push";
    for (const Sid& label : sids) action += " " + label.to_string();
    note(action);
  } else {
    packet_.encapsulate(source_address(plane_, Family::v6), sids, goal_.reduced);
    note(goal_.reduced ? "H.Encaps.Red" : "H.Encaps");
  }
  if (!packet_.fits()) {
    packet_.headers.clear();
    end(Outcome::lost, "Lost at the headend: the segments do not fit in a packet.");
  }
}

// Whether `sid` is a binding SID of the headend. If so, `sids` becomes what it stands for, or the
// packet ends (RFC 9256 section 8.3).
bool Walk::enter_binding(const Sid& sid, std::vector<Sid>& sids) {
  const auto policy = at_ == plane_.headend ? plane_.policies.bound_to(sid) : std::nullopt;
  if (!policy) return false;
  if (policy->entry->action != Action::forward) {
    end(Outcome::dropped, fmt::format("Dropped at the headend: the policy of binding SID {} is "
                                      "invalid and drops its traffic.",
                                      sid.to_string()));
  } else if (++bindings_here_ > kMaxBindingsAtOnce) {
    end(Outcome::lost,
        fmt::format("Lost at the headend: binding SID {} is part of a loop.", sid.to_string()));
  } else {
    const InstalledList& list = policy->entry->lists[list_for(*policy, packet_.flow)];
    sids = sids_for(*policy, list, Family::none).to_vector();
    note("expand " + sid.to_string());
  }
  return true;
}

// A binding SID that has become active on the way. In SRv6 it acts as End.B6.Encaps.
bool Walk::follow_binding() {
  std::vector<Sid> bound;
  if (!enter_binding(top().active, bound)) return false;
  if (outcome_) return true;
  if (Header& header = top(); header.segments_left > 0) {
    header.active = Sid::srv6(header.segments[--header.segments_left]);
  } else {
    packet_.pop();
  }
  push(std::move(bound));
  return true;
}

Hop Walk::step() {
  if (!outcome_ && can_follow()) {
    while (!outcome_ && !next_) process();
  }
  if (next_ && packet_.outer_ttl() <= 1) lose("its TTL ran out");
  if (next_) --packet_.outer_ttl();
  Hop hop{at_, std::exchange(action_, {}), packet_, std::exchange(next_, {})};
  at_ = hop.next.node;
  bindings_here_ = 0;
  return hop;
}

bool Walk::can_follow() {
  if (at_ != kNoNode) {
    if (plane_.network.node_failed(at_)) lose("the node has failed");
    return !outcome_;
  }
  end(goal_.steered ? Outcome::unknown : Outcome::igp,
      fmt::format("The packet cannot be followed beyond the headend: {}.",
                  table_ == nullptr ? "there is no SID table"
                                    : "the headend is not a node of the SID table"));
  return false;
}

void Walk::process() {
  if (packet_.headers.empty()) return route_payload();
  if (follow_binding()) return;
  if (top().active.is_label()) return switch_label();
  route_ipv6();
}

void Walk::route_payload() {
  if (at_ == egress_ || goal_.egress.is_unspecified()) return deliver();
  if (egress_ == kNoNode) {
    return lose(
        fmt::format("no node of the SID table has the address {}", goal_.egress.to_string()));
  }
  if (unwrapped_at_ == kNoNode) unwrapped_at_ = at_;
  next_ = toward(egress_);
  if (next_) note("forward by the IGP");
}

NextHop Walk::toward(NodeId node) {
  const NextHop next = plane_.paths.next_hop(at_, node);
  if (!next) {
    lose(name(node) + (plane_.network.node_failed(node) ? " has failed" : " cannot be reached"));
  }
  return next;
}

void Walk::cross(const SidEntry& adjacency) {
  if (adjacency.link == kNoLink) {
    return end(Outcome::unknown,
               fmt::format("The packet cannot be followed beyond {}: no link of the SID table has "
                           "the SID {}.",
                           name(at_), adjacency.sid.to_string()));
  }
  if (plane_.network.node_failed(adjacency.end)) return lose(name(adjacency.end) + " has failed");
  if (plane_.network.link_failed(adjacency.link)) {
    return lose(fmt::format("the link to {} has failed", name(adjacency.end)));
  }
  next_ = {adjacency.end, adjacency.link};
}

void Walk::deliver() {
  note("deliver");
  if (!goal_.steered) {
    return end(Outcome::igp, fmt::format("Reached {} on the IGP's shortest path.", name(at_)));
  }
  std::string text = "Delivered at " + name(at_);
  if (goal_.service_sid) text += " on service SID " + goal_.service_sid.to_string();
  if (egress_ != kNoNode && egress_ != at_) text += ", though the endpoint is " + name(egress_);
  if (unwrapped_at_ != kNoNode) {
    text += fmt::format(", by the IGP from {}, where the list ends", name(unwrapped_at_));
  }
  end(Outcome::delivered, text + ".");
}

void Walk::lose(std::string_view why) {
  end(Outcome::lost, fmt::format("Lost at {}: {}.", name(at_), why));
}

void Walk::end(Outcome outcome, std::string reason) {
  if (outcome == Outcome::lost || outcome == Outcome::dropped) note("drop");
  outcome_ = outcome;
  reason_ = std::move(reason);
  next_ = {};
}

void Walk::note(std::string_view action) {
  if (!action_.empty()) action_ += ", ";
  action_ += action;
}

}  // namespace headend::fib
