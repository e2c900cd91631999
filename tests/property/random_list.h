#pragma once

// Segment lists that are made by walking a network, so that many are good. The walk heeds neither
// failures nor reachability, and now and then takes a SID that does not fit where it is.

#include "fib/network.h"
#include "tests/fuzz/choices.h"

namespace headend::property {

// A binding SID of the headend, and the endpoint of its policy.
struct OwnBinding {
  fib::Sid sid;
  fib::Address endpoint;
};

struct RandomList {
  fib::Segments plain;  // SIDs alone
  fib::Segments given;  // the same hops, of which some are indexes or have NAIs
  fib::Address endpoint;
  // The walk always knew its one place, and each hop that is given stands for its plain SID alone.
  bool is_exact = true;
  std::set<std::string> kinds;  // of the SIDs that it meant to use
};

inline fib::Plane some_plane(fuzz::Choices& choose) {
  return choose.maybe() ? fib::Plane::srv6 : fib::Plane::mpls;
}

RandomList some_list(fuzz::Choices& choose, const fib::Network& network, fib::NodeId from,
                     fib::Plane plane, std::span<const OwnBinding> own);

std::string describe(std::span<const fib::Segment> segments);

}  // namespace headend::property
