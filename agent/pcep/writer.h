#pragma once

#include <stdexcept>

#include "agent/base/wire/writer.h"
#include "agent/pcep/layout/objects.h"
#include "agent/pcep/layout/subobjects.h"
#include "agent/pcep/layout/tlvs.h"

namespace headend::pcep {

// Appends PCEP's messages, objects, TLVs and subobjects, and fills in their lengths and padding.
// Each `body` is a function that appends what follows the header.
class Writer : public wire::Writer {
 public:
  using wire::Writer::Writer;

  // Pads to a multiple of 4, counted from the message's start.
  void pad() { grow(layout::padding_after(size() - message_start_)); }

  // Throws std::length_error, and takes the message back, if it is too long.
  template <typename Body>
  void message(MessageType type, Body body) {
    message_start_ = size();
    add<layout::kMessageHeader>().set("version", kVersion).set("message type", type);
    body();
    // No part is longer than its message, so this check covers every length in it.
    if (size() - message_start_ > UINT16_MAX) {
      truncate(message_start_);
      throw std::length_error("a PCEP message cannot be longer than 65535 bytes");
    }
    set_length(message_start_, size() - message_start_);
  }

  // Calls `body` with a wire::FieldWriter of the object's fixed fields.
  template <ObjectClass object_class, uint8_t type = 1, typename Body>
  void object(Body body, bool processing = false) {
    constexpr size_t kSize = layout::kObject<object_class, type>.size;
    const size_t start = size();
    uint8_t* header = grow(kHeaderSize + kSize);
    wire::FieldWriter<layout::kObjectHeader>(header)
        .set("class", object_class)
        .set("type", type)
        .set_flag("processing", processing);
    body(wire::FieldWriter<layout::kObject<object_class, type>>(header + kHeaderSize));
    set_length(start, size() - start);
  }

  // A TLV that has only its fixed fields. Give `type` where the row's own number does not apply.
  template <wire::Name name>
  wire::FieldWriter<layout::kTlv<name>> tlv(TlvType type) {
    constexpr size_t kSize = layout::kTlv<name>.size;
    static_assert(layout::is_aligned(kSize), "it needs no padding");
    return wire::FieldWriter<layout::kTlv<name>>(tlv_header(type, kSize, kSize));
  }
  template <wire::Name name>
  wire::FieldWriter<layout::kTlv<name>> tlv() {
    return tlv<name>(layout::kTlvType<name>);
  }

  // A TLV whose length varies.
  template <typename Body>
  void tlv(TlvType type, Body body) {
    unpadded_tlv(type, body);
    pad();
  }
  // The same as a last sub-TLV, whose padding lies outside its parent (RFC 8408 section 3).
  template <typename Body>
  void unpadded_tlv(TlvType type, Body body) {
    const size_t start = size();
    tlv_header(type, 0, 0);
    body();
    set_length(start, size() - start - kHeaderSize);
  }
  // Writes nothing for an empty text.
  void text_tlv(TlvType type, std::string_view text) {
    if (text.empty()) return;
    std::memcpy(tlv_header(type, text.size(), text.size() + layout::padding_after(text.size())),
                text.data(), text.size());
  }

  template <typename Body>
  void subobject(uint8_t type, Body body) {
    const size_t start = size();
    add<layout::kSubobjectHeader>().set("type", type);
    body();
    wire::FieldWriter<layout::kSubobjectHeader>(at(start)).set("length", size() - start);
  }

 private:
  // Appends the header and `room` zeros, and returns the first of those.
  [[gnu::always_inline]] uint8_t* tlv_header(TlvType type, size_t length, size_t room) {
    uint8_t* header = grow(kHeaderSize + room);
    wire::FieldWriter<layout::kTlvHeader>(header).set("type", type).set("length", length);
    return header + kHeaderSize;
  }
  // A message, an object and a TLV all have their length in the header's second half.
  void set_length(size_t start, size_t length) {
    wire::FieldWriter<layout::kTlvHeader>(at(start)).set("length", length);
  }

  size_t message_start_ = 0;
};

}  // namespace headend::pcep
