#pragma once

// BGP's own messages, capabilities and path attributes. Reading, writing and `decode` share these.

#include "agent/base/wire/fields.h"

namespace headend::bgp {

inline constexpr uint16_t kPort = 179;
inline constexpr uint8_t kVersion = 4;
inline constexpr size_t kMarkerSize = 16;
inline constexpr size_t kHeaderSize = 19;
inline constexpr size_t kLargestMessage = 4096;
inline constexpr size_t kLargestExtendedMessage = 65535;  // RFC 8654
inline constexpr uint16_t kLinkStateAfi = 16388;          // RFC 9552 section 5.2
inline constexpr uint8_t kLinkStateSafi = 71;
inline constexpr uint32_t kAsTrans = 23456;  // RFC 6793 section 9

enum class MessageType : uint8_t { open = 1, update, notification, keepalive, route_refresh };
std::string_view name_of(MessageType type);

namespace layout {

// Every number in BGP-LS is assigned, so no setting changes a layout.
struct NoCodepoints {};
using Layout = wire::Layout<NoCodepoints>;
using wire::bit;
using wire::flags;
using wire::number;
using wire::real;
using wire::reserved;
using wire::text;

std::string format_address(ByteView bytes);
std::string name_message_type(uint32_t type);
std::string name_afi(uint32_t afi);
std::string name_safi(uint32_t safi);
std::string name_origin(uint32_t origin);
std::string name_segment_type(uint32_t type);

constexpr wire::Field ipv4(const char* name) { return wire::octets(name, 4, format_address); }
constexpr wire::Field ipv6(const char* name) { return wire::octets(name, 16, format_address); }

// clang-format off

// RFC 4271 section 4.
inline constexpr Layout kHeader{{
    wire::octets("marker", kMarkerSize, to_hex), number("length", 16),
    number("message type", 8, name_message_type)}};
inline constexpr Layout kOpen{{
    number("version", 8), number("AS", 16), number("hold time", 16), ipv4("BGP identifier"),
    number("parameters length", 8)}};
inline constexpr Layout kNotification{{number("error code", 8), number("error subcode", 8)}};
inline constexpr Layout kWithdrawnLength{{number("withdrawn routes length", 16)}};
inline constexpr Layout kAttributesLength{{number("path attributes length", 16)}};
inline constexpr Layout kAttributeHeader{{
    flags(8), bit("optional", 0x80), bit("transitive", 0x40), bit("partial", 0x20),
    bit("extended-length", 0x10), number("type", 8)}};
inline constexpr Layout kPathSegment{{
    number("segment type", 8, name_segment_type), number("segment length", 8)}};
inline constexpr Layout kTwoOctetAs{{number("AS", 16)}};
inline constexpr Layout kFourOctetAs{{number("AS", 32)}};

// RFC 9072 section 2.
inline constexpr Layout kExtendedParameters{{
    number("extended format", 8), number("extended parameters length", 16)}};
inline constexpr uint8_t kExtendedFormat = 255;
inline constexpr uint8_t kCapabilitiesParameter = 2;  // RFC 5492 section 4

// RFC 4760 sections 3, 4 and 8, and RFC 4724 section 3.
inline constexpr Layout kFamily{{number("AFI", 16, name_afi), number("SAFI", 8, name_safi)}};
inline constexpr Layout kMultiprotocol{{
    number("AFI", 16, name_afi), reserved(8), number("SAFI", 8, name_safi)}};
inline constexpr Layout kGracefulRestart{{
    flags(4), bit("restarting", 0x8), number("restart time", 12)}};
inline constexpr Layout kRestartFamily{{
    number("AFI", 16, name_afi), number("SAFI", 8, name_safi), flags(8), bit("forwarding", 0x80)}};
inline constexpr Layout kListedIdentifier{{ipv4("identifier")}};
inline constexpr Layout kListedExtendedCommunity{{
    number("type", 16), number("first value", 16), number("second value", 32)}};
inline constexpr Layout kListedCommunity{{number("AS", 16), number("value", 16)}};

// clang-format on

enum class Capability : uint8_t {
  multiprotocol = 1,
  extended_message = 6,
  graceful_restart = 64,
  four_octet_as = 65,
};

struct CapabilityRow {
  Capability code;
  std::string_view name;
  Layout fields = {};
  const Layout* repeated = nullptr;
};

inline constexpr CapabilityRow kCapabilities[] = {
    {Capability::multiprotocol, "Multiprotocol", kMultiprotocol},
    {Capability{2}, "Route Refresh"},
    {Capability::extended_message, "Extended Message"},
    {Capability::graceful_restart, "Graceful Restart", kGracefulRestart, &kRestartFamily},
    {Capability::four_octet_as, "Four-Octet AS", kFourOctetAs},
};

enum class Attribute : uint8_t {
  origin = 1,
  as_path = 2,
  local_pref = 5,
  mp_reach = 14,
  mp_unreach = 15,
  as4_path = 17,
  link_state = 29,
};

// The Optional and Transitive flags.
enum class Category : uint8_t { well_known = 0x40, optional = 0x80, optional_transitive = 0xc0 };
// RFC 7606 section 2, from the mildest.
enum class OnError : uint8_t { discard_attribute, treat_as_withdraw, reset_session };

struct AttributeRow {
  Attribute type;
  std::string_view name;
  Category category;
  OnError on_error;
  Layout fields = {};                // if given, the attribute has exactly these
  const Layout* repeated = nullptr;  // if given, it has one or more of these
  bool is_internal = false;          // discarded if it comes over eBGP
};

// RFC 7606 section 7, RFC 6793 section 6 and RFC 9552 section 8.2.2.
// clang-format off
inline constexpr AttributeRow kAttributes[] = {
    {Attribute::origin, "ORIGIN", Category::well_known, OnError::treat_as_withdraw,
     {{number("origin", 8, name_origin)}}},
    {Attribute::as_path, "AS_PATH", Category::well_known, OnError::treat_as_withdraw},
    {Attribute{3}, "NEXT_HOP", Category::well_known, OnError::treat_as_withdraw,
     {{ipv4("next hop")}}},
    {Attribute{4}, "MULTI_EXIT_DISC", Category::optional, OnError::treat_as_withdraw,
     {{number("metric", 32)}}},
    {Attribute::local_pref, "LOCAL_PREF", Category::well_known, OnError::treat_as_withdraw,
     {{number("preference", 32)}}, nullptr, true},
    {Attribute{6}, "ATOMIC_AGGREGATE", Category::well_known, OnError::discard_attribute},
    {Attribute{7}, "AGGREGATOR", Category::optional_transitive, OnError::discard_attribute},
    {Attribute{8}, "COMMUNITIES", Category::optional_transitive, OnError::treat_as_withdraw,
     {}, &kListedCommunity},
    {Attribute{9}, "ORIGINATOR_ID", Category::optional, OnError::treat_as_withdraw,
     kListedIdentifier, nullptr, true},
    {Attribute{10}, "CLUSTER_LIST", Category::optional, OnError::treat_as_withdraw,
     {}, &kListedIdentifier, true},
    {Attribute::mp_reach, "MP_REACH_NLRI", Category::optional, OnError::reset_session},
    {Attribute::mp_unreach, "MP_UNREACH_NLRI", Category::optional, OnError::reset_session},
    {Attribute{16}, "EXTENDED COMMUNITIES", Category::optional_transitive,
     OnError::treat_as_withdraw, {}, &kListedExtendedCommunity},
    {Attribute::as4_path, "AS4_PATH", Category::optional_transitive, OnError::discard_attribute},
    {Attribute::link_state, "BGP-LS Attribute", Category::optional, OnError::discard_attribute},
};
// clang-format on

// Null for one that we do not know.
constexpr const AttributeRow* find_attribute(Attribute type) {
  for (const AttributeRow& row : kAttributes) {
    if (row.type == type) return &row;
  }
  return nullptr;
}

}  // namespace layout
}  // namespace headend::bgp
