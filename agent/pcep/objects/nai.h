#pragma once

// Reads and writes the Node or Adjacency Identifier of a hop (RFC 8664 section 4.3.2).

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {

// Reads the fields that `nai.type` announces.
void read_nai(Reader& body, fib::Nai& nai);
void write_nai(Writer& out, const fib::Nai& nai);

}  // namespace headend::pcep
