#include "agent/pcep/reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/names.h"

namespace headend::pcep {

Tlv take_tlv(Reader& reader) {
  const size_t start = reader.offset();
  const uint16_t type = reader.u16();
  const size_t length = reader.u16();
  if (length > reader.remaining()) {
    throw Malformed(start, fmt::format("TLV {} claims {} bytes, but only {} are left", type, length,
                                       reader.remaining()));
  }
  const Reader value = reader.part(length, "TLV");
  // A last sub-TLV's padding lies outside its parent (RFC 8408 section 3).
  reader.skip(std::min(-length % 4, reader.remaining()));
  return {TlvType{type}, value};
}

Object take_object(Reader& reader) {
  const size_t start = reader.offset();
  const ObjectClass object_class{reader.u8()};
  const uint8_t type_and_flags = reader.u8();
  const size_t length = reader.u16();
  // RFC 5440 section 7.2.
  if (length < 4 || length % 4 != 0) {
    throw Malformed(start, fmt::format("the length of the {} object is {}, not a positive "
                                       "multiple of 4",
                                       name_of(object_class), length));
  }
  if (length - 4 > reader.remaining()) {
    throw Malformed(start, fmt::format("the {} object claims {} bytes, but only {} are left",
                                       name_of(object_class), length, reader.remaining() + 4));
  }
  return {object_class, static_cast<uint8_t>(type_and_flags >> 4),
          static_cast<uint8_t>(type_and_flags & 0xf), start, reader.part(length - 4, "object")};
}

}  // namespace headend::pcep
