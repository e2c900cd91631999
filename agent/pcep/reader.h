#pragma once

#include <algorithm>

#include "agent/base/wire/reader.h"
#include "agent/pcep/layout/headers.h"

namespace headend::pcep {

// Malformed bytes end the session (RFC 5440 appendix A).
using wire::Malformed;
using wire::Reader;

struct Tlv {
  TlvType type;
  Reader value;

  size_t offset() const { return value.offset() - layout::kTlvHeader.size; }
};

struct Object {
  ObjectClass object_class;
  uint8_t type;
  uint8_t flags;
  size_t offset;
  Reader body;

  bool processing() const { return (flags & flag::kObjectProcessing) != 0; }
};

// The bytes must hold a message's header.
using MessageHeader = wire::FieldReader<layout::kMessageHeader>;

// Each says what is wrong with the length in the header that the reader has just passed.
[[noreturn]] void throw_bad_length(TlvType type, size_t length, Reader reader);
[[noreturn]] void throw_bad_length(ObjectClass object_class, size_t length, Reader reader);

// Takes the next one, with its padding, off the reader.
[[gnu::always_inline]] inline Tlv take_tlv(Reader& reader) {
  const auto header = wire::FieldReader<layout::kTlvHeader>::take(reader);
  const auto type = header.number<TlvType>("type");
  const size_t length = header.number("length");
  if (length > reader.remaining()) throw_bad_length(type, length, reader);
  const Reader value = reader.part(length, "TLV");
  // A last sub-TLV's padding lies outside its parent (RFC 8408 section 3).
  reader.skip(std::min(layout::padding_after(length), reader.remaining()));
  return {type, value};
}

[[gnu::always_inline]] inline Object take_object(Reader& reader) {
  const size_t start = reader.offset();
  const auto header = wire::FieldReader<layout::kObjectHeader>::take(reader);
  const auto object_class = header.number<ObjectClass>("class");
  const size_t length = header.number("length");
  // RFC 5440 section 7.2.
  if (length < kHeaderSize || !layout::is_aligned(length) ||
      length - kHeaderSize > reader.remaining())
    throw_bad_length(object_class, length, reader);
  return {object_class, header.number<uint8_t>("type"), header.number<uint8_t>("flags"), start,
          reader.part(length - kHeaderSize, "object")};
}

}  // namespace headend::pcep
