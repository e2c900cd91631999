#include "verify/walk.h"

#include <algorithm>

namespace headend::verify {
namespace {

// Of several failures the list keeps the first of the highest rank: one that refuses a request,
// then a failed verification, which has an error code of its own.
int rank_of(const Reason& reason) {
  if (!reason) return 0;
  if (reason.verification) return 2;
  return reason.is_conversion_failure() ? 3 : 1;
}

Cause cause_of(fib::SidStatus status) {
  switch (status) {
    case fib::SidStatus::usable: return Cause::none;
    case fib::SidStatus::sid_failed: return Cause::sid_failed;
    case fib::SidStatus::link_failed: return Cause::link_failed;
    case fib::SidStatus::node_failed: return Cause::node_failed;
    default: return Cause::unreachable;
  }
}

}  // namespace

void Walk::follow(const fib::Segment& segment) {
  ++hop_;
  segment_ = &segment;
  verifying_ = segment.verify || rules_.verify_all;
  // RFC 9256 section 5.1: the first SID, and those that we derive, must always resolve. Our own
  // node SID leads nowhere, so the one after it is still the first to need a next hop.
  checked_ = verifying_ || !has_left_ || !segment.sid;
  nai_matched_ = false;
  first_entry_ = nullptr;
  if (notes_ != nullptr) notes_->emplace_back();

  fib::Sid sid;
  if (segment.plane == fib::Plane::srv6) {
    sid = follow_srv6();
  } else if (segment.sid) {
    sid = follow_label(segment.sid.label());
  } else {
    sid = segment.index ? follow_index(*segment.index) : follow_mpls_nai();
  }
  if (verifying_ && segment.nai && first_entry_ != nullptr && !nai_matched_) {
    fail({.cause = Cause::nai_mismatch, .sid = sid, .node = first_entry_->owner});
  }
  // A hop that yields no SID still counts toward the depth.
  if (!sid) sid = segment.plane == fib::Plane::srv6 ? fib::Sid::srv6({}) : fib::Sid::mpls(1);
  result_.installed.sids.push_back(sid);
}

void Walk::require_next_hop() {
  verifying_ = false;
  if (!has_left_) fail({.cause = Cause::no_next_hop, .sid = result_.installed.sids.back()});
}

bool Walk::follow_binding(const fib::Sid& sid) {
  const bool is_here = !sid.is_label() || (at_ != fib::kNoNode && at_ == vantage_.self);
  if (vantage_.bindings == nullptr || !(is_here || (at_ == fib::kNoNode && checked_))) return false;
  result_.possible_bindings.push_back(sid);
  const auto target = vantage_.bindings->find(sid);
  if (!target) return false;
  // Our own policies are never taken on trust.
  checked_ = true;
  has_left_ = true;
  if (target->obstacle != Cause::none) fail({.cause = target->obstacle, .sid = sid});
  if (notes_ != nullptr) note("binding SID of our policy to " + target->endpoint.to_string());
  at_ = table_ != nullptr ? table_->node_with(target->endpoint) : fib::kNoNode;
  last_entry_ = nullptr;
  return true;
}

void Walk::arrive(const fib::SidEntry& entry, const fib::Sid& sid) {
  if (checked_) {
    result_.checked_sids.push_back(entry.id);
    const Cause cause = cause_of(vantage_.network.status(entry, vantage_.self));
    if (cause != Cause::none) {
      fail({.cause = cause, .sid = sid, .node = entry.owner, .detail = entry.end});
    }
  }
  if (verifying_ && segment_->nai) nai_matched_ |= table_->belongs_to(entry, segment_->nai);
  if (notes_ != nullptr) {
    const bool usable = vantage_.network.status(entry, vantage_.self) == fib::SidStatus::usable;
    note(table_->describe(entry) + (usable ? "" : ", down"));
  }
  if (first_entry_ == nullptr) first_entry_ = &entry;
  last_entry_ = &entry;
  at_ = entry.end;
  has_left_ |= at_ != vantage_.self || at_ == fib::kNoNode;
}

void Walk::lose_track(const Reason& reason) {
  // With no table, a plain SID is taken on trust unless verification was asked for.
  if (reason.cause != Cause::no_table || verifying_) fail(reason);
  if (first_entry_ != nullptr) note("an unknown SID");
  at_ = fib::kNoNode;
  has_left_ = true;
  last_entry_ = nullptr;
}

void Walk::fail(Reason reason) {
  if (!checked_) return;
  reason.verification = verifying_;
  reason.hop = static_cast<uint8_t>(std::min<size_t>(hop_, UINT8_MAX));
  if (rank_of(reason) > rank_of(result_.reason)) result_.reason = reason;
}

void Walk::note(const std::string& text) {
  if (notes_ != nullptr) notes_->back() += (notes_->back().empty() ? "" : ", then ") + text;
}

}  // namespace headend::verify
