#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

template <wire::Name name>
void read_identifiers(Tlv& tlv, Decoding& decoding, LspObject& lsp) {
  if (lsp.identifiers) return;
  if (const auto fields = decoding.fields_of<name>(tlv, rule::kLspIdentifiers)) {
    lsp.identifiers =
        LspIdentifiers{address_of(fields->octets("sender")), address_of(fields->octets("endpoint")),
                       static_cast<uint16_t>(fields->number("LSP ID")),
                       static_cast<uint16_t>(fields->number("tunnel ID"))};
  }
}

// Reads a TLV that holds one number, unless an earlier one has set `value`.
template <wire::Name name, typename Number>
void read_number(Tlv& tlv, wire::NumberKey<kTlv<name>> field, Rule rule, Decoding& decoding,
                 std::optional<Number>& value) {
  if (value) return;
  if (const auto fields = decoding.fields_of<name>(tlv, rule)) {
    value = static_cast<Number>(fields->number(field));
  }
}

void read_invalidation(Tlv& tlv, Decoding& decoding, LspObject& lsp) {
  if (lsp.invalidation) return;
  if (const auto fields = decoding.fields_of<"INVALIDATION">(tlv, rule::kInvalidationTlv)) {
    lsp.invalidation = Invalidation{fields->has("dropping"), fields->has("drop-upon-invalid")};
  }
}

// RFC 9357 section 3.2: bits beyond the first word are ignored.
void read_extended_flags(Tlv tlv, Decoding& decoding, LspObject& lsp) {
  if (lsp.extended_flags) return;
  if (tlv.value.done() || !layout::is_aligned(tlv.value.remaining())) {
    decoding.refuse(tlv.offset(), error::kMalformedObject, rule::kExtendedFlags,
                    "the length of LSP-EXTENDED-FLAG is not a positive multiple of 4");
    return;
  }
  const auto fields = take<kTlv<"LSP-EXTENDED-FLAG">>(tlv.value);
  lsp.extended_flags = ExtendedFlags{fields.has("explicit", decoding.codepoints),
                                     fields.has("transit-eligible", decoding.codepoints)};
}

// Only the first TLV of each type counts (RFC 9862 section 5, RFC 9863 section 2).
void read_tlv(Tlv tlv, Decoding& decoding, LspObject& lsp) {
  switch (tlv.type) {
    case kTlvType<"SYMBOLIC-PATH-NAME">:
      if (lsp.name.empty()) lsp.name = tlv.value.rest_as_text();
      break;
    case kTlvType<"IPV4-LSP-IDENTIFIERS">:
      read_identifiers<"IPV4-LSP-IDENTIFIERS">(tlv, decoding, lsp);
      break;
    case kTlvType<"IPV6-LSP-IDENTIFIERS">:
      read_identifiers<"IPV6-LSP-IDENTIFIERS">(tlv, decoding, lsp);
      break;
    case kTlvType<"LSP-ERROR-CODE">:
      read_number<"LSP-ERROR-CODE">(tlv, "error code", rule::kLspErrorCode, decoding, lsp.error);
      break;
    case kTlvType<"COLOR">:
      read_number<"COLOR">(tlv, "color", rule::kColorTlv, decoding, lsp.color);
      break;
    case kTlvType<"COMPUTATION-PRIORITY">:
      read_number<"COMPUTATION-PRIORITY">(tlv, "priority", rule::kPriorityTlv, decoding,
                                          lsp.priority);
      break;
    case kTlvType<"EXPLICIT-NULL-LABEL-POLICY">:
      read_number<"EXPLICIT-NULL-LABEL-POLICY">(tlv, "explicit null", rule::kExplicitNullTlv,
                                                decoding, lsp.explicit_null);
      break;
    case kTlvType<"INVALIDATION">: read_invalidation(tlv, decoding, lsp); break;
    case kTlvType<"LSP-EXTENDED-FLAG">: read_extended_flags(tlv, decoding, lsp); break;
    case kTlvType<"TE-PATH-BINDING">:
    case kTlvType<"Cisco binding SID">: read_binding(tlv, decoding, lsp.bindings); break;
    default: break;  // RFC 5440 section 7.1
  }
}

void write_identifiers(Writer& out, const LspIdentifiers& identifiers) {
  const auto fill = [&](auto fields) {
    // A sender of another family is left unspecified.
    if (identifiers.sender.family() == identifiers.endpoint.family()) {
      fields.set_octets("sender", identifiers.sender.wide());
      fields.set_octets("extended tunnel ID", identifiers.sender.wide());
    }
    fields.set("LSP ID", identifiers.lsp_id).set("tunnel ID", identifiers.tunnel_id);
    fields.set_octets("endpoint", identifiers.endpoint.wide());
  };
  if (identifiers.endpoint.is_v6()) {
    fill(out.tlv<"IPV6-LSP-IDENTIFIERS">());
  } else {
    fill(out.tlv<"IPV4-LSP-IDENTIFIERS">());
  }
}

void write_tlvs(Writer& out, const LspObject& lsp, const Codepoints& codepoints) {
  out.text_tlv(kTlvType<"SYMBOLIC-PATH-NAME">, lsp.name);
  if (lsp.identifiers) write_identifiers(out, *lsp.identifiers);
  if (lsp.error) out.tlv<"LSP-ERROR-CODE">().set("error code", *lsp.error);
  for (const Binding& binding : lsp.bindings) write_binding(out, binding);
  if (const auto& flags = lsp.extended_flags) {
    out.tlv<"LSP-EXTENDED-FLAG">()
        .set_flag("explicit", flags->explicit_path, codepoints)
        .set_flag("transit-eligible", flags->transit_eligible, codepoints);
  }
  if (lsp.color) out.tlv<"COLOR">().set("color", *lsp.color);
  if (lsp.priority) out.tlv<"COMPUTATION-PRIORITY">().set("priority", *lsp.priority);
  if (lsp.explicit_null) {
    out.tlv<"EXPLICIT-NULL-LABEL-POLICY">().set("explicit null", *lsp.explicit_null);
  }
  if (const auto& invalidation = lsp.invalidation) {
    out.tlv<"INVALIDATION">()
        .set_flag("dropping", invalidation->dropping)
        .set_flag("drop-upon-invalid", invalidation->enabled);
  }
}

}  // namespace

void read_lsp(Reader body, Decoding& decoding, LspObject& lsp) {
  const auto fields = take<kObject<ObjectClass::lsp>>(body);
  lsp.plsp_id = fields.number("PLSP-ID");
  lsp.delegate = fields.has("delegate");
  lsp.sync = fields.has("sync");
  lsp.remove = fields.has("remove");
  lsp.administrative = fields.has("administrative");
  lsp.create = fields.has("create");
  lsp.pce_allocation = fields.has("pce-allocation");
  lsp.operational = fields.number<Operational>("operational");
  while (!body.done()) read_tlv(take_tlv(body), decoding, lsp);
}

void write_lsp(Writer& out, const LspObject& lsp, const Codepoints& codepoints) {
  out.object<ObjectClass::lsp>([&](auto fields) {
    fields.set("PLSP-ID", lsp.plsp_id)
        .set("operational", lsp.operational)
        .set_flag("delegate", lsp.delegate)
        .set_flag("sync", lsp.sync)
        .set_flag("remove", lsp.remove)
        .set_flag("administrative", lsp.administrative)
        .set_flag("create", lsp.create)
        .set_flag("pce-allocation", lsp.pce_allocation);
    write_tlvs(out, lsp, codepoints);
  });
}

}  // namespace headend::pcep
