#pragma once

#include "agent/base/wire/writer.h"
#include "agent/bgp/link_state/tlvs.h"

namespace headend::bgp {

// Appends BGP's messages, attributes and TLVs, and fills in their lengths. Each `body` is a
// function that appends what follows the header. The caller keeps within a message's largest size.
class Writer : public wire::Writer {
 public:
  using wire::Writer::size;
  using wire::Writer::Writer;

  template <typename Body>
  void message(MessageType type, Body body) {
    const size_t start = size();
    std::memset(grow(kMarkerSize), 0xff, kMarkerSize);
    u16(0).u8(static_cast<uint8_t>(type));
    body();
    wire::FieldWriter<layout::kHeader>(at(start)).set("length", size() - start);
  }

  // A length of one or two bytes, and then what it counts.
  template <uint32_t Size, typename Body>
  void counted(Body body) {
    constexpr auto kLength = wire::Position::of_bits(0, Size * 8);
    const size_t start = size();
    grow(Size);
    body();
    wire::store(at(start), kLength, static_cast<uint32_t>(size() - start - Size));
  }

  // With a `Size` of 2, it has the Extended Length flag.
  template <layout::Attribute type, uint32_t Size = 1, typename Body>
  void attribute(Body body) {
    constexpr layout::Category kCategory = layout::find_attribute(type)->category;
    add<layout::kAttributeHeader>()
        .set("flags", kCategory)
        .set_flag("extended-length", Size == 2)
        .set("type", type);
    counted<Size>(body);
  }

  // A TLV that has only its fixed fields.
  template <wire::Name name>
  wire::FieldWriter<layout::kTlv<name>> tlv() {
    u16(layout::kTlvType<name>).u16(layout::kTlv<name>.size);
    return add<layout::kTlv<name>>();
  }

  // `body` appends the whole value, its fixed fields too.
  template <wire::Name name, typename Body>
  void tlv(Body body) {
    u16(layout::kTlvType<name>);
    counted<2>(body);
  }
};

}  // namespace headend::bgp
