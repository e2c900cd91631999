#include "agent/config/import/numbering.h"

#include <algorithm>

namespace headend::config {
namespace {

constexpr uint32_t kIpv4RouterIds = 0x0a000000;          // 10.0.0.0
constexpr uint32_t kIpv4Links = 0x0a800000;              // 10.128.0.0
constexpr uint64_t kIpv6RouterIds = 0x20010db800000000;  // 2001:db8::
constexpr uint64_t kIpv6Links = 0x20010db800010000;      // 2001:db8:1::
constexpr uint64_t kFirstSidBlock = 0xfcbbbb00;          // fcbb:bb00::/32
constexpr uint8_t kLocatorBits = 48;
// RFC 9800 section 5: the CSIDs of a block are split into global ones and local ones.
constexpr uint32_t kFirstLocalCsid = 0xe000;
constexpr uint32_t kNodesInBlock = kFirstLocalCsid - 1;
constexpr uint32_t kMostAdjacencies = 0xffff - kFirstLocalCsid;

fib::Address ipv4(uint64_t number) { return fib::Address::from_number(fib::Family::v4, number); }

fib::Address ipv6(uint64_t high, uint64_t low) {
  return fib::Address::from_number(fib::Family::v6, absl::MakeUint128(high, low));
}

// Places count from 0.
fib::Address srv6_sid(uint32_t place, uint32_t function) {
  const uint64_t block = kFirstSidBlock + place / kNodesInBlock;
  const uint64_t node = place % kNodesInBlock + 1;
  return ipv6(block << 32 | node << 16 | function, 0);
}

void number_node(fib::Node& node, uint32_t place, uint32_t ipv6_offset, const fib::Domain& domain) {
  const uint32_t number = place + 1;
  node.addresses = {ipv4(kIpv4RouterIds + number), ipv6(kIpv6RouterIds, number)};
  node.srgb = domain.srgb;
  node.srlb = domain.srlb;
  node.index = number;
  node.prefixes = {{fib::Prefix::host(node.addresses[1]), ipv6_offset + number}};
  node.locators = {{{srv6_sid(place, 0), kLocatorBits}}};
  node.sids = {{srv6_sid(place, 0), fib::Behavior::end_next_csid}};
}

}  // namespace

void assign_addresses_and_sids(fib::Topology& topology, Notes& notes) {
  const auto count = static_cast<uint32_t>(topology.nodes.size());
  const uint32_t ipv6_offset = (count / 1000 + 1) * 1000;
  fib::LabelRange& srgb = topology.domain.srgb.ranges.front();
  srgb.size = std::max(srgb.size, 2 * ipv6_offset);

  struct Counter {
    uint32_t place;
    uint32_t interfaces = 0;
  };
  HashMap<std::string, Counter> counters;
  for (uint32_t place = 0; place < count; ++place) {
    number_node(topology.nodes[place], place, ipv6_offset, topology.domain);
    counters.emplace(topology.nodes[place].name, Counter{place});
  }

  uint64_t host = 0;
  for (fib::Link& link : topology.links) {
    for (fib::LinkEnd& end : link.ends) {
      Counter& node = counters.at(end.node);
      const uint32_t interface = ++node.interfaces;
      end.interface = fmt::format("eth{}", interface);
      end.addresses = {{ipv4(kIpv4Links + host), 31}, {ipv6(kIpv6Links, host), 127}};
      ++host;
      if (interface <= kMostAdjacencies) {
        // Labels above the SRGB leave the SRLB free for binding SIDs.
        end.sids = {{fib::Sid::mpls(srgb.first + srgb.size + interface)},
                    {.sid = fib::Sid::srv6(srv6_sid(node.place, kFirstLocalCsid + interface)),
                     .behavior = fib::Behavior::end_x_next_csid}};
      } else if (interface == kMostAdjacencies + 1) {
        notes.add("{}: only its first {} links have adjacency SIDs", end.node, kMostAdjacencies);
      }
    }
  }
}

}  // namespace headend::config
