#pragma once

// A message as a list of objects, for what typed values cannot say: a missing object, a wrong flag,
// a TLV that nobody knows.

#include "agent/pcep/codec.h"

namespace headend::grade {

struct RawMessage {
  struct Object {
    pcep::ObjectClass object_class;
    Bytes body;
    uint8_t flags = 0;
    uint8_t type = 1;
  };
  using Class = pcep::ObjectClass;

  pcep::MessageType type = pcep::MessageType::keepalive;
  std::vector<Object> objects;
  uint8_t flags = 0;

  // The bytes must have been decoded without a throw.
  static RawMessage of(ByteView bytes);
  Bytes bytes() const;

  // Each is about the first object of that class.
  const Object* find(Class object_class) const;
  std::optional<Bytes> tlv(Class object_class, uint16_t tlv_type) const;
  // What follows its value, up to the next multiple of 4 bytes. Empty without the TLV.
  Bytes padding_of_tlv(Class object_class, uint16_t tlv_type) const;
  RawMessage with_flags(Class object_class, uint8_t object_flags) const;
  RawMessage with_tlv(Class object_class, uint16_t tlv_type, const Bytes& value) const;
  RawMessage without_tlv(Class object_class, uint16_t tlv_type) const;
  RawMessage with_only_tlv(Class object_class, uint16_t tlv_type, const Bytes& value) const {
    return without_tlv(object_class, tlv_type).with_tlv(object_class, tlv_type, value);
  }

  RawMessage without(Class object_class) const;
  RawMessage with(Object last) const;
  // With the other's objects after its own.
  RawMessage and_also(const RawMessage& other) const;
};

// The digits must be valid.
inline Bytes hex(std::string_view digits) { return from_hex(digits).value(); }

}  // namespace headend::grade
