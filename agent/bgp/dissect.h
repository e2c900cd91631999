#pragma once

// A BGP message for people to read: every field with its place, and what is wrong with it.

#include "agent/base/bytes.h"
#include "agent/base/wire/dissection.h"

namespace headend::bgp {

// Takes any bytes, also a message that is cut short.
wire::Dissection dissect(ByteView message);

// Cuts bytes into messages and the damaged pieces between them.
std::vector<ByteView> split_messages(ByteView bytes);

}  // namespace headend::bgp
