#pragma once

#include "agent/pcep/codec.h"

namespace headend::pcep {

// Like decode(), for a message between any two speakers. It finds no fault in an extension that we
// never advertise, because they may have negotiated it.
void inspect(ByteView bytes, const Codepoints& codepoints, Message& message);

}  // namespace headend::pcep
