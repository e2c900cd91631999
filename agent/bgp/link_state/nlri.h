#pragma once

// A Link-State NLRI, taken apart (RFC 9552 section 5.2).

#include <optional>

#include "agent/bgp/link_state/tlvs.h"
#include "agent/bgp/rules.h"

namespace headend::bgp {

struct NodeDescriptor {
  std::optional<uint32_t> asn;
  ByteView id;  // the IGP Router-ID; where the protocol is BGP, the BGP Router-ID
};

// The IS-IS topologies for unicast: the default one, and the one that IPv6 may have to itself.
inline constexpr uint16_t kDefaultTopology = 0;
inline constexpr uint16_t kIpv6Topology = 2;

// How one end of a link is known. Any part may be missing.
struct InterfaceDescriptor {
  fib::Address ipv4;
  fib::Address ipv6;
  uint32_t id = 0;  // 0: not known

  bool empty() const { return !ipv4 && !ipv6 && id == 0; }
};

// It has views into the bytes that it was read from.
struct Nlri {
  NlriType type = NlriType::node;
  Protocol protocol = Protocol::isis_level_2;
  uint64_t instance = 0;
  NodeDescriptor local;
  uint16_t topology = kDefaultTopology;
  bool is_in_order = true;  // whether its TLVs ascend

  NodeDescriptor remote;  // these three are of a link
  InterfaceDescriptor interface;
  InterfaceDescriptor neighbor;

  fib::Prefix prefix;  // of a prefix; of an SRv6 SID, that SID
  uint8_t ospf_route_type = 0;

  bool is_isis() const {
    return protocol == Protocol::isis_level_1 || protocol == Protocol::isis_level_2;
  }
  // OSPF gives its topologies other meanings.
  bool is_in_ipv6_topology() const { return is_isis() && topology == kIpv6Topology; }
};

// Takes a whole NLRI of a known type, with its header. Throws wire::Malformed.
Nlri decode_nlri(ByteView bytes);
// Returns nothing for an NLRI of an unknown type, or for a malformed one, which it reports.
std::optional<Nlri> check_nlri(const Tlv& frame, Report report);
// The same NLRI with its TLVs in ascending order, so that equal routes have equal bytes.
Bytes in_ascending_order(ByteView nlri);

// How many NLRIs there are of each kind.
struct NlriCounts {
  size_t nodes = 0;
  size_t links = 0;
  size_t prefixes = 0;
  size_t srv6_sids = 0;

  size_t& of(NlriType type);
  size_t total() const { return nodes + links + prefixes + srv6_sids; }
  // "4 nodes, 8 half-links, 12 prefixes".
  std::string to_string() const;
};

inline NlriType type_of_nlri(ByteView nlri) { return NlriType(number_in(nlri.first(2))); }

}  // namespace headend::bgp
