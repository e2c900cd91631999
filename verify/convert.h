#pragma once

// A hop that is an index or an NAI, as the SID to install (RFC 8664 section 5.2.2, RFC 9603
// section 5.2.2).

#include "verify/segment_follower.h"

namespace headend::verify {

struct Conversion {
  fib::Sid sid;  // none if there is none to give
  Reason reason;
  fib::NodeSet readers;  // the owner of an adjacency, which must be the node that reads the SID
};

// `position` is where the hop before has ended.
Conversion convert(const fib::Segment& segment, const Position& position, const fib::Ted& ted,
                   Resolution& result);

// Adds the lookups that the meaning of an NAI rests on.
void record_nai(const fib::Nai& nai, Resolution& result);

}  // namespace headend::verify
