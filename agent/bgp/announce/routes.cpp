// What the routes of nodes and of links have in common.

#include "agent/bgp/announce/routes.h"

namespace headend::bgp {

NetworkTraits NetworkTraits::of(const fib::Ted& ted) {
  NetworkTraits traits{.is_multi_topology = ted.is_multi_topology()};
  for (const fib::FlexAlgo& definition : ted.domain().flex_algos) {
    if (ted.definition(definition.algorithm) == &definition)
      traits.definitions_of_domain.push_back(definition);
  }
  for (int algorithm = fib::kFirstFlexAlgo; algorithm <= UINT8_MAX; ++algorithm) {
    traits.has_flex_algos = traits.has_flex_algos || ted.definition(algorithm) != nullptr;
  }
  return traits;
}

void RouteWriter::write_nlri_start(Writer& out, IsisId local) const {
  const uint64_t instance = htobe64(announcement_.instance_id);
  out.add<layout::kNlriHeader>()
      .set("protocol", Protocol::isis_level_2)
      .set_octets("identifier", std::bit_cast<std::array<uint8_t, sizeof instance>>(instance));
  out.tlv<"Local Node Descriptors">([&] { write_node_descriptor(out, local); });
}

void RouteWriter::write_node_descriptor(Writer& out, IsisId id) const {
  out.tlv<"Autonomous System">().set("AS", announcement_.asn);
  out.tlv<"BGP-LS Identifier">().set("identifier", announcement_.domain_id);
  out.tlv<"IGP Router-ID">([&] {
    write_system_id(out, id.system_id);
    if (id.pseudonode != 0) out.u8(id.pseudonode);
  });
}

void RouteWriter::write_system_id(Writer& out, uint64_t system_id) {
  out.u16(static_cast<uint16_t>(system_id >> 32)).u32(static_cast<uint32_t>(system_id));
}

// A node's further addresses are announced as host prefixes, since some PCEs would take the last
// of several for its router ID.
void RouteWriter::write_router_ids(Writer& out, const fib::Node& node) {
  if (const fib::Address id = node.router_id(fib::Family::v4)) {
    out.tlv<"IPv4 Router-ID of Local Node">().set_octets("address", id.bytes());
  }
  if (const fib::Address id = node.router_id(fib::Family::v6)) {
    out.tlv<"IPv6 Router-ID of Local Node">().set_octets("address", id.bytes());
  }
}

// RFC 9552 sections 5.2.2 and 5.2.3: a route outside the default topology names its own.
void RouteWriter::write_topology(Writer& out, fib::Family family) const {
  if (!traits_.is_multi_topology || family != fib::Family::v6) return;
  out.tlv<"Multi-Topology Identifier">(
      [&] { out.add<layout::kListedTopology>().set("topology", kIpv6Topology); });
}

bool RouteWriter::is_announced(const fib::SidEntry& entry) const {
  const bool is_topological =
      entry.role == fib::SidRole::node || entry.role == fib::SidRole::adjacency;
  return announcement_.has(entry.sid.plane()) && !ted_.has_failed(entry) &&
         (is_topological || announcement_.service_sids);
}

}  // namespace headend::bgp
