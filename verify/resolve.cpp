#include "verify/resolve.h"

#include "fib/forwarding/packet.h"
#include "fib/ted/nai.h"
#include "verify/convert.h"
#include "verify/endpoint_sid.h"

namespace headend::verify {
namespace {

using fib::Segment;
using fib::Sid;

// Takes the hops of one list through a SegmentFollower, and keeps the failure that counts most.
class Resolver {
 public:
  Resolver(std::span<const Segment> segments, const Origin& origin, const Rules& rules,
           Resolution& result)
      : segments_(segments),
        origin_(origin),
        ted_(origin.network.ted()),
        rules_(rules),
        result_(result),
        sids_(fill(result.installed.sids)),
        follower_(origin, sids_, result) {}

  // Returns how many hops it has taken.
  size_t take_plain_labels() {
    const size_t taken = follower_.take_plain_labels(segments_);
    // Each has made one lookup. The first hop is always judged.
    for (size_t hop = 0; hop < taken; ++hop) {
      if (hop == 0 || segments_[hop].verify || rules_.verify_all) judged_lookups_ = hop + 1;
    }
    return taken;
  }

  void take_hop(size_t hop, HopNote* note = nullptr) {
    const Segment& segment = segments_[hop];
    const bool verifies = segment.verify || rules_.verify_all;
    // RFC 9256 section 5.1: the SIDs that we derive must always resolve.
    const CheckLevel level = verifies      ? CheckLevel::verify
                             : segment.sid ? CheckLevel::trust
                                           : CheckLevel::resolve;
    const bool is_judged = level != CheckLevel::trust || !follower_.has_left();
    if (segment.sid || convert_hop(hop, verifies)) {
      const fib::Nai* nai = verifies && segment.nai ? &segment.nai : nullptr;
      if (nai != nullptr) record_nai(*nai, result_);
      Reason reason = follower_.take_entry(level, nai, note);
      if (reason && !segment.sid) restate_for_conversion(reason, segment);
      if (reason) fail(reason, hop, verifies);
    }
    if (is_judged) judged_lookups_ = result_.lookups.size();
  }

  void finish() {
    if (!follower_.has_left()) {
      fail({.cause = Cause::no_next_hop, .sid = sids_.back()}, segments_.size() - 1, false);
    }
    const bool mpls = segments_.back().plane == fib::Plane::mpls;
    if (!mpls && rules_.exclude_endpoint_sid) {
      exclude_endpoint_sid(segments_, follower_.last_segment(), rules_.endpoint, ted_, result_);
      if (result_.installed.endpoint_sid_excluded && !result_.bindings.empty()) walk_as_installed();
    } else if (!may_meet_own_binding()) {
      // The remaining hops cannot change the verdict, so the path does not depend on their lookups.
      result_.lookups.resize(judged_lookups_);
    }
    if (mpls) add_explicit_null();
    if (result_.installed.ends_with_added_null && !result_.bindings.empty()) walk_as_installed();
    // Verification sees the whole list, and the MSD the installed one.
    const auto msd = mpls ? rules_.msd : std::min<uint8_t>(rules_.msd, fib::kMaxSrhSegments);
    if (const auto depth = static_cast<uint32_t>(sids_.size()); depth > msd) {
      // A PCE cannot know of our own explicit null, so that is no error of its request.
      if (depth == msd + 1U && result_.installed.ends_with_added_null && rules_.null_is_local) {
        if (!result_.reason) result_.reason = {.cause = Cause::no_room_for_null, .hop = msd};
      } else {
        result_.refusal = {.cause = Cause::too_deep, .hop = msd, .detail = depth};
      }
    }
    if (result_.refusal && !result_.reason.verification) result_.reason = result_.refusal;
  }

 private:
  // A hop that has no SID yet holds a place, and still counts toward the depth if it gets none.
  // An SRv6 NAI is looked up early, as the SID before it may need to know what follows.
  fib::SidList& fill(fib::SidList& sids) const {
    for (const Segment& segment : segments_) {
      if (segment.sid) {
        sids.push_back(segment.sid);
      } else if (segment.plane == fib::Plane::mpls) {
        sids.push_back(Sid::mpls(1));
      } else {
        const fib::SidEntry* entry = sid_for(ted_, segment);
        sids.push_back(entry != nullptr ? entry->sid : Sid::srv6({}));
      }
    }
    return sids;
  }

  // Returns whether the hop has a SID now.
  bool convert_hop(size_t hop, bool verifies) {
    const Conversion converted = convert(segments_[hop], follower_.position(), ted_, result_);
    if (converted.reason) fail(converted.reason, hop, verifies);
    if (!converted.sid) {
      follower_.skip_entry();
      return false;
    }
    sids_.set(hop, converted.sid);
    follower_.restart_entry(converted.readers);
    return true;
  }

  // RFC 8664 section 5.2.2.1: these failures of an index have errors of their own.
  void restate_for_conversion(Reason& reason, const Segment& segment) const {
    if (reason.behind_binding || !reason.sid.is_label()) return;
    if (reason.cause == Cause::unknown_sid && segment.index) {
      reason = {.cause = Cause::unknown_index, .detail = *segment.index};
    } else if (reason.cause == Cause::no_label && reason.node == origin_.node) {
      const fib::NodeId next_hop = reason.detail;
      const auto index = ted_.srgb(origin_.node).index_of(reason.sid.label());
      reason = {.cause = ted_.srgb(next_hop).size() == 0 ? Cause::no_srgb : Cause::beyond_srgb,
                .node = next_hop,
                .detail = segment.index.value_or(index.value_or(0))};
    }
  }

  void fail(Reason reason, size_t hop, bool verifies) {
    reason.verification = verifies;
    reason.hop = static_cast<uint8_t>(std::min<size_t>(hop + 1, UINT8_MAX));
    if (!verifies && reason.is_conversion_failure() && !result_.refusal) result_.refusal = reason;
    if (!result_.reason || (verifies && !result_.reason.verification)) result_.reason = reason;
  }

  // A policy behind one of our binding SIDs may have relied on the endpoint SID that has gone, or
  // may end in a service SID, which no explicit null can follow.
  void walk_as_installed() {
    SegmentFollower follower(origin_, sids_, result_);
    for (size_t hop = 0; hop < std::min(sids_.size(), segments_.size()) && !result_.reason; ++hop) {
      const bool verifies = segments_[hop].verify || rules_.verify_all;
      const Reason reason = follower.take_entry(verifies ? CheckLevel::verify : CheckLevel::trust);
      if (reason) fail(reason, hop, verifies);
    }
  }

  // Our own binding SIDs are checked even on a hop that is taken on trust.
  bool may_meet_own_binding() const {
    if (judged_lookups_ == result_.lookups.size() || origin_.bindings == nullptr) return false;
    return !result_.possible_bindings.empty() ||
           std::ranges::any_of(segments_, [&](const Segment& one) {
             return one.sid && origin_.bindings->holds(one.sid);
           });
  }

  // RFC 9862 section 5.2.2. Where both are asked for, the stack shows the endpoint's family.
  void add_explicit_null() {
    using enum fib::ExplicitNull;
    const fib::ExplicitNull wanted = rules_.explicit_null;
    if (wanted == unset || wanted == neither) return;
    const uint32_t bottom = sids_.back().label();
    if (bottom == fib::kIpv4ExplicitNull || bottom == fib::kIpv6ExplicitNull) return;
    const bool v6 = wanted == ipv6 || (wanted == both && rules_.endpoint.is_v6());
    sids_.push_back(Sid::mpls(v6 ? fib::kIpv6ExplicitNull : fib::kIpv4ExplicitNull));
    result_.installed.ends_with_added_null = true;
  }

  std::span<const Segment> segments_;
  const Origin& origin_;
  const fib::Ted& ted_;
  const Rules& rules_;
  Resolution& result_;
  fib::SidList& sids_;
  SegmentFollower follower_;
  size_t judged_lookups_ = 0;  // those up to the last hop whose failure counts
};

}  // namespace

Resolution resolve(std::span<const Segment> segments, const Origin& origin, const Rules& rules) {
  Resolution result;
  if (segments.empty()) {
    result.reason.cause = Cause::no_path;
    return result;
  }
  Resolver resolver(segments, origin, rules, result);
  for (size_t hop = resolver.take_plain_labels(); hop < segments.size(); ++hop)
    resolver.take_hop(hop);
  resolver.finish();
  return result;
}

Resolution sids_as_given(std::span<const fib::Segment> segments, const Origin& origin) {
  Resolution given;
  for (const fib::Segment& hop : segments) {
    if (!hop.sid) return resolve(segments, origin, {});
    given.installed.sids.push_back(hop.sid);
  }
  return given;
}

std::vector<HopNote> describe_hops(std::span<const Segment> segments, const Origin& origin) {
  const Rules rules;
  Resolution unused;
  std::vector<HopNote> notes(segments.size());
  Resolver resolver(segments, origin, rules, unused);
  for (size_t hop = 0; hop < segments.size(); ++hop) resolver.take_hop(hop, &notes[hop]);
  return notes;
}

}  // namespace headend::verify
