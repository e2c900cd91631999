// The Link routes of a link, and the pseudonode of a LAN.

#include "agent/bgp/announce/routes.h"
#include "agent/bgp/link_state/nlri.h"

namespace headend::bgp {
namespace {

using layout::kTlv;

constexpr size_t kPriorities = 8;  // of unreserved bandwidth (RFC 5305 section 3.6)

void write_metric(Writer& out, uint32_t metric) {
  out.tlv<"IGP Metric">([&] { out.u8(static_cast<uint8_t>(metric >> 16)).u16(metric & 0xffff); });
}

void write_administrative_group(Writer& out, const fib::Affinity& affinity) {
  out.tlv<"Administrative Group">(
      [&] { out.u32(static_cast<uint32_t>((affinity & fib::Affinity(UINT32_MAX)).to_ulong())); });
}

// RFC 9104 section 2.
void write_extended_group(Writer& out, const fib::Affinity& affinity) {
  if ((affinity >> 32).none()) return;
  out.tlv<"Extended Administrative Group">([&] { write_affinity(out, affinity); });
}

// Nothing is ever reserved, so all of it is free at every priority.
void write_bandwidth(Writer& out, std::optional<double> bandwidth) {
  if (!bandwidth) return;
  const auto write = [&] {
    out.add<layout::kBandwidth>().set_real("bytes a second", static_cast<float>(*bandwidth));
  };
  out.tlv<"Maximum Link Bandwidth">(write);
  out.tlv<"Maximum Reservable Link Bandwidth">(write);
  out.tlv<"Unreserved Bandwidth">([&] {
    for (size_t priority = 0; priority < kPriorities; ++priority) write();
  });
}

void write_te_metric(Writer& out, std::optional<uint32_t> metric) {
  if (metric) out.tlv<"TE Default Metric">([&] { out.u32(*metric); });
}

void write_srlgs(Writer& out, const std::vector<uint32_t>& srlgs) {
  if (srlgs.empty()) return;
  out.tlv<"Shared Risk Link Group">([&] {
    for (const uint32_t srlg : srlgs) out.u32(srlg);
  });
}

// RFC 8571 sections 2.1 and 2.2.
void write_delay(Writer& out, std::optional<uint32_t> delay) {
  if (!delay) return;
  out.tlv<"Unidirectional Link Delay">().set("microseconds", *delay);
  out.tlv<"Min/Max Unidirectional Link Delay">().set("minimum", *delay).set("maximum", *delay);
}

// RFC 9350 section 12: Flex-Algo reads only attributes that are marked as its own (RFC 9294).
void write_flex_algo_attributes(Writer& out, const fib::FlexAlgoAttributes& way) {
  constexpr uint8_t kMaskSize = 4;
  out.tlv<"Application-Specific Link Attributes">([&] {
    out.add<kTlv<"Application-Specific Link Attributes">>().set("standard mask length", kMaskSize);
    out.add<layout::kApplications>().set_flag("flex-algo", true);
    out.u8(0).u16(0);
    write_administrative_group(out, way.affinity);
    write_te_metric(out, way.te_metric);
    write_srlgs(out, way.srlgs);
    write_delay(out, way.delay);
    write_extended_group(out, way.affinity);
  });
}

template <const auto& fields>
void write_end_x(wire::FieldWriter<fields> writer, const fib::SidEntry& entry, bool is_in_set) {
  writer.set("behavior", entry.behavior)
      .set_flag("backup", entry.is_protected)
      .set_flag("set", is_in_set)
      .set("algorithm", entry.algorithm)
      .set_octets("SID", entry.sid.address().bytes());
}

}  // namespace

// What may tell an interface from the others: of each family, its first address that no other
// interface has, and its ID. One without a port stands for a pseudonode's.
struct RouteWriter::Interface : InterfaceDescriptor {
  fib::Port port;
  bool has_given_id = false;
};

// RFC 9552 section 5.2.2.1: a link has a route for each topology that it is in.
absl::InlinedVector<fib::Family, 2> RouteWriter::topologies_of(fib::Port port) const {
  if (!traits_.is_multi_topology) return {fib::Family::none};
  const fib::Family only = ted_.end(port).attributes.only_family;
  if (only != fib::Family::none) return {only};
  return {fib::Family::v4, fib::Family::v6};
}

RouteWriter::Interface RouteWriter::interface_at(fib::Port port) const {
  const fib::LinkEnd& end = ted_.end(port);
  Interface interface;
  interface.port = port;
  interface.has_given_id = end.interface_id.value_or(0) != 0;
  interface.id = ted_.interface_id(port);
  for (const auto& [address, length] : end.addresses) {
    fib::Address& first = address.is_v6() ? interface.ipv6 : interface.ipv4;
    if (!first && !address.is_link_local() && !ted_.is_shared_link_address(address))
      first = address;
  }
  return interface;
}

void RouteWriter::describe_link(fib::LinkId id, TakeRoute take) {
  const std::array<fib::Port, 2> ports{{{id, 0}, {id, 1}}};
  if (!ted_.is_up(ports[0]) || !ted_.is_up(ports[1])) return;
  const std::array ends{interface_at(ports[0]), interface_at(ports[1])};
  for (const size_t near : {0, 1}) {
    const size_t far = 1 - near;
    const IsisId to = id_of(ted_.node_at(ports[far]));
    for (const fib::Family topology : topologies_of(ports[near])) {
      describe_half_link(ports[near], to, ends[near], ends[far], topology, take);
    }
  }
}

void RouteWriter::describe_lan(fib::LinkId id, IsisId pseudonode, TakeRoute take) {
  bool has_members = false;
  for (fib::Port port{id, 0}; port.end < ted_.end_count(id); ++port.end) {
    if (!ted_.is_up(port)) continue;
    if (!std::exchange(has_members, true)) {
      route(
          NlriType::node, pseudonode, [](Writer& /*out*/) {},
          [](Writer& out) { out.tlv<"Node Flag Bits">(); }, take);
    }
    const Interface member = interface_at(port);
    // Leaving a LAN costs nothing.
    const auto attribute = [](Writer& out) {
      write_te_metric(out, 0);
      write_metric(out, 0);
    };
    for (const fib::Family topology : topologies_of(port)) {
      describe_half_link(port, pseudonode, member, {}, topology, take);
      const auto descriptors = [&](Writer& out) {
        write_link_descriptors(out, id_of(ted_.node_at(port)), {}, member, false);
        write_topology(out, topology);
      };
      route(NlriType::link, pseudonode, descriptors, attribute, take);
    }
  }
}

// RFC 9552 section 5.2.2: the IDs describe a link only where its addresses do not. What has no
// place among the descriptors goes into the attribute.
void RouteWriter::describe_half_link(fib::Port port, IsisId to, const Interface& near,
                                     const Interface& far, fib::Family topology, TakeRoute take) {
  const bool is_numbered =
      far.port ? (near.ipv4 && far.ipv4) || (near.ipv6 && far.ipv6) : near.ipv4 || near.ipv6;
  const auto attribute = [&](Writer& out) {
    // With two topologies, the IDs show which of their routes are of one link.
    if (is_numbered && (near.has_given_id || traits_.is_multi_topology)) {
      out.tlv<"Link Local/Remote Identifiers">()
          .set("local", near.id)
          .set("remote", far.has_given_id ? far.id : 0);
    }
    for (const auto& [address, length] : ted_.end(port).addresses) {
      if (address.is_v6() || address == near.ipv4) continue;
      out.tlv<"IPv4 Interface Address">().set_octets("address", address.bytes());
    }
    for (const auto& [address, length] : ted_.end(port).addresses) {
      if (!address.is_v6() || address == near.ipv6) continue;
      out.tlv<"IPv6 Interface Address">().set_octets("address", address.bytes());
    }
    write_router_ids(out, ted_.node(ted_.node_at(port)));
    if (far.port) {
      const fib::Node& neighbor = ted_.node(ted_.node_at(far.port));
      if (const fib::Address id = neighbor.router_id(fib::Family::v4)) {
        out.tlv<"IPv4 Router-ID of Remote Node">().set_octets("address", id.bytes());
      }
      if (const fib::Address id = neighbor.router_id(fib::Family::v6)) {
        out.tlv<"IPv6 Router-ID of Remote Node">().set_octets("address", id.bytes());
      }
    }
    write_link_attribute(out, port, topology);
  };
  const auto descriptors = [&](Writer& out) {
    write_link_descriptors(out, to, near, far, !is_numbered);
    write_topology(out, topology);
  };
  route(NlriType::link, id_of(ted_.node_at(port)), descriptors, attribute, take);
}

void RouteWriter::write_link_descriptors(Writer& out, IsisId to, const Interface& near,
                                         const Interface& far, bool with_ids) const {
  out.tlv<"Remote Node Descriptors">([&] { write_node_descriptor(out, to); });
  if (with_ids) {
    out.tlv<"Link Local/Remote Identifiers">().set("local", near.id).set("remote", far.id);
  }
  if (near.ipv4) out.tlv<"IPv4 Interface Address">().set_octets("address", near.ipv4.bytes());
  if (far.ipv4) out.tlv<"IPv4 Neighbor Address">().set_octets("address", far.ipv4.bytes());
  if (near.ipv6) out.tlv<"IPv6 Interface Address">().set_octets("address", near.ipv6.bytes());
  if (far.ipv6) out.tlv<"IPv6 Neighbor Address">().set_octets("address", far.ipv6.bytes());
}

void RouteWriter::write_link_attribute(Writer& out, fib::Port port, fib::Family topology) const {
  const fib::LinkEnd& end = ted_.end(port);
  const fib::LinkAttributes& way = end.attributes;
  write_administrative_group(out, way.affinity);
  write_bandwidth(out, way.bandwidth);
  write_te_metric(out, way.cost(fib::MetricKind::te));
  write_metric(out, way.igp_metric(topology));
  write_srlgs(out, way.srlgs);
  if (!end.interface.empty()) out.tlv<"Link Name">([&] { out.bytes(bytes_of(end.interface)); });
  write_adjacency_sids(out, port, topology);
  write_delay(out, way.delay);
  if (traits_.has_flex_algos || way.flex_algo) write_flex_algo_attributes(out, way.for_flex_algo());
  write_extended_group(out, way.affinity);
}

// RFC 9085 sections 2.2.1 and 2.2.2, and RFC 9514 section 4.
void RouteWriter::write_adjacency_sids(Writer& out, fib::Port port, fib::Family topology) const {
  const bool is_lan = ted_.link(port.link).is_lan();
  const std::span<const fib::SidEntry> entries = ted_.sids().of(ted_.node_at(port), port);
  const auto works = [&](const fib::SidEntry& entry) {
    return is_announced(entry) && ted_.is_up(fib::NextHop{entry.neighbor, port});
  };
  for (const fib::SidEntry& entry : entries) {
    if (!entry.sid.is_label() || !works(entry)) continue;
    const auto value = [&] {
      out.add<layout::kIsisAdjacency>()
          .set_flag("backup", entry.is_protected)
          .set_flag("value", true)
          .set_flag("local", true)
          .set_flag("set", ted_.is_in_set(entry));
      if (is_lan) write_system_id(out, id_of(entry.neighbor).system_id);
      out.add<layout::kLabel>().set("label", entry.sid.label());
    };
    is_lan ? out.tlv<"LAN Adjacency SID">(value) : out.tlv<"Adjacency SID">(value);
  }
  // RFC 9352 section 8: an End.X SID is in the topology of its locator.
  if (topology == fib::Family::v4) return;
  for (const fib::SidEntry& entry : entries) {
    if (entry.sid.is_label() || !works(entry)) continue;
    const auto value = [&] {
      if (is_lan) {
        const uint64_t neighbor = htobe64(id_of(entry.neighbor).system_id);
        write_end_x(out.add<layout::kIsisLanEndX>().set_octets(
                        "neighbor", std::bit_cast<std::array<uint8_t, sizeof neighbor>>(neighbor)),
                    entry, ted_.is_in_set(entry));
      } else {
        write_end_x(out.add<layout::kEndX>(), entry, ted_.is_in_set(entry));
      }
      write_structure(out, entry.structure);
    };
    is_lan ? out.tlv<"IS-IS SRv6 LAN End.X SID">(value) : out.tlv<"SRv6 End.X SID">(value);
  }
}

}  // namespace headend::bgp
