#include <fmt/core.h>

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

constexpr std::string_view kRule = "RFC 9604 section 4";
constexpr Departure kCiscoBinding{
    kRule, "a binding SID is in Cisco's TLV 65505, not in TE-PATH-BINDING", "accepted"};
constexpr size_t kLengthOfType[] = {7, 8, 20, 28};
constexpr size_t kLengthWithoutValue = 4;

void read_value(Reader& value, Binding& binding) {
  if (binding.type == BindingType::label) {
    const uint32_t high = value.u16();
    binding.sid = fib::Sid::mpls(high << 4 | value.u8() >> 4);
  } else if (binding.plane() == fib::Plane::mpls) {
    const uint32_t entry = value.u32();
    binding.sid = fib::Sid::mpls(entry >> 12);
    binding.entry_bits = entry & 0xfff;
  } else {
    binding.sid = fib::Sid::srv6(value.address(fib::Family::v6));
  }
  if (binding.type == BindingType::srv6_with_structure) {
    value.skip(2);
    binding.behavior = fib::Behavior{value.u16()};
    binding.structure = {value.u8(), value.u8(), value.u8(), value.u8()};
  }
}

void write_value(Writer& out, const Binding& binding) {
  if (binding.type == BindingType::label) {
    out.u16(binding.sid.label() >> 4).u8(binding.sid.label() << 4);
  } else if (binding.plane() == fib::Plane::mpls) {
    out.u32(binding.sid.label() << 12 | binding.entry_bits);
  } else {
    out.address(binding.sid.address());
  }
  if (binding.type == BindingType::srv6_with_structure) {
    const fib::SidStructure& structure = binding.structure;
    out.u32(static_cast<uint16_t>(binding.behavior));
    out.u8(structure.block).u8(structure.node).u8(structure.function).u8(structure.argument);
  }
}

}  // namespace

void read_binding(Tlv tlv, Decoding& decoding, std::vector<Binding>& bindings) {
  Binding binding;
  Reader value = tlv.value;
  if (tlv.type == TlvType::cisco_binding) {
    // The type is experimental, so another length is somebody else's TLV.
    if (value.remaining() != 6) return;
    decoding.note(kCiscoBinding);
    binding.type = BindingType::cisco;
    value.skip(2);
  } else {
    if (value.remaining() < kLengthWithoutValue) {
      decoding.has_length(tlv, kLengthWithoutValue, kRule);
      return;
    }
    const uint8_t type = value.u8();
    if (type >= std::size(kLengthOfType)) {
      decoding.refuse(tlv.offset(), error::kInvalidBinding, "RFC 9604 section 5",
                      fmt::format("binding type {} is not known", type));
      return;
    }
    binding.type = BindingType{type};
    binding.remove = (value.u8() & flag::kBindingRemove) != 0;
    value.skip(2);
    if (!value.done() && !decoding.has_length(tlv, kLengthOfType[type], kRule)) return;
  }
  if (!value.done()) read_value(value, binding);
  bindings.push_back(binding);
}

void write_binding(Writer& out, const Binding& binding) {
  const bool cisco = binding.type == BindingType::cisco;
  out.tlv(cisco ? TlvType::cisco_binding : TlvType::binding, [&] {
    if (!cisco) {
      out.u8(static_cast<uint8_t>(binding.type)).u8(bit_if(binding.remove, flag::kBindingRemove));
    }
    out.u16(0);
    if (binding.sid) write_value(out, binding);
  });
}

}  // namespace headend::pcep
