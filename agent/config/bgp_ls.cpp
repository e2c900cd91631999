#include <fmt/core.h>

#include "agent/bgp/layout.h"
#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"

namespace headend::config {
namespace {

std::optional<uint32_t> read_asn(const Field& field) {
  const auto asn = field.number<uint32_t>(1);
  if (asn == bgp::kAsTrans) field.fail("AS 23456 only stands in for four-octet numbers");
  return asn;
}

bgp::Limits read_bgp_limits(const Field& field) {
  field.allow({"nodes", "links", "prefixes", "megabytes"});
  bgp::Limits limits;
  set_if_given(limits.nodes, field["nodes"].number<uint32_t>(1));
  set_if_given(limits.links, field["links"].number<uint32_t>(1));
  set_if_given(limits.prefixes, field["prefixes"].number<uint32_t>(1));
  set_if_given(limits.megabytes, field["megabytes"].number<uint32_t>(1));
  return limits;
}

void read_planes(const Field& field, bgp::Announcement& announcement) {
  if (!field.is_given()) return;
  announcement.mpls = announcement.srv6 = false;
  if (field.items().empty()) field.fail("list mpls, srv6 or both");
  for (const Field& item : field.items()) {
    if (const auto plane = read_plane(item)) {
      (*plane == fib::Plane::mpls ? announcement.mpls : announcement.srv6) = true;
    }
  }
}

// A port alone is on every address of the peer's family.
std::optional<fib::SocketAddress> read_listen(const Field& field, const fib::Address& peer) {
  const auto text = field.text();
  if (!text) return std::nullopt;
  if (text->find_first_not_of("0123456789") == std::string::npos) {
    return fib::SocketAddress{fib::Address::unspecified(peer.family()),
                              field.number<uint16_t>(1).value_or(bgp::kPort)};
  }
  const auto address = fib::SocketAddress::parse(*text, bgp::kPort);
  if (!address || address->port == 0) {
    field.fail(fmt::format("\"{}\" is not a port, or an address and a port", *text));
  } else if (peer && address->address.family() != peer.family()) {
    field.fail("it is not of the peer's address family");
  }
  return address;
}

bgp::PeerSettings read_bgp_peer(const Field& field, bgp::PeerSettings peer) {
  field.allow({"name", "address", "port", "direction", "planes", "service-sids", "asn",
               "source-address", "hold-time", "md5-key-file", "listen"});
  peer.name = read_name(field["name"], lsp::kLongestTitle).value_or("");
  const Remote remote = read_remote(field.required("address"), field["port"], bgp::kPort);
  peer.address = remote.socket;
  peer.host = remote.host;
  set_if_given(peer.direction, field.required("direction")
                                   .choice<bgp::Direction>({{"announce", bgp::Direction::announce},
                                                            {"learn", bgp::Direction::learn}}));
  set_if_given(peer.asn, read_asn(field["asn"]));
  set_if_given(peer.source, field["source-address"].address());
  set_if_given(peer.hold_time, field["hold-time"].number<uint16_t>());
  set_if_given(peer.md5_key, read_md5_key(field["md5-key-file"]));
  set_if_given(peer.announcement.service_sids, field["service-sids"].boolean());
  read_planes(field["planes"], peer.announcement);
  peer.listen = read_listen(field["listen"], peer.address.address);

  // RFC 4271 section 4.2.
  if (peer.hold_time == 1 || peer.hold_time == 2)
    field["hold-time"].fail("it must be 0, or at least 3");
  if (peer.source && peer.address.address &&
      peer.source.family() != peer.address.address.family()) {
    field["source-address"].fail("it is not of the peer's address family");
  }
  if (!peer.host.empty() && peer.listen)
    field["address"].fail("with `listen`, the peer is known by its address, not by a host name");
  if (peer.source && peer.listen)
    field["source-address"].fail("with `listen`, the peer connects to us");
  for (const char* key : {"planes", "service-sids"}) {
    if (field[key] && peer.direction == bgp::Direction::learn)
      field[key].fail("it is for `direction: announce`");
  }
  return peer;
}

// What all peers have in common.
bgp::PeerSettings read_bgp_defaults(const Field& field, const Sources& sources) {
  bgp::PeerSettings peer;
  set_if_given(peer.local_asn, read_asn(field["asn"]));
  set_if_given(peer.local_asn, sources.asn);
  peer.asn = peer.announcement.asn = peer.local_asn;
  set_if_given(peer.router_id, field["router-id"].address());
  if (peer.router_id && (peer.router_id.is_v6() || peer.router_id.is_unspecified())) {
    field["router-id"].fail("it must be an IPv4 address other than 0.0.0.0");
  }
  set_if_given(peer.announcement.instance_id, field["instance-id"].number<uint64_t>());
  set_if_given(peer.announcement.domain_id, field["domain-id"].number<uint32_t>());
  return peer;
}

void name_and_check(std::vector<std::pair<bgp::PeerSettings, Field>>& peers) {
  for (size_t i = 0; i < peers.size(); ++i) {
    bgp::PeerSettings& peer = peers[i].first;
    const Field& place = peers[i].second;
    const fib::Address& address = peer.address.address;
    const Remote remote{peer.address, peer.host};
    if (!remote) continue;
    const auto has_address = [&](const auto& other) {
      return other.first.address.address == address && other.first.host == peer.host;
    };
    if (peer.name.empty()) {
      peer.is_named_by_address = true;
      peer.name = std::ranges::count_if(peers, has_address) == 1 ? remote.without_port()
                                                                 : remote.to_string();
      const auto is_opposite = [&](const auto& other) {
        return Remote{other.first.address, other.first.host} == remote &&
               other.first.direction != peer.direction;
      };
      if (std::ranges::any_of(peers, is_opposite))
        peer.name += fmt::format("-{}", name_of(peer.direction));
    }
    for (const auto& [earlier, earlier_place] : std::span(peers).first(i)) {
      if (earlier.name == peer.name) {
        place.fail(fmt::format("two BGP peers are called {}; give each its own name", peer.name));
      } else if (peer.listen && earlier.listen == peer.listen &&
                 earlier.address.address == address) {
        place.fail(fmt::format("it cannot be told from {}, which has the same address and `listen`",
                               earlier.name));
      }
    }
  }
}

}  // namespace

bgp::Settings read_bgp_ls(const Field& field, const Sources& sources,
                          const std::vector<lsp::PeerSettings>& pces) {
  field.allow({"asn", "router-id", "instance-id", "domain-id", "peers", "limits", "topology-wait",
               "topology-delay"});
  bgp::Settings settings{.limits = read_bgp_limits(field["limits"])};
  bgp::PeerSettings defaults = read_bgp_defaults(field, sources);
  for (const lsp::PeerSettings& pce : pces) {
    set_if_given(settings.topology_delay, pce.bgp.topology_delay);
    if (!pce.bgp.takes_service_sids) defaults.announcement.service_sids = false;
  }
  set_if_given(settings.topology_delay, field["topology-delay"].seconds());
  set_if_given(settings.topology_wait, field["topology-wait"].seconds());
  set_if_given(settings.topology_wait, sources.topology_wait);

  std::vector<std::pair<bgp::PeerSettings, Field>> peers;
  for (const Field& item : field["peers"].items())
    peers.emplace_back(read_bgp_peer(item, defaults), item);
  for (const auto direction : {bgp::Direction::announce, bgp::Direction::learn}) {
    const auto& addresses = direction == bgp::Direction::learn ? sources.learn : sources.announce;
    if (addresses.empty()) continue;
    std::erase_if(peers, [&](const auto& peer) { return peer.first.direction == direction; });
    for (const auto& [address, host] : addresses) {
      bgp::PeerSettings& peer = peers.emplace_back(defaults, field).first;
      peer.direction = direction;
      peer.address = address;
      peer.host = host;
      if (!host.empty() || sources.source_address.family() == address.address.family())
        peer.source = sources.source_address;
    }
  }
  if (peers.size() > bgp::kMostPeers) {
    field["peers"].fail(fmt::format("there can be at most {} BGP peers", bgp::kMostPeers));
    return settings;
  }
  name_and_check(peers);
  for (auto& [peer, place] : peers) {
    if (peer.direction == bgp::Direction::learn) peer.announcement = {};
    settings.peers.push_back(std::move(peer));
  }
  return settings;
}

void give_router_id(const lsp::Identity& headend, bgp::Settings& settings) {
  const auto ipv4 = std::ranges::find(headend.addresses, fib::Family::v4, &fib::Address::family);
  if (ipv4 == headend.addresses.end()) return;
  for (bgp::PeerSettings& peer : settings.peers) {
    if (!peer.router_id) peer.router_id = *ipv4;
  }
}

}  // namespace headend::config
