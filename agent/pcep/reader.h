#pragma once

#include "agent/base/wire/reader.h"
#include "agent/pcep/numbers.h"

namespace headend::pcep {

// Malformed bytes end the session (RFC 5440 appendix A).
using wire::Malformed;
using wire::Reader;

struct Tlv {
  TlvType type;
  Reader value;

  size_t offset() const { return value.offset() - 4; }
};

struct Object {
  ObjectClass object_class;
  uint8_t type;
  uint8_t flags;
  size_t offset;
  Reader body;

  bool processing() const { return (flags & flag::kObjectProcessing) != 0; }
};

// Each takes the next one, with its padding, off the reader.
Tlv take_tlv(Reader& reader);
Object take_object(Reader& reader);

}  // namespace headend::pcep
