#pragma once

// Well-formed PCEP messages, made from choices. Their values are mostly those of
// examples/sids.yaml, and few, so that requests succeed and collide.

#include "agent/pcep/message.h"
#include "tests/fuzz/choices.h"

namespace headend::fuzz {

inline fib::Address ip(std::string_view text) { return fib::Address::parse(text).value(); }

fib::Address some_endpoint(Choices& choose, fib::Plane plane);
fib::Sid some_binding_sid(Choices& choose, fib::Plane plane);
fib::Segments some_segments(Choices& choose, fib::Plane plane);
std::string some_name(Choices& choose);
pcep::Open some_open(Choices& choose);
pcep::Message some_message(Choices& choose);

}  // namespace headend::fuzz
