#pragma once

#include "fib/behavior.h"
#include "fib/sid.h"

namespace headend::fib {

// RFC 8664 section 4.3.1.
enum class NaiType : uint8_t {
  none,
  ipv4_node,
  ipv6_node,
  ipv4_adjacency,
  ipv6_adjacency,
  unnumbered_adjacency,
  link_local_adjacency,
};

// Node or Adjacency Identifier. A node's address is in `local`.
struct Nai {
  NaiType type = NaiType::none;
  Address local;
  Address remote;
  uint32_t local_interface = 0;
  uint32_t remote_interface = 0;

  static Nai node(const Address& address);
  static Nai adjacency(const Address& local, const Address& remote);

  explicit operator bool() const { return type != NaiType::none; }
  bool is_adjacency() const { return type > NaiType::ipv6_node; }
  bool has_interfaces() const { return type > NaiType::ipv6_adjacency; }
  Family family() const;
  std::string to_string() const;
  bool operator==(const Nai&) const = default;
};

// One hop as a PCE or the config gives it: a SID, an index or neither, and perhaps an NAI.
struct Segment {
  Plane plane = Plane::mpls;
  bool loose = false;
  bool verify = false;
  Sid sid;
  std::optional<uint32_t> index;
  std::optional<uint8_t> algorithm;    // RFC 9933
  std::optional<uint16_t> entry_bits;  // TC, S and TTL, where the PCE chose them
  Behavior behavior = Behavior::opaque;
  std::optional<SidStructure> structure;
  Nai nai;

  static Segment of(const Sid& sid) { return {.plane = sid.plane(), .sid = sid}; }
  bool is_plain_label() const { return sid.is_label() && !nai && !entry_bits && !algorithm; }
  std::string to_string() const;
  bool operator==(const Segment&) const = default;
};

using Segments = absl::InlinedVector<Segment, 6>;

}  // namespace headend::fib
