#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

constexpr int kPlspIdShift = 12;
constexpr int kOperationalShift = 4;

void read_identifiers(Tlv tlv, Decoding& decoding, LspObject& lsp) {
  const bool v6 = tlv.type == TlvType::ipv6_lsp_identifiers;
  if (lsp.identifiers || !decoding.has_length(tlv, v6 ? 52 : 16, "RFC 8231 section 7.3.1")) return;
  const fib::Family family = v6 ? fib::Family::v6 : fib::Family::v4;
  LspIdentifiers& identifiers = lsp.identifiers.emplace();
  identifiers.sender = tlv.value.address(family);
  identifiers.lsp_id = tlv.value.u16();
  identifiers.tunnel_id = tlv.value.u16();
  tlv.value.address(family);  // extended tunnel ID
  identifiers.endpoint = tlv.value.address(family);
}

// RFC 9357 section 3.2: bits beyond the first word are ignored.
void read_extended_flags(Tlv tlv, Decoding& decoding, LspObject& lsp) {
  if (lsp.extended_flags) return;
  if (tlv.value.done() || tlv.value.remaining() % 4 != 0) {
    decoding.refuse(tlv.offset(), error::kMalformedObject, "RFC 9357 section 3.1",
                    "the length of LSP-EXTENDED-FLAG is not a positive multiple of 4");
    return;
  }
  const uint32_t flags = tlv.value.u32();
  lsp.extended_flags = ExtendedFlags{(flags & decoding.codepoints.explicit_flag) != 0,
                                     (flags & decoding.codepoints.transit_flag) != 0};
}

// Only the first TLV of each type counts (RFC 9862 section 5, RFC 9863 section 2).
void read_tlv(Tlv tlv, Decoding& decoding, LspObject& lsp) {
  const auto first_word = [&](bool seen, std::string_view rule) {
    return !seen && decoding.has_length(tlv, 4, rule);
  };
  switch (tlv.type) {
    case TlvType::symbolic_name:
      if (lsp.name.empty()) lsp.name = tlv.value.rest_as_text();
      break;
    case TlvType::ipv4_lsp_identifiers:
    case TlvType::ipv6_lsp_identifiers: read_identifiers(tlv, decoding, lsp); break;
    case TlvType::lsp_error_code:
      if (first_word(lsp.error.has_value(), "RFC 8231 section 7.3.3")) {
        lsp.error = LspError{tlv.value.u32()};
      }
      break;
    case TlvType::color:
      if (first_word(lsp.color.has_value(), "RFC 9863 section 3.2")) lsp.color = tlv.value.u32();
      break;
    case TlvType::priority:
      if (first_word(lsp.priority.has_value(), "RFC 9862 section 5.2.1")) {
        lsp.priority = tlv.value.u8();
      }
      break;
    case TlvType::explicit_null:
      if (first_word(lsp.explicit_null.has_value(), "RFC 9862 section 5.2.2")) {
        lsp.explicit_null = tlv.value.u8();
      }
      break;
    case TlvType::invalidation:
      if (first_word(lsp.invalidation.has_value(), "RFC 9862 section 5.2.3")) {
        lsp.invalidation = Invalidation{(tlv.value.u8() & 1) != 0, (tlv.value.u8() & 1) != 0};
      }
      break;
    case TlvType::extended_flags: read_extended_flags(tlv, decoding, lsp); break;
    case TlvType::binding:
    case TlvType::cisco_binding: read_binding(tlv, decoding, lsp.bindings); break;
    default: break;  // RFC 5440 section 7.1
  }
}

void write_identifiers(Writer& out, const LspIdentifiers& identifiers) {
  const bool v6 = identifiers.endpoint.is_v6();
  const fib::Address sender = identifiers.sender.family() == identifiers.endpoint.family()
                                  ? identifiers.sender
                                  : fib::Address::unspecified(identifiers.endpoint.family());
  out.tlv(v6 ? TlvType::ipv6_lsp_identifiers : TlvType::ipv4_lsp_identifiers, [&] {
    out.address(sender).u16(identifiers.lsp_id).u16(identifiers.tunnel_id);
    out.address(sender).address(identifiers.endpoint);
  });
}

}  // namespace

void read_lsp(Reader body, Decoding& decoding, LspObject& lsp) {
  const uint32_t word = body.u32();
  lsp.plsp_id = word >> kPlspIdShift;
  lsp.delegate = (word & flag::kLspDelegate) != 0;
  lsp.sync = (word & flag::kLspSync) != 0;
  lsp.remove = (word & flag::kLspRemove) != 0;
  lsp.administrative = (word & flag::kLspAdministrative) != 0;
  lsp.create = (word & flag::kLspCreate) != 0;
  lsp.pce_allocation = (word & flag::kLspPceAllocation) != 0;
  lsp.operational = static_cast<Operational>(word >> kOperationalShift & 0x7);
  while (!body.done()) read_tlv(take_tlv(body), decoding, lsp);
}

void write_lsp(Writer& out, const LspObject& lsp, const Codepoints& codepoints) {
  out.object(ObjectClass::lsp, 1, false, [&] {
    out.u32(lsp.plsp_id << kPlspIdShift | bit_if(lsp.delegate, flag::kLspDelegate) |
            bit_if(lsp.sync, flag::kLspSync) | bit_if(lsp.remove, flag::kLspRemove) |
            bit_if(lsp.administrative, flag::kLspAdministrative) |
            bit_if(lsp.create, flag::kLspCreate) |
            bit_if(lsp.pce_allocation, flag::kLspPceAllocation) |
            static_cast<uint32_t>(lsp.operational) << kOperationalShift);
    out.tlv_text(TlvType::symbolic_name, lsp.name);
    if (lsp.identifiers) write_identifiers(out, *lsp.identifiers);
    if (lsp.error) out.tlv_u32(TlvType::lsp_error_code, static_cast<uint32_t>(*lsp.error));
    for (const Binding& binding : lsp.bindings) write_binding(out, binding);
    if (const auto& flags = lsp.extended_flags) {
      out.tlv_u32(TlvType::extended_flags,
                  bit_if(flags->explicit_path, codepoints.explicit_flag) |
                      bit_if(flags->transit_eligible, codepoints.transit_flag));
    }
    if (lsp.color) out.tlv_u32(TlvType::color, *lsp.color);
    if (lsp.priority) out.tlv_u32(TlvType::priority, uint32_t{*lsp.priority} << 24);
    if (lsp.explicit_null) out.tlv_u32(TlvType::explicit_null, uint32_t{*lsp.explicit_null} << 24);
    if (const auto& invalidation = lsp.invalidation) {
      out.tlv_u32(TlvType::invalidation, bit_if(invalidation->dropping, 1U << 24) |
                                             bit_if(invalidation->enabled, 1U << 16));
    }
  });
}

}  // namespace headend::pcep
