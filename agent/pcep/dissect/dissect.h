#pragma once

// A message for people to read: every field with its place, and what is wrong with it. Unlike
// decode(), this keeps what it does not know, and goes on past damage.

#include "agent/base/wire/dissection.h"
#include "agent/pcep/codec.h"

namespace headend::pcep::dissect {

using wire::Dissection;
using wire::Node;
using wire::Problem;

// Takes any bytes, also a message that is cut short.
Dissection dissect(ByteView message, const Codepoints& codepoints);

}  // namespace headend::pcep::dissect
