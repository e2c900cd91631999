#pragma once

#include "verify/segment_follower.h"

namespace headend::verify {

// Takes the last SID off the installed list if it is a node SID of the endpoint
// (draft-all-pce-srv6-policy-sid-list-optimization). Of a container, only the last CSID goes.
void exclude_endpoint_sid(std::span<const fib::Segment> segments, const LastSegment& last,
                          const fib::Address& endpoint, const fib::Ted& ted, Resolution& result);

}  // namespace headend::verify
