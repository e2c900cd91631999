#include "verify/segment_follower.h"

#include "fib/ted/nai.h"

namespace headend::verify {
namespace {

using fib::kNoNode;
using fib::NodeId;
using fib::Sid;
using fib::Step;
using Scope = Lookup::Scope;

Scope scope_of(CheckLevel level, const Place& place) {
  if (level == CheckLevel::verify) return Scope::whole_way;
  return place.has_left ? Scope::none : Scope::first_hop;
}

}  // namespace

SegmentFollower::SegmentFollower(const Origin& origin, const fib::SidList& list, Resolution& result)
    : network_(origin.network),
      ted_(network_.ted()),
      paths_(network_.paths()),
      headend_(origin.node),
      bindings_(origin.bindings),
      list_(list),
      result_(result),
      position_{{headend_, fib::Cursor::at(list, 0), headend_ != kNoNode}} {}

bool SegmentFollower::has_left() const { return std::ranges::all_of(position_, &Place::has_left); }

void SegmentFollower::skip_entry() {
  position_ = {{kNoNode, fib::Cursor::at(list_, ++entry_), false, true}};
}

void SegmentFollower::restart_entry(const fib::NodeSet& likely) {
  Position restarted;
  for (Place place : position_) {
    place.cursor = fib::Cursor::at(list_, entry_);
    if (place.node != kNoNode || likely.empty()) {
      add(restarted, place);
      continue;
    }
    for (const NodeId node : likely) add(restarted, {node, place.cursor, false, place.has_left});
  }
  position_ = std::move(restarted);
}

Reason SegmentFollower::take_entry(CheckLevel level, const fib::Nai* nai, HopNote* note) {
  nai_ = nai;
  nai_matched_ = false;
  first_entry_ = nullptr;
  note_ = note;
  const size_t entry = entry_++;
  Reason reason = take_entry({list_, level}, entry, position_);
  if (!reason && nai != nullptr && first_entry_ != nullptr && !nai_matched_) {
    reason = {.cause = Cause::nai_mismatch, .sid = list_[entry], .node = first_entry_->owner};
  }
  return reason;
}

// Each round takes every place that is still in the entry one step further.
Reason SegmentFollower::take_entry(const Frame& frame, size_t entry, Position& position) {
  const auto is_inside = [&](const Place& place) { return place.cursor.position == entry; };
  Reason first;
  while (std::ranges::any_of(position, is_inside)) {
    if (frame.outer == nullptr) may_note_ = true;
    if (position.size() == 1) {
      const Place only = position.front();
      position.pop_back();
      keep_first(first, take_segment(frame, only, position));
      continue;
    }
    Position next;
    Position after_failures;  // of possible places
    Reason possible_failure;
    bool is_possible = false;
    const size_t met_before = bindings_met_;
    size_t most_met = met_before;
    for (const Place& place : position) {
      Position out;
      Reason reason;
      if (is_inside(place)) {
        reason = take_segment(frame, place, out);
        most_met = std::max(most_met, std::exchange(bindings_met_, met_before));
      } else {
        out.push_back(place);
      }
      is_possible |= !place.is_certain && !reason;
      keep_first(place.is_certain ? first : possible_failure, reason);
      for (const Place& one : out) add(place.is_certain || !reason ? next : after_failures, one);
    }
    if (!is_possible) {
      keep_first(first, possible_failure);
      for (const Place& one : after_failures) add(next, one);
    }
    position = std::move(next);
    bindings_met_ = most_met;
  }
  return first;
}

Reason SegmentFollower::take_segment(const Frame& frame, const Place& place, Position& out) {
  const Sid sid = place.cursor.sid();
  // RFC 9256 section 4.1: a special label is a segment, but it gives no next hop. Of those, only
  // the explicit nulls are known to the nodes.
  if (sid.is_label() && sid.label() < fib::kFirstUnreservedLabel) {
    const bool is_null = fib::step(network_, kNoNode, sid).kind == Step::Kind::end;
    note(frame, is_null ? "explicit null" : "special label");
    add(out, {place.node, cursor_after(frame, place, {}), place.is_certain, place.has_left});
    if (!place.has_left) return {.cause = Cause::no_next_hop, .sid = sid};
    if (is_null || frame.level != CheckLevel::verify) return {};
    return {.cause = Cause::unknown_sid, .sid = sid, .node = place.node};
  }
  if (place.node == kNoNode) return start_anywhere(frame, place, out);

  const Step step = fib::step(network_, place.node, sid);
  const bool is_ours = place.node == headend_ && step.yields_to_binding(sid) && is_own_binding(sid);
  if (!is_ours && is_plain(place, step)) return take_plain(frame, place, step, out);
  record(frame, place, step);
  if (is_ours) {
    return enter_own_policy(frame, place, out);
  }
  if (step.kind == Step::Kind::route) return route(frame, place, step, out);
  if (step.kind != Step::Kind::unknown) return carry_out(frame, place, step, out);
  // The node is named unless the address is a whole SID that means nothing at any node.
  bool is_nowhere = !sid.is_label() && place.cursor.is_whole_entry() && !step.by_locator;
  if (is_nowhere) {
    result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::readers, sid, {}));
    is_nowhere = readers_of(sid, network_, headend_).some.empty();
  }
  return lose_track(
      frame, place,
      {.cause = Cause::unknown_sid, .sid = sid, .node = is_nowhere ? kNoNode : place.node}, out);
}

// Where the place is not known, the SID is tried at each node that has it.
Reason SegmentFollower::start_anywhere(const Frame& frame, const Place& place, Position& out) {
  const Sid sid = place.cursor.sid();
  const Readers readers = readers_of(sid, network_, headend_);
  result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::readers, sid, {}));
  const Step global = fib::step(network_, kNoNode, sid);
  if (global.index) {
    result_.lookups.push_back({.kind = Lookup::Kind::prefix_sid, .number = *global.index});
  } else if (!sid.is_label()) {
    result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::routed_sid, sid, global));
  }
  if (global.yields_to_binding(sid) && (!sid.is_label() || counts(frame.level, place)) &&
      is_own_binding(sid)) {
    return enter_own_policy(frame, place, out);
  }
  if (readers.some.empty()) {
    const Cause cause = ted_.has_table() ? Cause::unknown_sid : Cause::no_table;
    return lose_track(frame, place, {.cause = cause, .sid = sid}, out);
  }
  for (const Reader& reader : readers.some) {
    Place there{reader.node, place.cursor, false, place.has_left};
    if (sid.is_label()) there.cursor.active = reader.sid;
    there.has_left |= global.by_locator && paths_.connected(headend_, reader.node);
    there.stands_for_many = readers.are_too_many && &reader == &readers.some.back();
    add(out, there);
  }
  return {};
}

// The usual case: another node's own node SID, which works and arrives from anywhere.
bool SegmentFollower::is_plain(const Place& place, const Step& step) const {
  if (step.kind != Step::Kind::route || step.entries.size() != 1) return false;
  const fib::SidEntry& entry = *step.entry();
  return entry.role == fib::SidRole::node && entry.owner != headend_ && !ted_.has_failed(entry) &&
         paths_.surely_connected(headend_, place.node) &&
         paths_.is_open(headend_, step.destination) &&
         (step.index || !ted_.sids().has_local_srv6(place.cursor.sid().address()));
}

// Each is read at the headend, or at a node that is_open() has found to be connected to it.
size_t SegmentFollower::take_plain_labels(std::span<const fib::Segment> hops) {
  Place& place = position_.front();
  for (const fib::Segment& hop : hops) {
    if (!hop.sid.is_label() || hop.sid.label() < fib::kFirstUnreservedLabel) break;
    const fib::SidEntry* entry = fib::routed_prefix_sid(ted_, place.node, hop.sid.label());
    if (entry == nullptr || entry->role != fib::SidRole::node || entry->owner == headend_ ||
        !paths_.is_open(headend_, entry->owner, entry->algorithm, entry->index) || hop.nai) {
      break;
    }
    Lookup& lookup = result_.lookups.emplace_back();
    lookup.kind = Lookup::Kind::prefix_sid;
    lookup.number = entry->index.value();
    place.node = entry->owner;
    place.has_left = true;
    ++entry_;
  }
  place.cursor = fib::Cursor::at(list_, entry_);
  return entry_;
}

// What record(), route() and carry_out() come to for such a SID, in one go.
Reason SegmentFollower::take_plain(const Frame& frame, const Place& place, const Step& step,
                                   Position& out) {
  Place after = moved(place, step.entry()->owner, headend_);
  if (step.index) {
    result_.lookups.push_back({.kind = Lookup::Kind::prefix_sid, .number = *step.index});
    fib::take_next_entry(after.cursor, frame.list);
    observe(frame, place, step, after, step.destination.owners, true);
  } else {
    result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::routed_sid, place.cursor.sid(), step));
    const Step done = fib::step_at_owner(network_, step);
    after.cursor = cursor_after(frame, place, done);
    observe(frame, place, done, after, step.destination.owners, true);
  }
  add(out, after);
  return {};
}

// After a SID that nobody checks has led to a node that is cut off, the next SID is judged by
// whether the headend reaches it.
fib::Arrival SegmentFollower::arrival(const Frame& frame, const Place& place,
                                      const Step& step) const {
  const fib::Destination& destination = step.destination;
  const bool needs_search =
      destination.owners.size() > 1 || counts(frame.level, place) || note_ != nullptr;
  if (!needs_search ||
      (paths_.surely_connected(headend_, place.node) && paths_.is_open(headend_, destination))) {
    return {destination.owners};
  }
  const bool is_cut_off = headend_ != kNoNode && !paths_.connected(headend_, place.node);
  return paths_.arrive(is_cut_off ? headend_ : place.node, destination,
                       note_ != nullptr ? Scope::whole_way : scope_of(frame.level, place));
}

Reason SegmentFollower::route(const Frame& frame, const Place& place, const Step& step,
                              Position& out) {
  const fib::Arrival arrived = arrival(frame, place, step);
  const fib::Obstacle obstacle = arrived.obstacle ? arrived.obstacle : step.obstacle;
  const fib::NodeSet& ends = arrived.obstacle ? step.destination.owners : arrived.ends;
  Place after = place;
  after.is_certain &= !arrived.obstacle || ends.size() == 1;
  if (step.index) {
    after.cursor = cursor_after(frame, place, step);
    observe(frame, place, step, after, ends, !obstacle);
    for (const NodeId end : ends) add(out, moved(after, end, headend_));
  } else {
    // An SRv6 SID is read again where its route ends. A first SID needs no more than that a
    // locator takes it there.
    after.has_left |= step.by_locator;
    for (const NodeId end : ends) {
      after.node = end;
      add(out, after);
    }
  }
  if (!obstacle || !counts(frame.level, place)) return {};
  return reason_for(frame, place, step, obstacle);
}

// The node owns the SID.
Reason SegmentFollower::carry_out(const Frame& frame, const Place& place, const Step& step,
                                  Position& out) {
  using enum Step::Kind;
  fib::Obstacle obstacle = step.obstacle;
  if (ted_.is_up(place.node) && !paths_.connected(headend_, place.node)) {
    obstacle = {fib::Obstacle::Kind::unreachable, place.node};
  }
  Reason reason;
  if (obstacle) reason = reason_for(frame, place, step, obstacle);
  Place after = place;
  after.cursor = cursor_after(frame, place, step);
  after.has_left |= place.node != headend_;
  if (step.kind == serve && (after.cursor.active || frame.next)) {
    keep_first(reason,
               {.cause = Cause::service_not_last, .sid = step.entry()->sid, .node = place.node});
  }
  observe(frame, place, step, after, {place.node}, !reason);
  if (!counts(frame.level, place)) reason = {};

  if (step.kind == bind) {
    keep_first(reason, enter_binding(frame, after, step, out));
  } else if (step.kind != cross) {
    add(out, moved(after, step.kind == untold ? kNoNode : place.node, headend_));
  } else if (!step.next_hops.empty()) {
    for (const fib::NextHop& hop : step.next_hops) add(out, moved(after, hop.node, headend_));
  } else {
    after.is_certain &= step.entries.size() == 1;
    for (const fib::SidEntry* link : step.entries) add(out, moved(after, link->neighbor, headend_));
  }
  return reason;
}

Reason SegmentFollower::lose_track(const Frame& frame, const Place& place, Reason reason,
                                   Position& out) {
  if (frame.outer == nullptr) {
    if (first_entry_ != nullptr) note(frame, "an unknown SID");
    const bool is_last = place.cursor.position + 1 == list_.size();
    if (is_last && !place.cursor.is_whole_entry()) last_.remainder.reset();
  }
  add(out, {kNoNode, fib::Cursor::at(frame.list, place.cursor.position + 1), false, true});
  // With no table, a SID is taken on trust unless verification was asked for.
  const bool fails = reason.cause == Cause::no_table ? frame.level == CheckLevel::verify
                                                     : counts(frame.level, place);
  return fails ? reason : Reason();
}

// A SID that means the same at every node, and arrives from each, needs no lookup for the node.
// So a million paths over the same SIDs share a few lookups, in whatever order they use them.
void SegmentFollower::record(const Frame& frame, const Place& place, const Step& step) {
  const Sid sid = place.cursor.sid();
  const bool is_routed = step.kind == Step::Kind::route;
  bool is_shared = step.index || (!sid.is_label() && !step.is_local &&
                                  (is_routed || step.kind == Step::Kind::end));
  if (is_shared && is_routed) {
    const bool is_unchecked = !counts(frame.level, place) && step.destination.owners.size() == 1;
    is_shared = is_unchecked || (paths_.surely_connected(headend_, place.node) &&
                                 paths_.is_open(headend_, step.destination));
    // A node's short form of a SID would take an address that only a plain prefix holds.
    is_shared &= step.by_locator || !step.entries.empty();
  }
  const Lookup lookup =
      !is_shared
          ? Lookup::of_sid(Lookup::Kind::step, sid, step, place.node, scope_of(frame.level, place))
      : step.index ? Lookup{.kind = Lookup::Kind::prefix_sid, .number = *step.index}
                   : Lookup::of_sid(Lookup::Kind::routed_sid, sid, step);
  if (result_.lookups.empty() || result_.lookups.back() != lookup)
    result_.lookups.push_back(lookup);
  if (is_shared && !step.index && ted_.sids().has_local_srv6(sid.address())) {
    result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::step, sid, step, place.node));
  }
}

fib::Cursor SegmentFollower::cursor_after(const Frame& frame, const Place& place,
                                          const Step& step) {
  fib::Cursor cursor = place.cursor;
  fib::advance(cursor, frame.list, step, [&](size_t position) {
    const Sid sid = frame.list[position];
    result_.lookups.push_back(Lookup::of_sid(Lookup::Kind::routed_sid, sid, {}));
    return sid.address().is_unspecified() || is_own_binding(sid) || fib::is_listed(ted_, sid);
  });
  return cursor;
}

// What the policy's own list needs to know of a segment that has been found in the table.
void SegmentFollower::observe(const Frame& frame, const Place& place, const Step& step,
                              const Place& after, const fib::NodeSet& owners, bool works) {
  if (frame.outer != nullptr) return;
  if (first_entry_ == nullptr) first_entry_ = step.entry();
  if (nai_ != nullptr) {
    nai_matched_ |= std::ranges::any_of(step.entries, [&](const fib::SidEntry* entry) {
      return fib::belongs_to(ted_, *entry, *nai_);
    });
  }
  if (note_ != nullptr) {
    const auto* here = std::ranges::find(step.entries, owners.front(), &fib::SidEntry::owner);
    note(frame, ted_.describe(here != step.entries.end() ? **here : *step.entry()), !works);
  }
  if (after.cursor.active || step.index) return;
  last_.entry = step.entry();
  for (const NodeId owner : owners) fib::insert(last_.owners, owner);
  last_.is_node_sid &= last_.entry->role == fib::SidRole::node;
  if (last_.remainder && last_.is_node_sid) {
    last_.remainder = fib::entry_without_active(place.cursor, list_, step);
  }
}

Reason SegmentFollower::reason_for(const Frame& frame, const Place& place, const Step& step,
                                   const fib::Obstacle& obstacle) const {
  using enum fib::Obstacle::Kind;
  Reason reason{.sid = place.cursor.sid(), .node = obstacle.node};
  if (reason.sid.is_label()) {
    reason.sid = frame.list[place.cursor.position];
  } else if (!step.entries.empty()) {
    reason.sid = step.entry()->sid;
  }
  reason.detail = step.entries.empty() ? step.destination.algorithm : step.entry()->algorithm;
  switch (obstacle.kind) {
    case sid_failed: reason.cause = Cause::sid_failed; break;
    case node_failed: reason.cause = Cause::node_failed; break;
    case no_definition: reason.cause = Cause::no_definition; break;
    case not_in_algorithm: reason.cause = Cause::not_in_algorithm; break;
    case link_failed:
    case no_label:
      reason.cause = obstacle.kind == no_label ? Cause::no_label : Cause::link_failed;
      reason.detail = obstacle.neighbor;
      break;
    default:
      reason.cause = Cause::unreachable;
      // The family is the cause only if some links do lead there.
      if (paths_.connected(headend_, obstacle.node))
        reason.topology = ted_.topology_of(step.destination.family);
      break;
  }
  return reason;
}

void SegmentFollower::note(const Frame& frame, const std::string& text, bool is_down) {
  if (note_ == nullptr || frame.outer != nullptr || !std::exchange(may_note_, false)) return;
  note_->meaning += (note_->meaning.empty() ? "" : ", then ") + text + (is_down ? ", down" : "");
  note_->is_down |= is_down;
}

}  // namespace headend::verify
