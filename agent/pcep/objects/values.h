#pragma once

// Reads and writes the values that both hops and binding SIDs hold.

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {

struct LabelEntry {
  uint32_t label;
  uint16_t bits;  // TC, S and TTL
};

inline LabelEntry read_label_entry(Reader& reader) {
  const auto fields = take<layout::kLabelEntry>(reader);
  return {fields.number("label"), fields.number<uint16_t>({"traffic class", "TTL"})};
}

inline void write_label_entry(Writer& out, LabelEntry entry) {
  out.add<layout::kLabelEntry>()
      .set("label", entry.label)
      .set({"traffic class", "TTL"}, entry.bits);
}

inline fib::Sid read_srv6_sid(Reader& reader) {
  return fib::Sid::srv6(address_of(take<layout::kSrv6Sid>(reader).octets("SID")));
}

inline void write_srv6_sid(Writer& out, const fib::Sid& sid) {
  out.add<layout::kSrv6Sid>().set_octets("SID", sid.address().wide());
}

inline fib::SidStructure read_sid_structure(Reader& reader) {
  const auto fields = take<layout::kSidStructure>(reader);
  return {fields.number<uint8_t>("block bits"), fields.number<uint8_t>("node bits"),
          fields.number<uint8_t>("function bits"), fields.number<uint8_t>("argument bits")};
}

inline void write_sid_structure(Writer& out, const fib::SidStructure& structure) {
  out.add<layout::kSidStructure>()
      .set("block bits", structure.block)
      .set("node bits", structure.node)
      .set("function bits", structure.function)
      .set("argument bits", structure.argument);
}

}  // namespace headend::pcep
