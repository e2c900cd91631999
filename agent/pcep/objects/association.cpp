// The objects that say which policy a path belongs to: the association, and Cisco's forerunner.

#include <fmt/core.h>

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

// Juniper's association has the standard layouts under other numbers.
TlvType standard_type(TlvType type, AssociationType association) {
  if (association != AssociationType::juniper) return type;
  if (type == TlvType::juniper_policy_id) return TlvType::extended_association_id;
  if (type == TlvType::juniper_candidate_path_id) return TlvType::candidate_path_id;
  return type == TlvType::juniper_preference ? TlvType::preference : type;
}

void read_policy_identifier(Tlv tlv, Decoding& decoding, Association& association) {
  const size_t length = tlv.value.remaining();
  if (length != 8 && length != 20) {
    decoding.refuse(tlv.offset(), error::kPolicyIdMismatch, "RFC 9862 section 4.4",
                    fmt::format("the Extended Association ID has length {}, not 8 or 20", length));
    return;
  }
  association.policy = PolicyIdentifier{
      tlv.value.u32(), tlv.value.address(length == 8 ? fib::Family::v4 : fib::Family::v6)};
}

PathIdentifier read_path_identifier(Reader value) {
  return {static_cast<uint8_t>(value.u32() >> 24), value.u32(),
          value.address(fib::Family::v6).wide(), value.u32()};
}

void read_name(Tlv tlv, Decoding& decoding, std::string& name) {
  static constexpr Departure kEmptyName{"RFC 9862 section 4.5",
                                        "a policy or candidate path name is empty", "ignored"};
  if (!name.empty()) return;
  name = tlv.value.rest_as_text();
  if (name.empty()) decoding.note(kEmptyName);
}

// Only the first TLV of each type counts (RFC 9862 section 4.5).
void read_tlv(Tlv tlv, Decoding& decoding, Association& association) {
  if (tlv.type == static_cast<TlvType>(decoding.codepoints.policy_attribute_tlv)) {
    if (!association.include_endpoint_sid &&
        decoding.has_length(tlv, 4,
                            "draft-all-pce-srv6-policy-sid-list-optimization section 4.1")) {
      association.include_endpoint_sid =
          (tlv.value.u32() & decoding.codepoints.endpoint_sid_flag) != 0;
    }
    return;
  }
  switch (standard_type(tlv.type, association.type)) {
    case TlvType::extended_association_id:
      if (!association.policy) read_policy_identifier(tlv, decoding, association);
      break;
    case TlvType::candidate_path_id:
      if (!association.path && decoding.has_length(tlv, 28, "RFC 9862 section 4.5.2")) {
        association.path = read_path_identifier(tlv.value);
      }
      break;
    case TlvType::preference:
      if (!association.preference && decoding.has_length(tlv, 4, "RFC 9862 section 4.5.4")) {
        association.preference = tlv.value.u32();
      }
      break;
    case TlvType::policy_name: read_name(tlv, decoding, association.policy_name); break;
    case TlvType::candidate_path_name: read_name(tlv, decoding, association.path_name); break;
    default: break;
  }
}

VendorPolicy read_cisco_tlvs(Reader body) {
  VendorPolicy vendor;
  while (!body.done()) {
    Tlv tlv = take_tlv(body);
    const auto type = static_cast<CiscoTlv>(tlv.type);
    if (type == CiscoTlv::color && !vendor.color) vendor.color = tlv.value.u32();
    if (type == CiscoTlv::preference && !vendor.preference) vendor.preference = tlv.value.u32();
  }
  return vendor;
}

}  // namespace

void read_association(Object object, Decoding& decoding, Association& association) {
  Reader& body = object.body;
  association.remove = (body.u32() & 1) != 0;
  association.type = AssociationType{body.u16()};
  association.id = body.u16();
  association.source = body.address(object.type == 2 ? fib::Family::v6 : fib::Family::v4);
  const bool is_policy = association.type == AssociationType::sr_policy ||
                         association.type == AssociationType::juniper;
  while (!body.done()) {
    const Tlv tlv = take_tlv(body);
    if (is_policy) read_tlv(tlv, decoding, association);
  }
}

void write_association(Writer& out, const Association& association, const Codepoints& codepoints) {
  const bool juniper = association.type == AssociationType::juniper;
  out.object(ObjectClass::association, association.source.is_v6() ? 2 : 1, false, [&] {
    out.u32(bit_if(association.remove, 1));
    out.u16(static_cast<uint16_t>(association.type)).u16(association.id);
    out.address(association.source);
    if (const auto& policy = association.policy) {
      out.tlv(juniper ? TlvType::juniper_policy_id : TlvType::extended_association_id,
              [&] { out.u32(policy->color).address(policy->endpoint); });
    }
    out.tlv_text(TlvType::policy_name, association.policy_name);
    if (const auto& path = association.path) {
      out.tlv(juniper ? TlvType::juniper_candidate_path_id : TlvType::candidate_path_id, [&] {
        out.u32(uint32_t{path->origin} << 24).u32(path->asn);
        out.bytes(path->originator).u32(path->discriminator);
      });
    }
    out.tlv_text(TlvType::candidate_path_name, association.path_name);
    if (const auto& preference = association.preference) {
      out.tlv_u32(juniper ? TlvType::juniper_preference : TlvType::preference, *preference);
    }
    if (const auto& include = association.include_endpoint_sid) {
      out.tlv_u32(codepoints.policy_attribute_tlv, bit_if(*include, codepoints.endpoint_sid_flag));
    }
  });
}

void read_vendor(Object object, Decoding& decoding, std::optional<VendorPolicy>& vendor) {
  const uint32_t enterprise = object.body.u32();
  try {
    if (enterprise == kCiscoEnterprise) {
      const VendorPolicy read = read_cisco_tlvs(object.body);
      if (!vendor || !vendor->color) vendor = read;
      return;
    }
  } catch (const Malformed&) {
    // A vendor's payload need not be TLVs: it is then just one that we do not know.
  }
  if (object.processing()) {
    decoding.refuse(object.offset, error::kUnsupportedClass, "RFC 5440 section 7.2",
                    fmt::format("a VENDOR-INFORMATION object of enterprise {} is marked as "
                                "mandatory, and is not supported",
                                enterprise));
  }
}

void write_vendor(Writer& out, const VendorPolicy& vendor) {
  out.object(ObjectClass::vendor, 1, false, [&] {
    out.u32(kCiscoEnterprise);
    // Some readers find the color only in first place.
    if (vendor.color) out.tlv_u32(CiscoTlv::color, *vendor.color);
    if (vendor.preference) out.tlv_u32(CiscoTlv::preference, *vendor.preference);
  });
}

}  // namespace headend::pcep
