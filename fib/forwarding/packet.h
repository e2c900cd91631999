#pragma once

// A traced packet: a UDP datagram under any stack of MPLS labels and SRv6 encapsulations.

#include "fib/forwarding/cursor.h"

namespace headend::fib {

inline constexpr uint8_t kInitialTtl = 255;
inline constexpr size_t kMaxSrhSegments = 127;  // Hdr Ext Len has 8 bits, and a segment adds 2

// A label, or an outer IPv6 header with its SRH.
struct Header {
  Cursor cursor;
  uint8_t ttl = kInitialTtl;
  // The rest is for SRv6.
  Address source;
  SidList sids;                // in the order of travel
  size_t listed = 0;           // how many of the last of them the SRH holds; 0: there is no SRH
  std::vector<size_t> joints;  // where the SIDs of another list begin

  const Sid& active() const { return cursor.active; }
  // The SRH's Segment List, last segment first.
  std::vector<Address> segments() const;
  size_t segments_left() const { return sids.empty() ? 0 : sids.size() - 1 - cursor.position; }
  size_t size() const;
  bool operator==(const Header&) const = default;
};

struct Packet {
  Address source;
  Address destination;
  uint32_t flow = 0;  // sets the UDP source port and the IPv6 flow label
  uint8_t ttl = kInitialTtl;
  std::vector<Header> headers;  // innermost first

  // TTLs follow the uniform model: each header takes over that of the one before it.
  uint8_t& outer_ttl() { return headers.empty() ? ttl : headers.back().ttl; }
  void push_labels(std::span<const Sid> labels);
  // H.Encaps or H.Encaps.Red (RFC 8986 section 5). A single segment needs no SRH.
  void encapsulate(const Address& from, std::span<const Sid> sids, bool reduced);
  void pop();

  // In bytes, without the Ethernet header.
  size_t size() const;
  // False for more than a jumbo frame or an SRH can hold.
  bool fits() const;
  // "16004 2", or in RFC 8986's notation "fc00:2:: (fc00:4::, fc00:2::; SL=1)".
  std::string headers_to_string() const;
};

// The packet as an Ethernet frame. A node's MAC address is 02:00 and its ID plus one.
std::vector<uint8_t> frame_of(const Packet& packet, NodeId from, NodeId to);

}  // namespace headend::fib
