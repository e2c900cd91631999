#include "verify/resolve.h"

#include "verify/walk.h"

namespace headend::verify {

Resolution resolve(std::span<const fib::Segment> segments, const Vantage& vantage,
                   const Rules& rules) {
  Resolution result;
  if (segments.empty()) {
    result.reason.cause = Cause::no_path;
    return result;
  }
  Walk walk(vantage, rules, result);
  for (const fib::Segment& segment : segments) walk.follow(segment);
  walk.require_next_hop();
  if (segments.back().plane == fib::Plane::mpls) {
    walk.add_explicit_null();
  } else if (rules.exclude_endpoint_sid) {
    walk.exclude_endpoint_sid(segments.back());
  }
  // Verification sees the whole list, and the MSD the installed one.
  if (const auto depth = static_cast<uint32_t>(result.installed.sids.size()); depth > rules.msd) {
    result.reason = {.cause = Cause::too_deep, .hop = rules.msd, .detail = depth};
  }
  return result;
}

std::vector<std::string> describe_hops(std::span<const fib::Segment> segments,
                                       const Vantage& vantage) {
  const Rules rules;
  Resolution unused;
  std::vector<std::string> notes;
  Walk walk(vantage, rules, unused, &notes);
  for (const fib::Segment& segment : segments) walk.follow(segment);
  return notes;
}

}  // namespace headend::verify
