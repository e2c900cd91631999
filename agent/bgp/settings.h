#pragma once

// What a config says under `bgp-ls:`.

#include <algorithm>

#include "agent/base/time.h"
#include "fib/sid.h"

namespace headend::bgp {

inline constexpr size_t kMostPeers = 16;
inline constexpr uint32_t kDefaultAsn = 65000;

enum class Direction : uint8_t { announce, learn };

inline std::string_view name_of(Direction direction) {
  return direction == Direction::announce ? "announce" : "learn";
}

// What is announced, and the values that make its NLRIs ours.
struct Announcement {
  uint32_t asn = kDefaultAsn;
  uint64_t instance_id = 1;
  uint32_t domain_id = 0;
  bool mpls = true;
  bool srv6 = true;
  bool service_sids = true;

  bool has(fib::Plane plane) const { return plane == fib::Plane::mpls ? mpls : srv6; }
  bool operator==(const Announcement&) const = default;
};

// A change of any of this ends the peer's session.
struct PeerSettings {
  std::string name;
  bool is_named_by_address = false;  // the config gives it no name
  Direction direction = Direction::announce;
  fib::SocketAddress address;
  std::string host;                          // if not empty, `address` has only a port
  std::optional<fib::SocketAddress> listen;  // if given, we wait for the peer to connect
  bool takes_anyone = false;                 // only for the lab PCE, which cannot know its peer
  fib::Address source;
  std::string md5_key;
  uint32_t local_asn = kDefaultAsn;
  uint32_t asn = kDefaultAsn;
  fib::Address router_id;  // ours; if not given, it comes from the connection's local address
  uint16_t hold_time = 90;
  Announcement announcement;

  bool is_internal() const { return asn == local_asn; }
  bool operator==(const PeerSettings&) const = default;
};

// The most that we store from one peer.
struct Limits {
  uint32_t nodes = 200'000;
  uint32_t links = 2'000'000;     // each direction counts
  uint32_t prefixes = 4'000'000;  // and SRv6 SIDs
  uint32_t megabytes = 4096;      // an estimate of the memory that they take

  bool operator==(const Limits&) const = default;
};

struct Settings {
  std::vector<PeerSettings> peers;
  Limits limits;
  // PCEP waits at most this long for the topology to be announced or learned.
  Duration topology_wait = std::chrono::seconds(30);
  // After the topology has left, the PCE gets this long to take it in.
  Duration topology_delay = std::chrono::milliseconds(250);

  bool has(Direction direction) const {
    return std::ranges::count(peers, direction, &PeerSettings::direction) > 0;
  }
  bool operator==(const Settings&) const = default;
};

}  // namespace headend::bgp
