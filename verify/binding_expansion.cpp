// The part of SegmentFollower that follows a binding SID through the lists that it stands for.

#include "fib/forwarding/steering.h"
#include "verify/segment_follower.h"

namespace headend::verify {
namespace {

using fib::kNoNode;
using fib::NodeId;
using fib::Sid;
using fib::Step;

// Bounds the work for one list where many branches each meet many binding SIDs.
constexpr size_t kMostExpansions = 2048;

}  // namespace

bool SegmentFollower::is_own_binding(const Sid& sid) {
  if (bindings_ == nullptr) return false;
  result_.possible_bindings.push_back(sid);
  return bindings_->holds(sid);
}

// Our own policies are never taken on trust.
Reason SegmentFollower::enter_own_policy(const Frame& frame, const Place& place, Position& out) {
  const Sid sid = place.cursor.sid();
  const auto [policy, obstacle] = bindings_->find(sid);
  if (!frame.in_own_policy) result_.bindings.push_back(sid);
  if (note_ != nullptr) note(frame, "binding SID of our policy to " + policy.endpoint.to_string());
  Place after{headend_, cursor_after(frame, place, {}), place.is_certain, place.has_left};
  if (frame.outer == nullptr && !after.cursor.active) last_.is_node_sid = false;
  const auto give_up = [&](Cause cause) {
    add(out, moved(after, kNoNode, headend_));
    return Reason{.cause = cause, .sid = sid};
  };
  if (obstacle != Cause::none) return give_up(obstacle);

  const Sid next = after.cursor.active ? after.cursor.active : frame.next;
  absl::InlinedVector<fib::SidList, 1> lists;
  for (size_t list = 0; list < policy.entry->lists.size(); ++list) {
    if (policy.entry->lists[list].endpoint_sid_excluded) {
      result_.lookups.push_back(Lookup::of_address(policy.endpoint));
      if (next.plane() == fib::Plane::srv6) {
        result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::routed_sid, next, {}));
      }
    }
    auto sids = fib::sids_behind_binding(network_, bindings_->installed(), policy, list, next);
    if (!sids) return give_up(Cause::binding_lacks_endpoint_sid);
    lists.push_back(std::move(*sids));
  }
  const Expansion expansion = expand(frame, after, sid, kNoNode, lists);
  // A list without its endpoint SID may be empty. Then the next SID is the first to need a next
  // hop.
  for (const Place& end : expansion.ends) {
    add(out, {end.node, after.cursor, after.is_certain && end.is_certain, end.has_left});
  }
  return expansion.reason;
}

// A binding SID of the table. `after` is still at its node.
Reason SegmentFollower::enter_binding(const Frame& frame, const Place& after, const Step& step,
                                      Position& out) {
  const Sid& sid = step.entry()->sid;
  if (step.binding->segments.empty()) {
    const fib::Arrival arrived = arrival(frame, after, step);
    Place end = after;
    end.is_certain &= !arrived.obstacle;
    for (const NodeId node : arrived.obstacle ? step.destination.owners : arrived.ends) {
      add(out, moved(end, node, headend_));
    }
    if (!arrived.obstacle || !counts(frame.level, after)) return {};
    return {.cause = Cause::binding_down, .sid = sid};
  }
  const Expansion expansion = expand(frame, after, sid, after.node, {&step.binding->segments, 1});
  for (const Place& end : expansion.ends) {
    Place there = after;
    there.is_certain &= end.is_certain;
    there.has_left = end.has_left;
    add(out, moved(there, end.node, headend_));
  }
  return expansion.reason;
}

// A binding SID ends where its lists end. Each is walked once, however many ways lead to it.
SegmentFollower::Expansion SegmentFollower::expand(const Frame& frame, const Place& after,
                                                   const Sid& binding, NodeId binder,
                                                   std::span<const fib::SidList> lists) {
  const Sid next = after.cursor.active ? after.cursor.active : frame.next;
  const CheckLevel level =
      frame.level == CheckLevel::verify ? CheckLevel::verify : CheckLevel::trust;
  const auto endless = [&](Cause cause) {
    Expansion lost{{{kNoNode, {}, false, true}}};
    if (counts(level, after)) lost.reason = {.cause = cause, .sid = binding, .node = binder};
    return lost;
  };
  for (const Frame* outer = &frame; outer != nullptr; outer = outer->outer) {
    if (outer->binding == binding && outer->binder == binder) return endless(Cause::binding_loop);
  }
  if (!expansions_) expansions_ = std::make_unique<decltype(expansions_)::element_type>();
  const ExpansionKey key{binding, binder, next, level, after.has_left};
  const auto known = expansions_->find(key);
  const size_t met_before = bindings_met_;
  bindings_met_ += known != expansions_->end() ? known->second.bindings_met : 1;
  if (bindings_met_ > fib::kMostBindingsOnAWay || expansions_->size() >= kMostExpansions) {
    return endless(Cause::binding_too_deep);
  }
  if (known != expansions_->end()) return known->second;

  Expansion found;
  for (const fib::SidList& list : lists) {
    bindings_met_ = met_before + 1;
    const Frame inner{
        list, level, next, &frame, binding, binder, frame.in_own_policy || binder == kNoNode};
    Position position{
        {after.node, fib::Cursor::at(list, 0), after.node != kNoNode, after.has_left}};
    for (size_t entry = 0; entry < list.size(); ++entry) {
      if (bindings_met_ > fib::kMostBindingsOnAWay) break;
      Reason reason = take_entry(inner, entry, position);
      reason.behind_binding = static_cast<bool>(reason);
      keep_first(found.reason, reason);
    }
    for (const Place& end : position) add(found.ends, {end.node, {}, end.is_certain, end.has_left});
    found.bindings_met = std::max(found.bindings_met, bindings_met_ - met_before);
  }
  bindings_met_ = met_before + found.bindings_met;
  expansions_->emplace(key, found);
  return found;
}

}  // namespace headend::verify
