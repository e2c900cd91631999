#include "agent/bgp/link_state/nlri.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"

namespace headend::bgp {
namespace {

using layout::fields_of;
using layout::kTlvType;
using wire::Malformed;

constexpr size_t kTlvsStart = Tlv::kHeaderSize + layout::kNlriHeader.size;

// RFC 9552 section 8.2.2.
void require_fit(const Tlv& tlv) {
  const layout::TlvRow* row = layout::find_tlv(tlv.type);
  if (row == nullptr || fits(*row, tlv.value)) return;
  throw Malformed(tlv.offset, fmt::format("{} cannot have {} bytes", row->name, tlv.value.size()));
}

NodeDescriptor read_node_descriptor(const Tlv& tlv, Nlri& nlri) {
  constexpr uint16_t kFirstType = kTlvType<"Autonomous System">;
  NodeDescriptor node;
  uint32_t seen = 0;
  int last_type = -1;
  for_each_tlv(tlv.value, [&](const Tlv& part) {
    require_fit(part);
    const uint32_t bit =
        part.type >= kFirstType && part.type < kFirstType + 32 ? 1U << (part.type - kFirstType) : 0;
    if (part.type == last_type || (seen & bit) != 0) {
      throw Malformed(tlv.offset, fmt::format("a node descriptor has TLV {} twice", part.type));
    }
    seen |= bit;
    nlri.is_in_order &= std::exchange(last_type, part.type) < part.type;
    if (part.type == kTlvType<"Autonomous System">) node.asn = number_in(part.value);
    const bool is_id = nlri.protocol == Protocol::bgp ? part.type == kTlvType<"BGP Router-ID">
                                                      : part.type == kTlvType<"IGP Router-ID">;
    if (is_id) node.id = part.value;
  });
  return node;
}

// RFC 9552 section 5.2.3.2.
fib::Prefix read_reachability(const Tlv& tlv, NlriType type) {
  const size_t size = type == NlriType::ipv6_prefix ? 16 : 4;
  const auto length =
      fields_of<"IP Reachability Information">(tlv).number<uint8_t>("prefix length");
  const ByteView given = tlv.value.subspan(1);
  if (given.size() > size) {
    throw Malformed(tlv.offset, fmt::format("an IPv4 prefix cannot have {} bytes", given.size()));
  }
  fib::Address::Wide bytes{};
  std::ranges::copy(given, bytes.begin());
  return {fib::Address::from_bytes(ByteView(bytes).first(size)).masked(length), length};
}

void read_descriptor(const Tlv& tlv, Nlri& nlri) {
  const auto address = [&] {
    const auto value = fib::Address::from_bytes(tlv.value);
    return value.is_unspecified() ? fib::Address() : value;
  };
  switch (tlv.type) {
    case kTlvType<"Local Node Descriptors">: nlri.local = read_node_descriptor(tlv, nlri); break;
    case kTlvType<"Remote Node Descriptors">: nlri.remote = read_node_descriptor(tlv, nlri); break;
    case kTlvType<"Link Local/Remote Identifiers">:
      nlri.interface.id = fields_of<"Link Local/Remote Identifiers">(tlv).number("local");
      nlri.neighbor.id = fields_of<"Link Local/Remote Identifiers">(tlv).number("remote");
      break;
    case kTlvType<"IPv4 Interface Address">: nlri.interface.ipv4 = address(); break;
    case kTlvType<"IPv4 Neighbor Address">: nlri.neighbor.ipv4 = address(); break;
    case kTlvType<"IPv6 Interface Address">: nlri.interface.ipv6 = address(); break;
    case kTlvType<"IPv6 Neighbor Address">: nlri.neighbor.ipv6 = address(); break;
    case kTlvType<"Multi-Topology Identifier">:
      if (tlv.value.empty()) break;
      nlri.topology = wire::FieldReader<layout::kListedTopology>(tlv.value).number("topology");
      break;
    case kTlvType<"OSPF Route Type">: nlri.ospf_route_type = tlv.value[0]; break;
    case kTlvType<"IP Reachability Information">:
      if (nlri.type != NlriType::ipv4_prefix && nlri.type != NlriType::ipv6_prefix) break;
      nlri.prefix = read_reachability(tlv, nlri.type);
      break;
    case kTlvType<"SRv6 SID Information">:
      if (nlri.type == NlriType::srv6_sid) nlri.prefix = fib::Prefix::host(address());
      break;
    default: break;
  }
}

void require_mandatory_parts(const Nlri& nlri) {
  if (nlri.local.id.empty() || (nlri.type == NlriType::link && nlri.remote.id.empty())) {
    throw Malformed(0, "it does not give a node's router ID");
  }
  if (nlri.type != NlriType::node && nlri.type != NlriType::link && !nlri.prefix.address) {
    throw Malformed(0, nlri.type == NlriType::srv6_sid ? "it has no SID" : "it has no prefix");
  }
}

// RFC 9552 section 5.1: by type, then by length, then by value, which is the order of their bytes.
void sort_tlvs(std::span<uint8_t> list) {
  std::vector<Bytes> tlvs;
  for_each_tlv(list,
               [&](const Tlv& tlv) { tlvs.emplace_back(tlv.whole().begin(), tlv.whole().end()); });
  std::ranges::sort(tlvs);
  auto next = list.begin();
  for (const Bytes& tlv : tlvs) next = std::ranges::copy(tlv, next).out;
}

}  // namespace

Nlri decode_nlri(ByteView bytes) {
  wire::Reader reader(bytes.subspan(Tlv::kHeaderSize), "NLRI", Tlv::kHeaderSize);
  const auto header = wire::FieldReader<layout::kNlriHeader>::take(reader);
  Nlri nlri{type_of_nlri(bytes), header.number<Protocol>("protocol"),
            number_in(header.octets("identifier"))};
  uint16_t last_type = 0;
  while (!reader.done()) {
    const Tlv tlv = take_tlv(reader);
    require_fit(tlv);
    nlri.is_in_order &= std::exchange(last_type, tlv.type) <= tlv.type;
    read_descriptor(tlv, nlri);
  }
  require_mandatory_parts(nlri);
  return nlri;
}

std::optional<Nlri> check_nlri(const Tlv& frame, Report report) {
  const std::string_view name = name_of(NlriType{frame.type});
  if (name.empty()) return std::nullopt;
  try {
    const Nlri nlri = decode_nlri(frame.whole());
    // Only a speaker that passes routes on must discard these (RFC 9552 section 5.1).
    if (!nlri.is_in_order) {
      report(rule::kTlvOrder, fmt::format("the TLVs of an NLRI ({}) do not ascend", name));
    }
    return nlri;
  } catch (const Malformed& malformed) {
    report(rule::kNlriSyntax, fmt::format("an NLRI ({}) is malformed: {}", name, malformed.what()));
    return std::nullopt;
  }
}

Bytes in_ascending_order(ByteView nlri) {
  Bytes bytes(nlri.begin(), nlri.end());
  const std::span<uint8_t> list = std::span(bytes).subspan(kTlvsStart);
  for_each_tlv(list, [&](const Tlv& tlv) {
    if (tlv.type != kTlvType<"Local Node Descriptors"> &&
        tlv.type != kTlvType<"Remote Node Descriptors">) {
      return;
    }
    sort_tlvs(list.subspan(tlv.offset + Tlv::kHeaderSize, tlv.value.size()));
  });
  sort_tlvs(list);
  return bytes;
}

size_t& NlriCounts::of(NlriType type) {
  if (type == NlriType::node) return nodes;
  if (type == NlriType::link) return links;
  return type == NlriType::srv6_sid ? srv6_sids : prefixes;
}

std::string NlriCounts::to_string() const {
  return fmt::format("{}, {}, {}{}", counted(nodes, "node", "nodes"),
                     counted(links, "half-link", "half-links"),
                     counted(prefixes, "prefix", "prefixes"),
                     srv6_sids == 0 ? "" : ", " + counted(srv6_sids, "SRv6 SID", "SRv6 SIDs"));
}

}  // namespace headend::bgp
