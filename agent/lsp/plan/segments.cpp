// The data plane and the segment lists.

#include <fmt/core.h>

#include <algorithm>

#include "agent/lsp/plan.h"
#include "agent/pcep/departures.h"
#include "agent/pcep/names.h"

namespace headend::lsp {
namespace {

using fib::Plane;
using pcep::Capability;
using pcep::SetupType;
namespace error = pcep::error;

bool has_hops_of(const pcep::Item& item, Plane plane) {
  return std::ranges::any_of(item.eros, [&](const pcep::Path& ero) {
    return !ero.segments.empty() && ero.segments.front().plane == plane;
  });
}

bool has_no_hops(const pcep::Item& item) {
  return std::ranges::all_of(
      item.eros, [](const pcep::Path& ero) { return ero.segments.empty() && !ero.foreign_hops; });
}

// RFC 8664 section 5.2.2.1.
pcep::ErrorCode error_for(verify::Cause cause) {
  switch (cause) {
    case verify::Cause::unknown_index: return error::kUnknownSid;
    case verify::Cause::unknown_nai: return error::kUnresolvedNai;
    case verify::Cause::no_srgb: return error::kNoSrgb;
    case verify::Cause::beyond_srgb: return error::kBeyondSrgb;
    case verify::Cause::no_srlb: return error::kNoSrlb;
    default: return error::kBeyondSrlb;
  }
}

// Only a list that is long, or that needs converting, can be refused once it is resolved.
bool may_be_refused(const fib::Segments& segments, size_t msd) {
  return segments.size() >= msd ||
         std::ranges::any_of(segments, [](const fib::Segment& hop) { return !hop.sid; });
}

}  // namespace

bool Planner::take_setup_type() {
  auto given = operation_ == Operation::reply ? item_.rp->setup_type : item_.srp->setup_type;
  if (!given && operation_ == Operation::update) {
    if (peer_.settings.dialect.keeps_setup_type()) {
      note(pcep::departure::kNoSetupType);
      given = pcep::setup_type_of(plan_.path.plane);
    } else if (has_no_hops(item_)) {
      return tolerate(pcep::departure::kNoSetupType);
    }
  }
  const SetupType type = given.value_or(SetupType::rsvp);
  if (operation_ == Operation::reply && type != pcep::setup_type_of(plan_.path.plane)) {
    return refuse(error::kMismatchedSetupType, pcep::rule::kSetupTypeUse,
                  fmt::format("a PCRep is for {}, which is not what we asked for", name_of(type)),
                  true);
  }
  if (has_hops_of(item_, Plane::srv6) &&
      (type != SetupType::srv6 || !peer_.has(Capability::srv6))) {
    return refuse(error::kSrv6NotNegotiated, pcep::rule::kSrv6EroValidation,
                  type == SetupType::srv6 ? "an SRv6 path is sent, but SRv6 was not negotiated"
                                          : "SRv6 hops are sent without path setup type 3");
  }
  const Plane configured = plan_.path.plane;
  plan_.path.plane = type == SetupType::srv6 ? Plane::srv6 : Plane::mpls;
  if (type != pcep::setup_type_of(plan_.path.plane) ||
      !peer_.has(pcep::capability_of(plan_.path.plane))) {
    return refuse(error::kUnsupportedSetupType, pcep::rule::kSetupTypeUse,
                  fmt::format("a request is for {}, which was not negotiated", name_of(type)),
                  true);
  }
  // The data plane of a path from the config is the user's choice.
  if (operation_ != Operation::update || database_.lsp(existing_).is_initiated()) return true;
  return std::exchange(plan_.path.plane, configured) == configured ||
         refuse(error::kMismatchedSetupType, pcep::rule::kSetupTypeUse,
                fmt::format("an update is for {}, but the path is configured for {}", name_of(type),
                            name_of(pcep::setup_type_of(configured))));
}

bool Planner::check_ero(const pcep::Path& ero) {
  const bool mpls = plan_.path.plane == Plane::mpls;
  if (ero.foreign_hops || (!ero.segments.empty() && ero.segments[0].plane != plan_.path.plane)) {
    return refuse(mpls ? error::kSrEroMixed : error::kSrv6EroMixed,
                  mpls ? pcep::rule::kSrEro : pcep::rule::kSrv6EroValidation,
                  "the ERO's subobjects are not those of its path setup type");
  }
  if (ero.attributes && !peer_.has(Capability::multipath)) {
    return refuse(error::kUnexpectedPathAttrib, pcep::rule::kMultipathNegotiation,
                  "PATH-ATTRIB is sent, but multipath was not negotiated");
  }
  if (ero.attributes && ero.attributes->names_backups) {
    return refuse(error::kNoBackupPaths, pcep::rule::kBackupPaths,
                  "a segment list has a MULTIPATH-BACKUP TLV, which we did not offer to support");
  }
  for (const fib::Segment& hop : ero.segments) {
    if (mpls && hop.verify && !peer_.has(Capability::sid_verification)) {
      return refuse(peer_.session().codepoints().verify_not_negotiated(),
                    pcep::rule::kVerificationFlag,
                    "the V flag is set, but SID verification was not negotiated");
    }
    if (hop.algorithm && !peer_.has(pcep::algorithm_capability_of(hop.plane))) {
      return refuse(error::kAlgorithmNotNegotiated, pcep::rule::kAlgorithmCapability,
                    fmt::format("ERO hop {} has an SR-Algorithm, which was not negotiated",
                                &hop - ero.segments.data() + 1));
    }
    if (!hop.sid && !hop.index &&
        !peer_.has(mpls ? Capability::sr_mpls_nai : Capability::srv6_nai)) {
      return refuse(error::kUnsupportedParameter,
                    mpls ? pcep::rule::kSrEroValidation : pcep::rule::kSrv6EroValidation,
                    "a hop has only an NAI, but we did not offer to resolve NAIs");
    }
  }
  return true;
}

bool Planner::take_lists() {
  auto& lists = plan_.path.lists;
  lists.clear();
  for (const pcep::Path& ero : item_.eros) {
    if (!check_ero(ero)) return false;
    const pcep::PathAttributes attributes = ero.attributes.value_or(pcep::PathAttributes{});
    if (attributes.reverse) continue;
    const bool is_multipath = ero.attributes && item_.eros.front().attributes;
    if (!lists.empty() && (!is_multipath || lists.size() == kMostLists)) {
      // RFC 5440 section 6.5: a reply may offer several paths, and we take the first.
      if (operation_ == Operation::reply && !ero.attributes) break;
      return refuse(error::kUnsupportedMultipath, pcep::rule::kMultipathCapability,
                    "a request has more EROs than were negotiated, or one without PATH-ATTRIB");
    }
    if (attributes.id != 0 &&
        std::ranges::count(lists, attributes.id, &policy::SegmentList::id) > 0) {
      return refuse(error::kConflictingPathId, pcep::rule::kPathIds,
                    fmt::format("two segment lists have Path ID {}", attributes.id));
    }
    lists.push_back(
        {fib::PackedSegments(ero.segments), attributes.weight.value_or(1), attributes.id});
    forward_eros_.push_back(&ero);
  }
  if (has_no_hops(item_)) lists.clear();
  return true;
}

bool Planner::check_resolution() {
  const bool mpls = plan_.path.plane == Plane::mpls;
  const auto too_deep = [&](std::string text) {
    return refuse(mpls ? error::kSrTooDeep : error::kSrv6TooDeep,
                  mpls ? pcep::rule::kSrCapabilityExchange : pcep::rule::kSrv6CapabilityExchange,
                  std::move(text));
  };
  size_t hops = 0;
  for (const pcep::Path* ero : forward_eros_) {
    const fib::Segments& segments = ero->segments;
    hops += segments.size();
    if (!may_be_refused(segments, store_.local_rules().msd(plan_.path.plane))) continue;
    const verify::Reason reason = store_.resolve(segments, plan_.path, plan_.key, policy_).refusal;
    const auto explained = [&] { return explain(reason, store_.network().ted(), segments); };
    if (reason.cause == verify::Cause::too_deep) return too_deep(explained());
    if (reason.cause == verify::Cause::no_sid_in_algorithm) {
      return refuse(error::kUnknownSid,
                    mpls ? pcep::rule::kAlgorithmInEro : pcep::rule::kAlgorithmInSrv6Ero,
                    explained());
    }
    // RFC 9603 has no such error for SRv6, so there it is a failed path.
    if (mpls && reason) {
      return refuse(error_for(reason.cause), pcep::rule::kSrEroInterpretation, explained());
    }
  }
  return hops <= kMostHops ||
         too_deep(fmt::format("a path's lists have more than {} hops in all", kMostHops));
}

}  // namespace headend::lsp
