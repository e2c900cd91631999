#pragma once

#include "agent/pcep/codec.h"

namespace headend::pcep {

// A message on one line, safe for a terminal:
// `PCUpd srp=2 plsp=1 "gold" delegate ero=[16003 16004]`.
std::string summarize(const Message& message, const Codepoints& codepoints);
std::string summarize(ByteView bytes, const Codepoints& codepoints);

}  // namespace headend::pcep
