// The objects that say which policy or disjoint group a path belongs to: the association, and
// Cisco's forerunner.

#include <fmt/core.h>

#include "agent/pcep/departures.h"
#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

// Juniper's association has the standard layouts under other numbers.
TlvType standard_type(TlvType type, AssociationType association) {
  if (association != AssociationType::juniper) return type;
  switch (type) {
    case kTlvType<"Juniper policy ID">: return kTlvType<"Extended Association ID">;
    case kTlvType<"Juniper candidate path ID">: return kTlvType<"SRPOLICY-CPATH-ID">;
    case kTlvType<"Juniper preference">: return kTlvType<"SRPOLICY-CPATH-PREFERENCE">;
    default: return type;
  }
}

void read_policy_identifier(Tlv tlv, Decoding& decoding, Association& association) {
  const size_t length = tlv.value.remaining();
  const bool v4 = length == layout::kPolicyColor.size + layout::kIpv4Endpoint.size;
  if (!v4 && length != layout::kPolicyColor.size + layout::kIpv6Endpoint.size) {
    decoding.refuse(tlv.offset(), error::kPolicyIdMismatch, rule::kAssociationParameters,
                    fmt::format("the Extended Association ID has length {}, not 8 or 20", length));
    return;
  }
  association.policy =
      PolicyIdentifier{take<layout::kPolicyColor>(tlv.value).number("color"),
                       v4 ? address_of(take<layout::kIpv4Endpoint>(tlv.value).octets("endpoint"))
                          : address_of(take<layout::kIpv6Endpoint>(tlv.value).octets("endpoint"))};
}

void read_path_identifier(Tlv& tlv, Decoding& decoding, Association& association) {
  if (const auto fields = decoding.fields_of<"SRPOLICY-CPATH-ID">(tlv, rule::kCandidatePathIdTlv)) {
    association.path = PathIdentifier{
        fields->number<uint8_t>("protocol origin"), fields->number("originator ASN"),
        address_of(fields->octets("originator")).wide(), fields->number("discriminator")};
  }
}

void read_preference(Tlv& tlv, Decoding& decoding, Association& association) {
  const auto fields = decoding.fields_of<"SRPOLICY-CPATH-PREFERENCE">(tlv, rule::kPreferenceTlv);
  if (fields) association.preference = fields->number("preference");
}

void read_policy_attribute(Tlv& tlv, Decoding& decoding, Association& association) {
  const auto fields = decoding.fields_of<"SRPOLICY-POL-ATTRIBUTE">(tlv, rule::kEndpointSidTlv);
  if (fields) {
    association.include_endpoint_sid = fields->has("include-endpoint-sid", decoding.codepoints);
  }
}

void read_name(Tlv tlv, Decoding& decoding, std::string& name) {
  if (!name.empty()) return;
  name = tlv.value.rest_as_text();
  if (name.empty()) decoding.note(departure::kEmptyName);
}

// Only the first TLV of each type counts (RFC 9862 section 4.5).
void read_tlv(Tlv tlv, Decoding& decoding, Association& association) {
  if (tlv.type == layout::provisional_type<"SRPOLICY-POL-ATTRIBUTE">(decoding.codepoints)) {
    if (!association.include_endpoint_sid) read_policy_attribute(tlv, decoding, association);
    return;
  }
  switch (standard_type(tlv.type, association.type)) {
    case kTlvType<"Extended Association ID">:
      if (!association.policy) read_policy_identifier(tlv, decoding, association);
      break;
    case kTlvType<"SRPOLICY-CPATH-ID">:
      if (!association.path) read_path_identifier(tlv, decoding, association);
      break;
    case kTlvType<"SRPOLICY-CPATH-PREFERENCE">:
      if (!association.preference) read_preference(tlv, decoding, association);
      break;
    case kTlvType<"SRPOLICY-POL-NAME">: read_name(tlv, decoding, association.policy_name); break;
    case kTlvType<"SRPOLICY-CPATH-NAME">: read_name(tlv, decoding, association.path_name); break;
    default: break;
  }
}

template <uint8_t type>
void read_fixed_fields(Reader& body, Association& association) {
  using Fields = FieldReader<kObject<ObjectClass::association, type>>;
  association.type = static_cast<AssociationType>(Fields::peek(body, "association type"));
  const Fields fields = Fields::take(body);
  association.remove = fields.has("remove");
  association.id = static_cast<uint16_t>(fields.number("association ID"));
  association.source = address_of(fields.octets("source"));
}

void write_policy_identifier(Writer& out, TlvType type, const PolicyIdentifier& policy) {
  out.tlv(type, [&] {
    out.add<layout::kPolicyColor>().set("color", policy.color);
    if (policy.endpoint.is_v6()) {
      out.add<layout::kIpv6Endpoint>().set_octets("endpoint", policy.endpoint.wide());
    } else {
      out.add<layout::kIpv4Endpoint>().set_octets("endpoint", policy.endpoint.wide());
    }
  });
}

void write_tlvs(Writer& out, const Association& association, const Codepoints& codepoints) {
  const bool juniper = association.type == AssociationType::juniper;
  if (const auto& policy = association.policy) {
    write_policy_identifier(
        out, juniper ? kTlvType<"Juniper policy ID"> : kTlvType<"Extended Association ID">,
        *policy);
  }
  out.text_tlv(kTlvType<"SRPOLICY-POL-NAME">, association.policy_name);
  if (const auto& path = association.path) {
    const TlvType type =
        juniper ? kTlvType<"Juniper candidate path ID"> : kTlvType<"SRPOLICY-CPATH-ID">;
    out.tlv<"SRPOLICY-CPATH-ID">(type)
        .set("protocol origin", path->origin)
        .set("originator ASN", path->asn)
        .set_octets("originator", path->originator)
        .set("discriminator", path->discriminator);
  }
  out.text_tlv(kTlvType<"SRPOLICY-CPATH-NAME">, association.path_name);
  if (const auto& preference = association.preference) {
    const TlvType type =
        juniper ? kTlvType<"Juniper preference"> : kTlvType<"SRPOLICY-CPATH-PREFERENCE">;
    out.tlv<"SRPOLICY-CPATH-PREFERENCE">(type).set("preference", *preference);
  }
  if (const auto& include = association.include_endpoint_sid) {
    const TlvType type = layout::provisional_type<"SRPOLICY-POL-ATTRIBUTE">(codepoints);
    out.tlv<"SRPOLICY-POL-ATTRIBUTE">(type).set_flag("include-endpoint-sid", *include, codepoints);
  }
}

void read_association_head(Object& object, Association& association) {
  object.type == 2 ? read_fixed_fields<2>(object.body, association)
                   : read_fixed_fields<1>(object.body, association);
}

template <typename Tlvs>
void write_association_object(Writer& out, const Association& head, Tlvs tlvs,
                              bool processing = false) {
  const auto body = [&](auto fields) {
    fields.set_flag("remove", head.remove)
        .set("association type", head.type)
        .set("association ID", head.id)
        .set_octets("source", head.source.wide());
    tlvs();
  };
  if (head.source.is_v6()) {
    out.object<ObjectClass::association, 2>(body, processing);
  } else {
    out.object<ObjectClass::association, 1>(body, processing);
  }
}

template <wire::Name name>
void read_disjointness(Tlv& tlv, Decoding& decoding, std::optional<Disjointness>& disjointness) {
  const auto flags = decoding.fields_of<name>(tlv, rule::kDisjointTlvs);
  if (!flags || disjointness) return;
  disjointness = Disjointness{flags->has("link"), flags->has("node"), flags->has("srlg"),
                              flags->has("shortest-first"), flags->has("strict")};
}

template <wire::Name name>
void write_disjointness(Writer& out, const std::optional<Disjointness>& flags) {
  if (!flags) return;
  out.tlv<name>()
      .set_flag("link", flags->link)
      .set_flag("node", flags->node)
      .set_flag("srlg", flags->srlg)
      .set_flag("shortest-first", flags->shortest_first)
      .set_flag("strict", flags->strict);
}

void read_group_tlv(Tlv tlv, Decoding& decoding, DisjointGroup& group) {
  constexpr size_t kLongestExtension = 255;
  switch (tlv.type) {
    case kTlvType<"DISJOINTNESS-CONFIGURATION">:
      return read_disjointness<"DISJOINTNESS-CONFIGURATION">(tlv, decoding, group.wanted);
    case kTlvType<"DISJOINTNESS-STATUS">:
      return read_disjointness<"DISJOINTNESS-STATUS">(tlv, decoding, group.achieved);
    case kTlvType<"OF-List">:
      if (group.objective_function || tlv.value.remaining() < layout::kListedObjectiveFunction.size)
        return;
      group.objective_function =
          take<layout::kListedObjectiveFunction>(tlv.value).number<uint16_t>("objective function");
      return;
    case kTlvType<"Global Association Source">:
      if (const auto value =
              decoding.fields_of<"Global Association Source">(tlv, rule::kAssociationProcessing)) {
        group.id.global_source = value->number("source");
      }
      return;
    case kTlvType<"Extended Association ID">:
      if (tlv.value.remaining() > kLongestExtension) {
        return decoding.refuse(
            tlv.offset(), error::kUnsupportedParameter, rule::kAssociationProcessing,
            fmt::format("an Extended Association ID is longer than our limit of {} bytes",
                        kLongestExtension));
      }
      group.id.extension = tlv.value.rest_as_text();
      return;
    default: return;
  }
}

VendorPolicy read_cisco_tlvs(Reader body) {
  VendorPolicy vendor;
  while (!body.done()) {
    Tlv tlv = take_tlv(body);
    if (tlv.type == kTlvType<"Cisco color"> && !vendor.color) {
      vendor.color = take<kTlv<"Cisco color">>(tlv.value).number("color");
    } else if (tlv.type == kTlvType<"Cisco preference"> && !vendor.preference) {
      vendor.preference = take<kTlv<"Cisco preference">>(tlv.value).number("preference");
    }
  }
  return vendor;
}

}  // namespace

void read_association(Object object, Decoding& decoding, Association& association) {
  read_association_head(object, association);
  const bool is_policy = layout::is_sr_policy(association.type);
  while (!object.body.done()) {
    const Tlv tlv = take_tlv(object.body);
    if (is_policy) read_tlv(tlv, decoding, association);
  }
}

void write_association(Writer& out, const Association& association, const Codepoints& codepoints) {
  write_association_object(out, association, [&] { write_tlvs(out, association, codepoints); });
}

bool is_disjoint_association(const Object& object) {
  using Fields = FieldReader<kObject<ObjectClass::association>>;
  return Fields::peek(object.body, "association type") ==
         static_cast<uint32_t>(AssociationType::disjoint);
}

void read_disjoint_group(Object object, Decoding& decoding, DisjointGroup& group) {
  Association head;
  read_association_head(object, head);
  group = {.id = {head.id, head.source}, .remove = head.remove};
  while (!object.body.done()) read_group_tlv(take_tlv(object.body), decoding, group);
}

void write_disjoint_group(Writer& out, const DisjointGroup& group, bool processing) {
  const Association head{AssociationType::disjoint, group.id.number, group.remove, group.id.source};
  const auto tlvs = [&] {
    if (const auto& source = group.id.global_source)
      out.tlv<"Global Association Source">().set("source", *source);
    out.text_tlv(kTlvType<"Extended Association ID">, group.id.extension);
    write_disjointness<"DISJOINTNESS-CONFIGURATION">(out, group.wanted);
    write_disjointness<"DISJOINTNESS-STATUS">(out, group.achieved);
    if (!group.objective_function) return;
    out.tlv(kTlvType<"OF-List">, [&] {
      out.add<layout::kListedObjectiveFunction>().set("objective function",
                                                      *group.objective_function);
    });
  };
  write_association_object(out, head, tlvs, processing);
}

void read_vendor(Object object, Decoding& decoding, std::optional<VendorPolicy>& vendor) {
  const uint32_t enterprise = take<kObject<ObjectClass::vendor>>(object.body).number("enterprise");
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
    decoding.refuse(object.offset, error::kUnsupportedClass, rule::kObjectHeader,
                    fmt::format("a VENDOR-INFORMATION object of enterprise {} is marked as "
                                "mandatory, and is not supported",
                                enterprise));
  }
}

void write_vendor(Writer& out, const VendorPolicy& vendor) {
  out.object<ObjectClass::vendor>([&](auto fields) {
    fields.set("enterprise", kCiscoEnterprise);
    // Some readers find the color only in first place.
    if (vendor.color) out.tlv<"Cisco color">().set("color", *vendor.color);
    if (vendor.preference) out.tlv<"Cisco preference">().set("preference", *vendor.preference);
  });
}

}  // namespace headend::pcep
