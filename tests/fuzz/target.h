#pragma once

// What each fuzz target defines. entry.cpp joins it to libFuzzer.

#include "agent/base/bytes.h"

namespace headend::fuzz {

// A finding is a sanitizer's report, or any exception that leaves this.
void run(ByteView input);
std::vector<Bytes> seeds();

}  // namespace headend::fuzz
