#include "fib/forwarding/packet.h"

#include <fmt/core.h>

#include <algorithm>

#include "fib/octets.h"

namespace headend::fib {
namespace {

constexpr size_t kLabelSize = 4;
constexpr size_t kIpv4Size = 20;
constexpr size_t kIpv6Size = 40;
constexpr size_t kSrhFixedSize = 8;
constexpr size_t kJumboSize = 9216;

constexpr std::string_view kText = "headend trace probe.";  // long enough to need no padding
constexpr size_t kUdpSize = 8 + kText.size();
constexpr uint32_t kFirstDynamicPort = 49152;
constexpr uint32_t kDiscardPort = 9;

constexpr uint8_t kUdp = 17;
constexpr uint8_t kRoutingHeader = 43;
constexpr uint8_t kSegmentRouting = 4;

// How the layer below names a header.
struct ProtocolNumbers {
  uint16_t ether_type;
  uint8_t protocol;
};
constexpr ProtocolNumbers kIpv4{0x0800, 4};
constexpr ProtocolNumbers kIpv6{0x86dd, 41};
constexpr ProtocolNumbers kMpls{0x8847, 137};

// What is outermost once only `depth` headers are left.
ProtocolNumbers numbers_at(const Packet& packet, size_t depth) {
  if (depth == 0) return packet.destination.is_v6() ? kIpv6 : kIpv4;
  return packet.headers[depth - 1].active().is_label() ? kMpls : kIpv6;
}

void put_udp(Octets& out, const Packet& packet, uint16_t sum) {
  put(out, kFirstDynamicPort + packet.flow % (0x10000 - kFirstDynamicPort), 2);
  put(out, kDiscardPort, 2);
  put(out, kUdpSize, 2);
  put(out, sum, 2);
  for (const char letter : kText) out.push_back(static_cast<uint8_t>(letter));
}

// The pseudo-headers of IPv4 and IPv6 differ only in order and zeros, which a sum ignores.
uint16_t udp_checksum(const Packet& packet) {
  Octets covered;
  put(covered, packet.source.bytes());
  put(covered, packet.destination.bytes());
  put(covered, kUdp, 2);
  put(covered, kUdpSize, 2);
  put_udp(covered, packet, 0);
  const uint16_t sum = checksum(covered);
  return sum == 0 ? 0xffff : sum;
}

void put_ipv4(Octets& out, const Packet& packet, uint16_t sum) {
  put(out, 0x4500, 2);
  put(out, kIpv4Size + kUdpSize, 2);
  put(out, 0x4000, 4);  // identification 0, don't fragment
  put(out, packet.ttl, 1);
  put(out, kUdp, 1);
  put(out, sum, 2);
  put(out, packet.source.bytes());
  put(out, packet.destination.bytes());
}

void put_ipv6(Octets& out, const Header& header, uint32_t flow, size_t length, uint8_t next) {
  put(out, 6U << 28 | (flow & 0xfffff), 4);
  put(out, length, 2);
  put(out, header.listed == 0 ? next : kRoutingHeader, 1);
  put(out, header.ttl, 1);
  put(out, header.source.bytes());
  put(out, header.active().address().bytes());
  if (header.listed == 0) return;

  // RFC 8754 section 2.
  put(out, next, 1);
  put(out, 2 * header.listed, 1);
  put(out, kSegmentRouting, 1);
  put(out, header.segments_left(), 1);
  put(out, header.listed - 1, 1);
  put(out, 0, 3);  // flags and tag
  for (const Address& segment : header.segments()) put(out, segment.bytes());
}

void put_payload(Octets& out, const Packet& packet) {
  if (packet.destination.is_v6()) {
    const Header header{{Sid::srv6(packet.destination)}, packet.ttl, packet.source};
    put_ipv6(out, header, packet.flow, kUdpSize, kUdp);
  } else {
    Octets unsummed;
    put_ipv4(unsummed, packet, 0);
    put_ipv4(out, packet, checksum(unsummed));
  }
  put_udp(out, packet, udp_checksum(packet));
}

void put_mac(Octets& out, NodeId node) {
  put(out, 0x0200, 2);
  put(out, node + 1, 4);
}

}  // namespace

std::vector<Address> Header::segments() const {
  std::vector<Address> addresses;
  addresses.reserve(listed);
  for (size_t i = 1; i <= listed; ++i) addresses.push_back(sids[sids.size() - i].address());
  return addresses;
}

size_t Header::size() const {
  if (active().is_label()) return kLabelSize;
  return kIpv6Size + (listed == 0 ? 0 : kSrhFixedSize + 16 * listed);
}

void Packet::push_labels(std::span<const Sid> labels) {
  for (size_t i = labels.size(); i-- > 0;) headers.push_back({{labels[i]}, outer_ttl()});
}

void Packet::encapsulate(const Address& from, std::span<const Sid> sids, bool reduced) {
  if (sids.empty()) return;
  Header header{.cursor = {sids.front()}, .ttl = outer_ttl(), .source = from};
  for (const Sid& sid : sids) header.sids.push_back(sid);
  header.listed = sids.size() - (reduced || sids.size() == 1 ? 1 : 0);
  headers.push_back(std::move(header));
}

void Packet::pop() {
  const uint8_t left = outer_ttl();
  headers.pop_back();
  outer_ttl() = left;
}

size_t Packet::size() const {
  size_t total = (destination.is_v6() ? kIpv6Size : kIpv4Size) + kUdpSize;
  for (const Header& header : headers) total += header.size();
  return total;
}

bool Packet::fits() const {
  return size() <= kJumboSize && std::ranges::all_of(headers, [](const Header& header) {
           return header.listed <= kMaxSrhSegments;
         });
}

std::string Packet::headers_to_string() const {
  std::string text;
  for (auto header = headers.rbegin(); header != headers.rend(); ++header) {
    if (header != headers.rbegin() &&
        !(header->active().is_label() && header[-1].active().is_label()))
      text += "| ";
    text += header->active().to_string() + " ";
    const std::vector<Address> segments = header->segments();
    for (size_t i = 0; i < segments.size(); ++i) {
      text += (i == 0 ? "(" : ", ") + segments[i].to_string();
    }
    if (!segments.empty()) text += fmt::format("; SL={}) ", header->segments_left());
  }
  if (!text.empty()) text.pop_back();
  return text;
}

std::vector<uint8_t> frame_of(const Packet& packet, NodeId from, NodeId to) {
  Octets out;
  put_mac(out, to);
  put_mac(out, from);
  put(out, numbers_at(packet, packet.headers.size()).ether_type, 2);
  const size_t end = out.size() + packet.size();
  for (size_t depth = packet.headers.size(); depth-- > 0;) {
    const Header& header = packet.headers[depth];
    const uint8_t next = numbers_at(packet, depth).protocol;
    if (header.active().is_label()) {
      const uint32_t bottom = next == kMpls.protocol ? 0 : 1;
      put(out, header.active().label() << 12 | bottom << 8 | header.ttl, 4);
    } else {
      put_ipv6(out, header, packet.flow, end - out.size() - kIpv6Size, next);
    }
  }
  put_payload(out, packet);
  return out;
}

}  // namespace headend::fib
