// The Node, Prefix and SRv6 SID routes of a node.

#include "agent/bgp/announce/routes.h"

namespace headend::bgp {
namespace {

using layout::kTlv;
using layout::MsdType;

constexpr uint8_t kAreaAddress[] = {0x49, 0x00, 0x01};  // 49.0001, a private one

void write_ranges(Writer& out, const fib::LabelBlock& block) {
  for (const fib::LabelRange& range : block.ranges) {
    out.add<layout::kRangeSize>().set("range size", range.size);
    out.tlv<"SID/Label">([&] { out.add<layout::kLabel>().set("label", range.first); });
  }
}

layout::MetricType metric_type_of(fib::MetricKind kind) {
  if (kind == fib::MetricKind::delay) return layout::MetricType::minimum_delay;
  return kind == fib::MetricKind::te ? layout::MetricType::te : layout::MetricType::igp;
}

// RFC 9351 section 3.
void write_definition(Writer& out, const fib::FlexAlgo& definition) {
  out.tlv<"Flexible Algorithm Definition">([&] {
    out.add<kTlv<"Flexible Algorithm Definition">>()
        .set("algorithm", definition.algorithm)
        .set("metric type", metric_type_of(definition.metric))
        .set("priority", definition.priority);
    if (definition.exclude_any.any()) {
      out.tlv<"Flexible Algorithm Exclude-Any Affinity">(
          [&] { write_affinity(out, definition.exclude_any); });
    }
    if (definition.include_any.any()) {
      out.tlv<"Flexible Algorithm Include-Any Affinity">(
          [&] { write_affinity(out, definition.include_any); });
    }
    if (definition.include_all.any()) {
      out.tlv<"Flexible Algorithm Include-All Affinity">(
          [&] { write_affinity(out, definition.include_all); });
    }
    if (definition.exclude_srlg.empty()) return;
    out.tlv<"Flexible Algorithm Exclude SRLG">([&] {
      for (const uint32_t srlg : definition.exclude_srlg) out.u32(srlg);
    });
  });
}

// RFC 9085 section 2.3.1, with the flags of RFC 8667 section 2.1.
void write_prefix_sid(Writer& out, const fib::SidEntry& sid, bool is_node) {
  out.tlv<"Prefix-SID">([&] {
    out.add<kTlv<"Prefix-SID">>()
        .set_flag("node", is_node)
        .set_flag("no-php", sid.penultimate_hop != fib::PenultimateHop::pop)
        .set_flag("explicit-null", sid.penultimate_hop == fib::PenultimateHop::explicit_null)
        .set("algorithm", sid.algorithm);
    out.add<layout::kIndex>().set("index", sid.index.value_or(0));
  });
}

}  // namespace

// One reason for a node to advertise a prefix. A prefix with several has one route.
struct RouteWriter::AdvertisedPrefix {
  fib::Prefix prefix;
  bool is_address = false;
  const fib::SidEntry* sid = nullptr;
  const fib::Locator* locator = nullptr;
};

void RouteWriter::describe_node(fib::NodeId id, TakeRoute take) {
  if (!ted_.is_up(id)) return;
  route(
      NlriType::node, id_of(id), [](Writer& /*out*/) {},
      [&](Writer& out) { write_node_attribute(out, id); }, take);

  const std::vector<AdvertisedPrefix> prefixes = prefixes_of(id);
  for (auto first = prefixes.begin(); first != prefixes.end();) {
    const auto last = std::find_if(first, prefixes.end(), [&](const AdvertisedPrefix& other) {
      return other.prefix != first->prefix;
    });
    describe_prefix(id, {first, last}, take);
    first = last;
  }
  for (const fib::SidEntry& entry : ted_.sids().without_port(id)) {
    if (!entry.sid.is_label() && is_announced(entry)) describe_srv6_sid(entry, take);
  }
}

void RouteWriter::write_node_attribute(Writer& out, fib::NodeId id) const {
  const fib::Node& node = ted_.node(id);
  if (traits_.is_multi_topology) {
    out.tlv<"Multi-Topology Identifier">([&] {
      for (const uint16_t topology : {kDefaultTopology, kIpv6Topology})
        out.add<layout::kListedTopology>().set("topology", topology);
    });
  }
  write_msds(out, node.msd);
  out.tlv<"Node Flag Bits">().set_flag("overload", node.overload);
  out.tlv<"Node Name">([&] { out.bytes(bytes_of(node.name)); });
  out.tlv<"IS-IS Area Identifier">([&] { out.bytes(kAreaAddress); });
  write_router_ids(out, node);
  if (announcement_.mpls && !node.srgb.ranges.empty()) {
    out.tlv<"SR Capabilities">([&] {
      out.add<kTlv<"SR Capabilities">>().set_flag("mpls-ipv4", true).set_flag("mpls-ipv6", true);
      write_ranges(out, node.srgb);
    });
  }
  out.tlv<"SR Algorithm">([&] {
    const auto& algorithms = ted_.algorithms_of(id);
    out.u8(0);
    for (size_t algorithm = 1; algorithm < algorithms.size(); ++algorithm) {
      if (algorithms[algorithm]) out.u8(static_cast<uint8_t>(algorithm));
    }
  });
  if (announcement_.mpls && !node.srlb.ranges.empty()) {
    out.tlv<"SR Local Block">([&] {
      out.add<kTlv<"SR Local Block">>();
      write_ranges(out, node.srlb);
    });
  }
  if (announcement_.srv6 && (!node.locators.empty() || !node.sids.empty())) {
    out.tlv<"SRv6 Capabilities">();
  }
  write_definitions(out, node);
}

// RFC 8814 section 3. The model has one depth for SRv6, which stands for each of RFC 9352's.
void RouteWriter::write_msds(Writer& out, const fib::Msd& msd) const {
  const std::optional<uint8_t> mpls = announcement_.mpls ? msd.mpls : std::nullopt;
  const std::optional<uint8_t> srv6 = announcement_.srv6 ? msd.srv6 : std::nullopt;
  if (!mpls && !srv6) return;
  const auto write = [&](MsdType type, std::optional<uint8_t> depth) {
    if (depth) out.add<layout::kListedMsd>().set("MSD type", type).set("MSD", *depth);
  };
  out.tlv<"Node MSD">([&] {
    write(MsdType::mpls_imposition, mpls);
    for (const MsdType type : {MsdType::srh_segments_left, MsdType::srh_end_pop,
                               MsdType::srh_encapsulation, MsdType::srh_end_decapsulation}) {
      write(type, srv6);
    }
  });
}

void RouteWriter::write_definitions(Writer& out, const fib::Node& node) const {
  const std::vector<fib::FlexAlgo>& winners = traits_.definitions_of_domain;
  for (const fib::FlexAlgo& own : node.flex_algos) {
    if (std::ranges::count(winners, own.algorithm, &fib::FlexAlgo::algorithm) == 0) {
      write_definition(out, own);
    }
  }
  for (const fib::FlexAlgo& definition : winners) write_definition(out, definition);
}

// In ascending order.
std::vector<RouteWriter::AdvertisedPrefix> RouteWriter::prefixes_of(fib::NodeId id) const {
  const fib::Node& node = ted_.node(id);
  std::vector<AdvertisedPrefix> prefixes;
  for (const fib::Address& address : node.addresses) {
    prefixes.push_back({.prefix = fib::Prefix::host(address), .is_address = true});
  }
  for (const fib::NodePrefix& one : node.prefixes) prefixes.push_back({one.prefix});
  for (const fib::SidEntry& entry : ted_.sids().without_port(id)) {
    if (!entry.index || !entry.prefix.address || !is_announced(entry)) continue;
    prefixes.push_back({.prefix = entry.prefix, .sid = &entry});
  }
  for (const fib::Locator& locator : node.locators) {
    if (announcement_.srv6) prefixes.push_back({.prefix = locator.prefix, .locator = &locator});
  }
  for (const fib::Port port : ted_.ports_of(id)) {
    for (const fib::Prefix& address : ted_.end(port).addresses) {
      if (address.is_host() || address.address.is_link_local() || ted_.has_failed(port)) continue;
      prefixes.push_back({address});
    }
  }
  for (AdvertisedPrefix& one : prefixes) one.prefix = one.prefix.subnet();
  std::ranges::stable_sort(prefixes, {}, &AdvertisedPrefix::prefix);
  return prefixes;
}

void RouteWriter::describe_prefix(fib::NodeId id, std::span<const AdvertisedPrefix> claims,
                                  TakeRoute take) {
  const fib::Prefix& prefix = claims.front().prefix;
  const bool is_address = std::ranges::any_of(claims, &AdvertisedPrefix::is_address);
  // RFC 9352 section 6: the A flag never goes with the N flag. A link's subnet has neither.
  const auto has_sids = [](const AdvertisedPrefix& one) {
    return one.sid != nullptr || one.locator != nullptr;
  };
  const bool is_anycast =
      !is_address && std::ranges::any_of(claims, has_sids) && ted_.has_several_advertisers(prefix);
  const auto descriptors = [&](Writer& out) {
    write_topology(out, prefix.address.family());
    out.tlv<"IP Reachability Information">([&] {
      out.add<kTlv<"IP Reachability Information">>().set("prefix length", prefix.length);
      out.bytes(prefix.address.bytes().first((prefix.length + 7) / 8));
    });
  };
  // The model has no prefix metrics, so each is 0.
  const auto attribute = [&](Writer& out) {
    out.tlv<"Prefix Metric">();
    for (const AdvertisedPrefix& claim : claims) {
      if (claim.sid != nullptr) write_prefix_sid(out, *claim.sid, is_address);
    }
    for (const AdvertisedPrefix& claim : claims) {
      if (claim.locator == nullptr) continue;
      out.tlv<"SRv6 Locator">().set("algorithm", claim.locator->algorithm);
    }
    out.tlv<"Prefix Attribute Flags">()
        .set_flag("node", is_address)
        .set_flag("anycast", is_anycast);
  };
  route(prefix.address.is_v6() ? NlriType::ipv6_prefix : NlriType::ipv4_prefix, id_of(id),
        descriptors, attribute, take);
}

// RFC 9514 sections 6 to 8.
void RouteWriter::describe_srv6_sid(const fib::SidEntry& entry, TakeRoute take) {
  const auto descriptors = [&](Writer& out) {
    write_topology(out, fib::Family::v6);
    out.tlv<"SRv6 SID Information">().set_octets("SID", entry.sid.address().bytes());
  };
  const auto attribute = [&](Writer& out) {
    out.tlv<"SRv6 Endpoint Behavior">()
        .set("behavior", entry.behavior)
        .set("algorithm", entry.algorithm);
    write_structure(out, entry.structure);
  };
  route(NlriType::srv6_sid, id_of(entry.owner), descriptors, attribute, take);
}

}  // namespace headend::bgp
