#include <fmt/core.h>

#include "agent/pcep/departures.h"
#include "agent/pcep/objects/values.h"

namespace headend::pcep {
namespace {

void read_value(Reader& value, Binding& binding) {
  if (binding.type == BindingType::label) {
    binding.sid = fib::Sid::mpls(take<layout::kBindingLabel>(value).number("label"));
  } else if (binding.plane() == fib::Plane::mpls) {
    const LabelEntry entry = read_label_entry(value);
    binding.sid = fib::Sid::mpls(entry.label);
    binding.entry_bits = entry.bits;
  } else {
    binding.sid = read_srv6_sid(value);
  }
  if (binding.type == BindingType::srv6_with_structure) {
    binding.behavior = take<layout::kBindingBehavior>(value).number<fib::Behavior>("behavior");
    binding.structure = read_sid_structure(value);
  }
}

void write_value(Writer& out, const Binding& binding) {
  if (binding.type == BindingType::label) {
    out.add<layout::kBindingLabel>().set("label", binding.sid.label());
  } else if (binding.plane() == fib::Plane::mpls) {
    write_label_entry(out, {binding.sid.label(), binding.entry_bits});
  } else {
    write_srv6_sid(out, binding.sid);
  }
  if (binding.type == BindingType::srv6_with_structure) {
    out.add<layout::kBindingBehavior>().set("behavior", binding.behavior);
    write_sid_structure(out, binding.structure);
  }
}

}  // namespace

void read_binding(Tlv tlv, Decoding& decoding, std::vector<Binding>& bindings) {
  Binding binding;
  Reader value = tlv.value;
  if (tlv.type == kTlvType<"Cisco binding SID">) {
    // The type is experimental, so another length is somebody else's TLV.
    if (value.remaining() != layout::kEarlyBindingLength) return;
    decoding.note(departure::kCiscoBinding);
    binding.type = BindingType::cisco;
    value.skip(layout::kEarlyBinding.size);
  } else {
    if (value.remaining() < layout::kBinding.size) {
      decoding.refuse_length(tlv, layout::kBinding.size, rule::kBindingTlv);
      return;
    }
    const size_t length =
        layout::kBinding.size + layout::size_of(layout::binding_parts(unread(value)));
    const auto fields = take<layout::kBinding>(value);
    binding.type = fields.number<BindingType>("binding type");
    if (binding.type > BindingType::srv6_with_structure) {
      decoding.refuse(tlv.offset(), error::kInvalidBinding, rule::kBindingOperation,
                      fmt::format("binding type {} is not known", fields.number("binding type")));
      return;
    }
    binding.remove = fields.has("remove");
    if (!decoding.has_length(tlv, length, rule::kBindingTlv)) return;
  }
  if (!value.done()) read_value(value, binding);
  bindings.push_back(binding);
}

void write_binding(Writer& out, const Binding& binding) {
  const bool cisco = binding.type == BindingType::cisco;
  out.tlv(cisco ? kTlvType<"Cisco binding SID"> : kTlvType<"TE-PATH-BINDING">, [&] {
    if (cisco) {
      out.add<layout::kEarlyBinding>();
    } else {
      out.add<layout::kBinding>()
          .set("binding type", binding.type)
          .set_flag("remove", binding.remove);
    }
    if (binding.sid) write_value(out, binding);
  });
}

}  // namespace headend::pcep
