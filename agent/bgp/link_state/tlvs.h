#pragma once

// One row for each TLV of BGP-LS: its number, name, fields and flags. Reading, writing and `decode`
// all use these rows. Code finds a row by its name, as kTlv<"Node Name"> and kTlvType<"Node Name">.

#include <stdexcept>

#include "agent/base/wire/reader.h"
#include "agent/bgp/layout.h"

namespace headend::bgp {

// RFC 9552 section 5.2 and RFC 9514 section 6.
enum class NlriType : uint16_t { node = 1, link, ipv4_prefix, ipv6_prefix, srv6_sid = 6 };
enum class Protocol : uint8_t { isis_level_1 = 1, isis_level_2, ospf, direct, fixed, ospf_v3, bgp };

inline bool is_ospf(Protocol protocol) {
  return protocol == Protocol::ospf || protocol == Protocol::ospf_v3;
}

// Empty for a type that we do not know.
std::string_view name_of(NlriType type);

// An NLRI has the same frame as a TLV.
struct Tlv {
  uint16_t type;
  ByteView value;
  size_t offset;  // of the header

  static constexpr size_t kHeaderSize = 4;
  ByteView whole() const { return {value.data() - kHeaderSize, value.size() + kHeaderSize}; }
  wire::Reader reader() const { return {value, "TLV", offset + kHeaderSize}; }
};

[[noreturn]] void throw_overrun(std::string_view what, uint16_t type, size_t length,
                                const wire::Reader& list);

// Throws wire::Malformed. `what` is "TLV" or "NLRI".
inline Tlv take_tlv(wire::Reader& list, std::string_view what = "TLV") {
  const size_t offset = list.offset();
  const uint32_t header = list.u32();
  const auto type = static_cast<uint16_t>(header >> 16);
  const size_t length = header & 0xffff;
  if (length > list.remaining()) throw_overrun(what, type, length, list);
  return {type, list.take(length), offset};
}

template <typename Visit>
void for_each_tlv(ByteView list, Visit visit) {
  for (wire::Reader reader(list, "list of TLVs"); !reader.done();) visit(take_tlv(reader));
}

// The value of up to eight bytes in network order.
inline uint64_t number_in(ByteView bytes) {
  uint64_t number = 0;
  for (const uint8_t byte : bytes) number = number << 8 | byte;
  return number;
}

// An IGP Router-ID as its protocol writes it: 0000.0000.0002, 0000.0000.0002.01 or 192.0.2.2.
std::string igp_id_text(ByteView id);

namespace layout {

std::string format_number(ByteView bytes);
std::string name_protocol(uint32_t protocol);
std::string name_msd_type(uint32_t type);
std::string name_behavior(uint32_t behavior);
std::string name_metric_type(uint32_t type);
std::string name_route_type(uint32_t type);

// What follows a row's fixed fields.
enum class Tail : uint8_t {
  nothing,
  anything,      // text, or bytes that are shown as hex
  list,          // the row's `repeated`, any number of times
  sub_tlvs,      // to the end
  sid,           // a label in 3 bytes, or an index in 4
  neighbor_sid,  // a system ID or an OSPF router ID, and then such a SID
  ranges,        // for each, a size and a SID/Label sub-TLV
  metric,        // a number of 1 to 4 bytes
  igp_id,        // a system ID or an address, and perhaps the ID of a pseudonode
  prefix,        // as many bytes as its length needs
  applications,  // two bit masks, and then sub-TLVs
};

struct TlvRow {
  uint16_t type;
  std::string_view name;
  Layout fields = {};
  Tail tail = Tail::nothing;
  const Layout* repeated = nullptr;
  const Layout* in_ospf = nullptr;     // the fixed fields, where OSPF's flags differ from IS-IS's
  const Layout* in_ospf_v3 = nullptr;  // where OSPFv3's differ from OSPFv2's

  const Layout& fields_in(Protocol protocol) const {
    if (protocol == Protocol::ospf_v3 && in_ospf_v3 != nullptr) return *in_ospf_v3;
    return is_ospf(protocol) && in_ospf != nullptr ? *in_ospf : fields;
  }
};

// clang-format off

inline constexpr Layout kNlriHeader{{
    number("protocol", 8, name_protocol), wire::octets("identifier", 8, format_number)}};

inline constexpr Layout kLabel{{reserved(4), number("label", 20)}};
inline constexpr Layout kIndex{{number("index", 32)}};
inline constexpr Layout kRangeSize{{number("range size", 24)}};
inline constexpr Layout kListedTopology{{flags(4), number("topology", 12)}};
inline constexpr Layout kListedMsd{{number("MSD type", 8, name_msd_type), number("MSD", 8)}};
inline constexpr Layout kListedAlgorithm{{number("algorithm", 8)}};
inline constexpr Layout kListedSrlg{{number("SRLG", 32)}};
inline constexpr Layout kListedMask{{wire::octets("mask", 4, to_hex)}};
inline constexpr Layout kListedTag{{number("tag", 32)}};
inline constexpr Layout kBandwidth{{real("bytes a second")}};
inline constexpr Layout kIpv4Address{{ipv4("address")}};
inline constexpr Layout kIpv6Address{{ipv6("address")}};

// RFC 8667 sections 2.1 and 2.2.1, RFC 8665 sections 5 and 6.1, and RFC 9086 section 5.
inline constexpr Layout kIsisAdjacency{{
    flags(8), bit("ipv6", 0x80), bit("backup", 0x40), bit("value", 0x20), bit("local", 0x10),
    bit("set", 0x08), bit("persistent", 0x04), number("weight", 8), reserved(16)}};
inline constexpr Layout kOspfAdjacency{{
    flags(8), bit("backup", 0x80), bit("value", 0x40), bit("local", 0x20), bit("group", 0x10),
    bit("persistent", 0x08), number("weight", 8), reserved(16)}};
inline constexpr Layout kPeering{{
    flags(8), bit("value", 0x80), bit("local", 0x40), bit("backup", 0x20), bit("persistent", 0x10),
    number("weight", 8), reserved(16)}};
inline constexpr Layout kOspfPrefixSid{{
    flags(8), bit("no-php", 0x40), bit("mapping-server", 0x20), bit("explicit-null", 0x10),
    bit("value", 0x08), bit("local", 0x04), number("algorithm", 8), reserved(16)}};
// RFC 7684 section 2.1.
inline constexpr Layout kOspfPrefixFlags{{flags(8), bit("attach", 0x80), bit("node", 0x40)}};
// RFC 9085 section 2.3.2: OSPFv3's prefix options, with the N bit of RFC 8362 section 3.1.
inline constexpr Layout kOspfV3PrefixOptions{{
    flags(8), bit("node", 0x20), bit("down", 0x10), bit("propagate", 0x08),
    bit("local-address", 0x02), bit("no-unicast", 0x01)}};

// RFC 9514 sections 4.1 and 4.2.
inline constexpr Layout kEndX{{
    number("behavior", 16, name_behavior), flags(8), bit("backup", 0x80), bit("set", 0x40),
    bit("persistent", 0x20), number("algorithm", 8), number("weight", 8), reserved(8), ipv6("SID")}};
inline constexpr Layout kIsisLanEndX{{
    number("behavior", 16, name_behavior), flags(8), bit("backup", 0x80), bit("set", 0x40),
    bit("persistent", 0x20), number("algorithm", 8), number("weight", 8), reserved(8),
    wire::octets("neighbor", 6, igp_id_text), ipv6("SID")}};
inline constexpr Layout kOspfLanEndX{{
    number("behavior", 16, name_behavior), flags(8), bit("backup", 0x80), bit("set", 0x40),
    bit("persistent", 0x20), number("algorithm", 8), number("weight", 8), reserved(8),
    ipv4("neighbor"), ipv6("SID")}};

// In ascending order.
inline constexpr TlvRow kTlvs[] = {
    // Descriptors: RFC 9552 section 5.2, RFC 9086 section 4 and RFC 9514 section 6.1.
    {256, "Local Node Descriptors", {}, Tail::sub_tlvs},
    {257, "Remote Node Descriptors", {}, Tail::sub_tlvs},
    {258, "Link Local/Remote Identifiers", {{number("local", 32), number("remote", 32)}}},
    {259, "IPv4 Interface Address", kIpv4Address},
    {260, "IPv4 Neighbor Address", kIpv4Address},
    {261, "IPv6 Interface Address", kIpv6Address},
    {262, "IPv6 Neighbor Address", kIpv6Address},
    {263, "Multi-Topology Identifier", {}, Tail::list, &kListedTopology},
    {264, "OSPF Route Type", {{number("route type", 8, name_route_type)}}},
    {265, "IP Reachability Information", {{number("prefix length", 8)}}, Tail::prefix},
    // RFC 8814.
    {266, "Node MSD", {}, Tail::list, &kListedMsd},
    {267, "Link MSD", {}, Tail::list, &kListedMsd},
    {512, "Autonomous System", kFourOctetAs},
    {513, "BGP-LS Identifier", {{number("identifier", 32)}}},
    {514, "OSPF Area-ID", {{ipv4("area")}}},
    {515, "IGP Router-ID", {}, Tail::igp_id},
    {516, "BGP Router-ID", kIpv4Address},
    {517, "BGP Confederation Member", kFourOctetAs},
    {518, "SRv6 SID Information", {{ipv6("SID")}}},
    // Of a node: RFC 9552 section 5.3.1, RFC 9085 section 2.1, RFC 9514 section 3 and RFC 9351.
    {1024, "Node Flag Bits", {{
        flags(8), bit("overload", 0x80), bit("attached", 0x40), bit("external", 0x20),
        bit("abr", 0x10), bit("router", 0x08), bit("v6", 0x04)}}},
    {1025, "Opaque Node Attribute", {}, Tail::anything},
    {1026, "Node Name", {{text("name")}}, Tail::anything},
    {1027, "IS-IS Area Identifier", {}, Tail::anything},
    {1028, "IPv4 Router-ID of Local Node", kIpv4Address},
    {1029, "IPv6 Router-ID of Local Node", kIpv6Address},
    {1030, "IPv4 Router-ID of Remote Node", kIpv4Address},
    {1031, "IPv6 Router-ID of Remote Node", kIpv6Address},
    {1034, "SR Capabilities", {{
        flags(8), bit("mpls-ipv4", 0x80), bit("mpls-ipv6", 0x40), reserved(8)}}, Tail::ranges},
    {1035, "SR Algorithm", {}, Tail::list, &kListedAlgorithm},
    {1036, "SR Local Block", {{flags(8), reserved(8)}}, Tail::ranges},
    {1037, "SRMS Preference", {{number("preference", 8)}}},
    {1038, "SRv6 Capabilities", {{flags(16), bit("oam", 0x4000), reserved(16)}}},
    {1039, "Flexible Algorithm Definition", {{
        number("algorithm", 8), number("metric type", 8, name_metric_type),
        number("calculation type", 8), number("priority", 8)}}, Tail::sub_tlvs},
    {1040, "Flexible Algorithm Exclude-Any Affinity", {}, Tail::list, &kListedMask},
    {1041, "Flexible Algorithm Include-Any Affinity", {}, Tail::list, &kListedMask},
    {1042, "Flexible Algorithm Include-All Affinity", {}, Tail::list, &kListedMask},
    {1043, "Flexible Algorithm Definition Flags", {}, Tail::anything},
    {1044, "Flexible Algorithm Prefix Metric", {{
        number("algorithm", 8), flags(8), reserved(16), number("metric", 32)}}},
    {1045, "Flexible Algorithm Exclude SRLG", {}, Tail::list, &kListedSrlg},
    {1046, "Flexible Algorithm Unsupported", {{number("protocol", 8, name_protocol)}},
     Tail::anything},
    // Of a link: RFC 9552 section 5.3.2, RFC 9085 section 2.2, RFC 9086, RFC 9514 section 4,
    // RFC 8571 and RFC 9294.
    {1088, "Administrative Group", kListedMask},
    {1089, "Maximum Link Bandwidth", kBandwidth},
    {1090, "Maximum Reservable Link Bandwidth", kBandwidth},
    {1091, "Unreserved Bandwidth", {}, Tail::list, &kBandwidth},
    // It has 4 bytes, but older routers send IS-IS's 3.
    {1092, "TE Default Metric", {}, Tail::metric},
    {1093, "Link Protection Type", {}, Tail::anything},
    {1094, "MPLS Protocol Mask", {{flags(8), bit("ldp", 0x80), bit("rsvp-te", 0x40)}}},
    {1095, "IGP Metric", {}, Tail::metric},
    {1096, "Shared Risk Link Group", {}, Tail::list, &kListedSrlg},
    {1097, "Opaque Link Attribute", {}, Tail::anything},
    {1098, "Link Name", {{text("name")}}, Tail::anything},
    {1099, "Adjacency SID", kIsisAdjacency, Tail::sid, nullptr, &kOspfAdjacency},
    {1100, "LAN Adjacency SID", kIsisAdjacency, Tail::neighbor_sid, nullptr, &kOspfAdjacency},
    {1101, "PeerNode SID", kPeering, Tail::sid},
    {1102, "PeerAdj SID", kPeering, Tail::sid},
    {1103, "PeerSet SID", kPeering, Tail::sid},
    {1106, "SRv6 End.X SID", kEndX, Tail::sub_tlvs},
    {1107, "IS-IS SRv6 LAN End.X SID", kIsisLanEndX, Tail::sub_tlvs},
    {1108, "OSPFv3 SRv6 LAN End.X SID", kOspfLanEndX, Tail::sub_tlvs},
    {1114, "Unidirectional Link Delay", {{
        flags(8), bit("anomalous", 0x80), number("microseconds", 24)}}},
    {1115, "Min/Max Unidirectional Link Delay", {{
        flags(8), bit("anomalous", 0x80), number("minimum", 24), reserved(8),
        number("maximum", 24)}}},
    {1116, "Unidirectional Delay Variation", {{reserved(8), number("microseconds", 24)}}},
    {1117, "Unidirectional Link Loss", {{flags(8), bit("anomalous", 0x80), number("loss", 24)}}},
    {1118, "Unidirectional Residual Bandwidth", kBandwidth},
    {1119, "Unidirectional Available Bandwidth", kBandwidth},
    {1120, "Unidirectional Utilized Bandwidth", kBandwidth},
    {1122, "Application-Specific Link Attributes", {{
        number("standard mask length", 8), number("user mask length", 8), reserved(16)}},
     Tail::applications},
    // Of a prefix: RFC 9552 section 5.3.3, RFC 9085 section 2.3 and RFC 9514 section 5.
    {1152, "IGP Flags", {{
        flags(8), bit("down", 0x80), bit("no-unicast", 0x40), bit("local-address", 0x20),
        bit("propagate-nssa", 0x10)}}},
    {1153, "IGP Route Tag", {}, Tail::list, &kListedTag},
    {1154, "IGP Extended Route Tag", {}, Tail::anything},
    {1155, "Prefix Metric", {{number("metric", 32)}}},
    {1156, "OSPF Forwarding Address", {}, Tail::anything},
    {1157, "Opaque Prefix Attribute", {}, Tail::anything},
    {1158, "Prefix-SID", {{
        flags(8), bit("re-advertised", 0x80), bit("node", 0x40), bit("no-php", 0x20),
        bit("explicit-null", 0x10), bit("value", 0x08), bit("local", 0x04), number("algorithm", 8),
        reserved(16)}}, Tail::sid, nullptr, &kOspfPrefixSid},
    {1159, "Range", {{flags(8), reserved(8), number("range size", 16)}}, Tail::sub_tlvs},
    {1161, "SID/Label", {}, Tail::sid},
    {1162, "SRv6 Locator", {{
        flags(8), bit("down", 0x80), number("algorithm", 8), reserved(16), number("metric", 32)}},
     Tail::sub_tlvs},
    {1170, "Prefix Attribute Flags", {{
        flags(8), bit("external", 0x80), bit("re-advertised", 0x40), bit("node", 0x20),
        bit("anycast", 0x08)}}, Tail::anything, nullptr, &kOspfPrefixFlags, &kOspfV3PrefixOptions},
    {1171, "Source Router Identifier", {}, Tail::igp_id},
    {1172, "L2 Bundle Member Attributes", {{number("member", 32)}}, Tail::sub_tlvs},
    // RFC 9104.
    {1173, "Extended Administrative Group", {}, Tail::list, &kListedMask},
    {1174, "Source OSPF Router-ID", kIpv4Address},
    // Of an SRv6 SID: RFC 9514 sections 7 and 8.
    {1250, "SRv6 Endpoint Behavior", {{
        number("behavior", 16, name_behavior), flags(8), number("algorithm", 8)}}},
    {1251, "SRv6 BGP PeerNode SID", {{
        flags(8), bit("backup", 0x80), bit("set", 0x40), bit("persistent", 0x20),
        number("weight", 8), reserved(16), number("peer AS", 32), ipv4("peer identifier")}}},
    {1252, "SRv6 SID Structure", {{
        number("block bits", 8), number("node bits", 8), number("function bits", 8),
        number("argument bits", 8)}}},
};

// The first byte of a standard application mask (RFC 9294 section 2, RFC 9350 section 12).
inline constexpr Layout kApplications{{
    flags(8, "applications"), bit("rsvp-te", 0x80), bit("sr-policy", 0x40), bit("lfa", 0x20),
    bit("flex-algo", 0x10)}};

// clang-format on

// IANA's IGP MSD-Types.
enum class MsdType : uint8_t {
  mpls_imposition = 1,
  srh_segments_left = 41,
  srh_end_pop = 42,
  srh_encapsulation = 44,
  srh_end_decapsulation = 45,
};

// IANA's IGP Metric-Types.
enum class MetricType : uint8_t { igp, minimum_delay, te };

constexpr const TlvRow& tlv_named(std::string_view name) {
  for (const TlvRow& row : kTlvs) {
    if (row.name == name) return row;
  }
  throw std::logic_error("no TLV has this name");
}

template <wire::Name name>
inline constexpr Layout kTlv = tlv_named(name.view()).fields;
template <wire::Name name>
inline constexpr uint16_t kTlvType = tlv_named(name.view()).type;

// The fixed fields of a TLV that fits its row.
template <wire::Name name>
wire::FieldReader<kTlv<name>> fields_of(const Tlv& tlv) {
  return wire::FieldReader<kTlv<name>>(tlv.value);
}

// Null for a type that we do not know.
const TlvRow* find_tlv(uint16_t type);
// Whether the value has a length that the row allows. Sub-TLVs are not looked at.
bool fits(const TlvRow& row, ByteView value);
// The sub-TLVs in a value that fits its row; empty if the row has none.
ByteView sub_tlvs_of(const TlvRow& row, ByteView value);
ByteView sub_tlvs_of(const Tlv& tlv);

}  // namespace layout
}  // namespace headend::bgp
