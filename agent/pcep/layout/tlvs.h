#pragma once

// One row for each TLV: its number, name, fields and flags. Reading, writing and `decode` all use
// these rows. Code finds a row by its name, as kTlv<"COLOR"> and kTlvType<"COLOR">.

#include "agent/pcep/layout/common.h"
#include "agent/pcep/message.h"

namespace headend::pcep::layout {

struct TlvRow {
  uint16_t type;
  std::string_view name;
  Layout fields = {};  // the fixed ones; without any, `decode` shows the value as hex
  Place place = Place::general;
  PartsOf parts = nullptr;           // what follows the fixed fields, where that varies
  const Layout* repeated = nullptr;  // what follows them again and again, to the end
  size_t only_with_length = 0;       // for a number that others use for something else
  uint32_t Codepoints::*provisional_type = nullptr;  // where a draft leaves the number open
};

// clang-format off

// The entries of lists: RFC 8408 section 3, RFC 9603 section 4.1.1, RFC 8697 sections 4.1 and 5.
inline constexpr Layout kListedSetupType{{number("setup type", 8, name_setup_type)}};
inline constexpr Layout kSrv6Msd{{number("MSD type", 8, name_msd_type), number("MSD", 8)}};
inline constexpr Layout kListedAssociationType{{kAssociationType}};
inline constexpr Layout kAssociationRange{{
    reserved(16), kAssociationType, number("first ID", 16), number("range", 16)}};

// RFC 5541 section 2.1.
inline constexpr Layout kListedObjectiveFunction{{number("objective function", 16)}};

// RFC 8800 section 5.2.
inline constexpr Layout kDisjointness{{
    flags(32), bit("link", 0x1), bit("node", 0x2), bit("srlg", 0x4), bit("shortest-first", 0x8),
    bit("strict", 0x10)}};

// RFC 9604 section 4.
inline constexpr Layout kBinding{{
    number("binding type", 8, name_binding_type), flags(8), bit("remove", 0x80), reserved(16)}};
inline constexpr Layout kBindingLabel{{number("label", 20), reserved(4)}};
inline constexpr Layout kBindingBehavior{{reserved(16), kBehavior}};
inline constexpr Layout kEarlyBinding{{number("binding type", 16)}};

// RFC 9862 sections 4.4, 4.5.2 and 4.5.4.
inline constexpr Layout kPolicyColor{{number("color", 32)}};
inline constexpr Layout kIpv4Endpoint{{ipv4("endpoint")}};
inline constexpr Layout kIpv6Endpoint{{ipv6("endpoint")}};
inline constexpr Layout kPathIdentifier{{
    number("protocol origin", 8, name_protocol_origin), reserved(24), number("originator ASN", 32),
    wire::octets("originator", 16, format_originator), number("discriminator", 32)}};
inline constexpr Layout kPreference{{number("preference", 32)}};

// clang-format on

// A binding without a value asks the PCC to choose one. An unknown type has no parts either.
inline Parts binding_parts(ByteView value) {
  if (value.size() == kBinding.size) return parts();
  switch (FieldReader<kBinding>(value).number<BindingType>("binding type")) {
    case BindingType::label: return parts(kBindingLabel);
    case BindingType::label_entry: return parts(kLabelEntry);
    case BindingType::srv6: return parts(kSrv6Sid);
    case BindingType::srv6_with_structure: return parts(kSrv6Sid, kBindingBehavior, kSidStructure);
    default: return parts();
  }
}

inline Parts early_binding_parts(ByteView /*value*/) { return parts(kLabelEntry); }
inline constexpr size_t kEarlyBindingLength = kEarlyBinding.size + kLabelEntry.size;

// Only the length tells the endpoint's family.
inline Parts policy_parts(ByteView value) {
  return parts(value.size() > kPolicyColor.size + kIpv4Endpoint.size ? kIpv6Endpoint
                                                                     : kIpv4Endpoint);
}

// Where several rows have one number, the first has the name that IANA gives it.
// clang-format off
inline constexpr TlvRow kTlvs[] = {
    {1, "NO-PATH-VECTOR", {{
        flags(32), bit("pce-unavailable", 0x1), bit("unknown-destination", 0x2),
        bit("unknown-source", 0x4), bit("no-disjoint-path", 0x100000),
        bit("disjointness-unsupported", 0x200000)}}},
    {2, "OVERLOADED-DURATION", {{number("seconds", 32)}}},
    {3, "REQ-MISSING", {{number("request ID", 32)}}},
    {.type = 4, .name = "OF-List", .repeated = &kListedObjectiveFunction},
    {6, "P2MP-CAPABLE"},
    // Cisco's payload here looks like that of its object, but does not mean the same.
    {7, "VENDOR-INFORMATION", {{kEnterprise}}},
    {14, "Domain-ID"},
    {16, "STATEFUL-PCE-CAPABILITY", {{
        flags(32), bit("update", 0x1), bit("include-db-version", 0x2), bit("instantiation", 0x4),
        bit("triggered-resync", 0x8), bit("delta-sync", 0x10), bit("triggered-initial-sync", 0x20),
        bit("p2mp", 0x40), bit("p2mp-update", 0x80), bit("p2mp-instantiation", 0x100),
        bit("scheduling", 0x200), bit("periodic-scheduling", 0x400), bit("color", 0x800),
        bit("path-modification", 0x1000), bit("strict-path", 0x2000), bit("relax", 0x4000),
        {"explicit", &Codepoints::explicit_capability},
        {"transit-eligible", &Codepoints::transit_capability}}}},
    {17, "SYMBOLIC-PATH-NAME", {{text("name")}}},
    {18, "IPV4-LSP-IDENTIFIERS", {{
        ipv4("sender"), number("LSP ID", 16), number("tunnel ID", 16), ipv4("extended tunnel ID"),
        ipv4("endpoint")}}},
    {19, "IPV6-LSP-IDENTIFIERS", {{
        ipv6("sender"), number("LSP ID", 16), number("tunnel ID", 16), ipv6("extended tunnel ID"),
        ipv6("endpoint")}}},
    {20, "LSP-ERROR-CODE", {{number("error code", 32, name_lsp_error)}}},
    {21, "RSVP-ERROR-SPEC"},
    {23, "LSP-DB-VERSION"},
    {24, "SPEAKER-ENTITY-ID", {{text("identifier")}}},
    {26, "SR-PCE-CAPABILITY", {{
        reserved(16), flags(8), bit("unlimited-msd", 0x1), bit("resolves-nai", 0x2),
        bit("algorithm", 0x4), {"sid-verification", &Codepoints::sr_verify_capability},
        number("MSD", 8)}}},
    {.type = 27, .name = "SRv6-PCE-CAPABILITY", .fields = {{
        reserved(16), flags(16), bit("resolves-nai", 0x2), bit("algorithm", 0x4),
        {"endpoint-sid", &Codepoints::endpoint_sid_capability}}}, .repeated = &kSrv6Msd},
    {28, "PATH-SETUP-TYPE", {{reserved(24), number("setup type", 8, name_setup_type)}}},
    {.type = 29, .name = "OP-CONF-ASSOC-RANGE", .repeated = &kAssociationRange},
    {30, "Global Association Source", {{number("source", 32)}}},
    {31, "Extended Association ID", kPolicyColor, Place::sr_policy, policy_parts},
    // As many kListedSetupType follow as it counts, then padding and sub-TLVs.
    {34, "PATH-SETUP-TYPE-CAPABILITY", {{reserved(24), number("setup types", 8)}}},
    {.type = 35, .name = "ASSOC-Type-List", .repeated = &kListedAssociationType},
    {46, "DISJOINTNESS-CONFIGURATION", kDisjointness},
    {47, "DISJOINTNESS-STATUS", kDisjointness},
    {55, "TE-PATH-BINDING", kBinding, Place::general, binding_parts},
    {56, "SRPOLICY-POL-NAME", {{text("name")}}},
    {57, "SRPOLICY-CPATH-ID", kPathIdentifier},
    {58, "SRPOLICY-CPATH-NAME", {{text("name")}}},
    {59, "SRPOLICY-CPATH-PREFERENCE", kPreference},
    {60, "MULTIPATH-CAP", {{
        number("multipaths", 16), flags(16), bit("weight", 0x1), bit("opposite-direction", 0x4),
        bit("forward-class", 0x8), bit("composite", 0x10)}}},
    {61, "MULTIPATH-WEIGHT", {{number("weight", 32)}}},
    {62, "MULTIPATH-BACKUP"},
    {63, "MULTIPATH-OPPDIR-PATH"},
    {64, "LSP-EXTENDED-FLAG", {{
        flags(32), bit("strict-path", 0x08000000), {"explicit", &Codepoints::explicit_flag},
        {"transit-eligible", &Codepoints::transit_flag}}}},
    {66, "SR-Algorithm", {{reserved(16), flags(8), bit("strict", 0x1), number("algorithm", 8)}}},
    {67, "COLOR", {{number("color", 32)}}},
    {68, "COMPUTATION-PRIORITY", {{number("priority", 8), reserved(24)}}},
    {69, "EXPLICIT-NULL-LABEL-POLICY", {{
        number("explicit null", 8, name_explicit_null), reserved(24)}}},
    {70, "INVALIDATION", {{
        flags(8, "state"), bit("dropping", 0x1),
        flags(8, "configuration"), bit("drop-upon-invalid", 0x1), reserved(16)}}},
    {71, "SRPOLICY-CAPABILITY", {{
        flags(32), bit("priority", 0x1), bit("enlp", 0x2), bit("invalidation", 0x4),
        bit("stateless", 0x10)}}},
    {72, "PATH-MODIFICATION"},
    {73, "SR-P2MP-POLICY-CAPABILITY"},
    {76, "MULTIPATH-FORWARD-CLASS"},

    // Drafts.
    {.type = 0, .name = "SRPOLICY-POL-ATTRIBUTE",
     .fields = {{flags(32), {"include-endpoint-sid", &Codepoints::endpoint_sid_flag}}},
     .place = Place::sr_policy, .provisional_type = &Codepoints::policy_attribute_tlv},

    // Vendors' TLVs, and numbers that were used before IANA assigned them.
    {31, "pre-standard binding SID", kEarlyBinding, Place::lsp, early_binding_parts, nullptr,
     kEarlyBindingLength},
    {60, "pre-standard binding SID", kEarlyBinding, Place::lsp, early_binding_parts, nullptr,
     kEarlyBindingLength},
    {65505, "Cisco binding SID", kEarlyBinding, Place::lsp, early_binding_parts, nullptr,
     kEarlyBindingLength},
    {65507, "Juniper policy ID", kPolicyColor, Place::sr_policy, policy_parts},
    {65508, "Juniper candidate path ID", kPathIdentifier, Place::sr_policy},
    {65509, "Juniper preference", kPreference, Place::sr_policy},
    {.type = 1, .name = "Cisco color", .fields = kPolicyColor, .place = Place::cisco,
     .only_with_length = kPolicyColor.size},
    {.type = 3, .name = "Cisco preference", .fields = kPreference, .place = Place::cisco,
     .only_with_length = kPreference.size},
};
// clang-format on

constexpr const TlvRow& tlv_named(std::string_view name) {
  for (const TlvRow& row : kTlvs) {
    if (row.name == name) return row;
  }
  throw std::logic_error("no TLV has this name");
}

constexpr TlvType assigned_type(const TlvRow& row) {
  if (row.provisional_type != nullptr) throw std::logic_error("the type is provisional");
  return TlvType{row.type};
}

template <wire::Name name>
inline constexpr Layout kTlv = tlv_named(name.view()).fields;
template <wire::Name name>
inline constexpr TlvType kTlvType = assigned_type(tlv_named(name.view()));

// The number of a draft's TLV.
template <wire::Name name>
TlvType provisional_type(const Codepoints& codepoints) {
  constexpr auto kSetting = tlv_named(name.view()).provisional_type;
  return static_cast<TlvType>(codepoints.*kSetting);
}

// The row that describes a TLV of this length in this place, if there is one.
const TlvRow* find_tlv(TlvType type, size_t length, Place place, const Codepoints& codepoints);
// The name that a number has outside Cisco's payload, or "".
std::string_view tlv_name(TlvType type);

}  // namespace headend::pcep::layout
