#include "agent/bgp/dissect.h"

#include <fmt/core.h>

#include "agent/base/wire/dissector.h"
#include "agent/bgp/link_state/attribute.h"
#include "agent/bgp/link_state/nlri.h"
#include "agent/bgp/update.h"

namespace headend::bgp {
namespace {

using Dissector = wire::Dissector<wire::Reader, layout::NoCodepoints>;
using layout::Attribute;
using layout::Tail;
using wire::Node;

Node part_node(Node::Kind kind, std::string_view name, size_t offset, uint64_t type) {
  return {kind, std::string(name.empty() ? "unknown" : name), offset, 0, type};
}

void read_list(Dissector& value, const layout::Layout* repeated) {
  while (repeated != nullptr && !value.reader().done()) value.read(*repeated);
}

// Follows the TLVs of an NLRI or of the BGP-LS Attribute. Some flags depend on the protocol.
class TlvDissector {
 public:
  explicit TlvDissector(Protocol protocol) : protocol_(protocol) {}

  void read_tlvs(Dissector& parent, NlriType nlri = NlriType::node) {
    // No TLV nests deeper, and a peer's must not exhaust the stack.
    constexpr int kDeepest = 3;
    if (depth_ == kDeepest) return;
    ++depth_;
    parent.repeat([&] { read_tlv(parent, nlri); });
    --depth_;
  }

 private:
  void read_tlv(Dissector& parent, NlriType nlri) {
    const Tlv tlv = take_tlv(parent.reader());
    const layout::TlvRow* row = layout::find_tlv(tlv.type);
    parent.part(part_node(Node::Kind::tlv, row != nullptr ? row->name : "", tlv.offset, tlv.type),
                tlv.reader(), [&](Dissector& value) {
                  if (row == nullptr) return;
                  if (!fits(*row, tlv.value))
                    throw std::runtime_error("it is not valid with this length");
                  value.read(row->fields_in(protocol_));
                  read_tail(value, *row, tlv.value, nlri);
                });
  }

  void read_tail(Dissector& value, const layout::TlvRow& row, ByteView whole, NlriType nlri) {
    const size_t rest = value.reader().remaining();
    switch (row.tail) {
      case Tail::nothing:
      case Tail::anything: return;
      case Tail::list: return read_list(value, row.repeated);
      case Tail::sub_tlvs: return read_tlvs(value);
      case Tail::neighbor_sid:
        value.read_field(wire::octets("neighbor", rest > 8 ? 6 : 4, igp_id_text));
        [[fallthrough]];
      case Tail::sid: value.read(rest % 2 == 0 ? layout::kIndex : layout::kLabel); return;
      case Tail::ranges:
        while (!value.reader().done()) {
          value.read(layout::kRangeSize);
          read_tlv(value, nlri);
        }
        return;
      case Tail::metric: return value.read_field(wire::number("metric", 8 * rest));
      case Tail::igp_id: return value.read_field(wire::octets("ID", rest, igp_id_text));
      case Tail::prefix:
        return value.read_field(
            wire::octets("prefix", rest,
                         nlri == NlriType::ipv4_prefix && rest <= 4 ? ipv4_prefix : ipv6_prefix));
      case Tail::applications: return read_applications(value, row, whole);
    }
  }

  void read_applications(Dissector& value, const layout::TlvRow& row, ByteView whole) {
    size_t masks = value.reader().remaining() - sub_tlvs_of(row, whole).size();
    if (whole[0] > 0) masks -= value.read(layout::kApplications).size();
    if (masks > 0) value.read_field(wire::octets("further bits", masks, to_hex));
    read_tlvs(value);
  }

  static std::string padded(ByteView start, size_t size) {
    Bytes address(start.begin(), start.end());
    address.resize(size);
    return layout::format_address(address);
  }
  static std::string ipv4_prefix(ByteView start) { return padded(start, 4); }
  static std::string ipv6_prefix(ByteView start) { return padded(start, 16); }

  Protocol protocol_;
  int depth_ = 0;
};

void read_nlris(Dissector& routes) {
  routes.repeat([&] {
    const Tlv frame = take_tlv(routes.reader(), "NLRI");
    const NlriType type{frame.type};
    routes.part(part_node(Node::Kind::nlri, name_of(type), frame.offset, frame.type),
                frame.reader(), [&](Dissector& nlri) {
                  if (name_of(type).empty()) return;
                  TlvDissector(Protocol{nlri.read(layout::kNlriHeader)[0]}).read_tlvs(nlri, type);
                });
  });
}

void read_routes(Dissector& value, bool are_reachable) {
  const wire::FieldReader<layout::kFamily> family(value.read(layout::kFamily));
  if (family.number("AFI") != kLinkStateAfi || family.number("SAFI") != kLinkStateSafi) return;
  if (!are_reachable && value.reader().done()) value.explain("link-state; End-of-RIB");
  if (are_reachable) {
    size_t length = wire::Reader(value.reader()).u8();
    value.read_field(wire::number("next hop length", 8));
    for (; length >= 16; length -= 16) value.read_field(layout::ipv6("next hop"));
    if (length > 0)
      value.read_field(length == 4 ? layout::ipv4("next hop")
                                   : wire::octets("next hop", length, to_hex));
    value.read_field(wire::reserved(8));
  }
  read_nlris(value);
}

// A message does not say how long its AS numbers are. Four bytes are taken where they fit.
void read_as_path(Dissector& value) {
  const bool is_wide = is_valid_as_path(value.reader(), 4);
  while (!value.reader().done()) {
    const wire::FieldReader<layout::kPathSegment> segment(value.read(layout::kPathSegment));
    for (uint32_t i = 0; i < segment.number("segment length"); ++i) {
      value.read(is_wide ? layout::kFourOctetAs : layout::kTwoOctetAs);
    }
  }
}

void read_attribute(Dissector& list, Protocol protocol) {
  const PathAttribute attribute = take_path_attribute(list.reader());
  const layout::AttributeRow* row = layout::find_attribute(attribute.type);
  Node node = part_node(Node::Kind::attribute, row != nullptr ? row->name : "", attribute.offset,
                        static_cast<uint8_t>(attribute.type));
  for (const auto& entry : layout::kAttributeHeader.entries) {
    if ((attribute.flags & entry.mask) != 0) node.flags.emplace_back(entry.name);
  }
  list.part(std::move(node), attribute.value, [&](Dissector& value) {
    if (row == nullptr) return;
    switch (row->type) {
      case Attribute::as_path:
      case Attribute::as4_path: return read_as_path(value);
      case Attribute::mp_reach:
      case Attribute::mp_unreach: return read_routes(value, row->type == Attribute::mp_reach);
      case Attribute::link_state: return TlvDissector(protocol).read_tlvs(value);
      default: value.read(row->fields); return read_list(value, row->repeated);
    }
  });
}

void read_update(Dissector& body, Protocol protocol) {
  const size_t withdrawn = number_in(body.read(layout::kWithdrawnLength));
  if (withdrawn > 0) body.read_field(wire::octets("withdrawn IPv4 routes", withdrawn, to_hex));
  const size_t length = number_in(body.read(layout::kAttributesLength));
  const wire::Reader after = body.reader();
  body.reader() =
      body.reader().part(std::min(length, after.remaining()), "list of path attributes");
  body.repeat([&] { read_attribute(body, protocol); });
  body.reader() = after;
  body.reader().skip(length);
}

void read_capabilities(Dissector& list) {
  list.repeat([&] {
    const OpenItem item = take_open_item(list.reader(), false);
    const auto* row = std::ranges::find(layout::kCapabilities, layout::Capability{item.type},
                                        &layout::CapabilityRow::code);
    const bool is_known = row != std::end(layout::kCapabilities);
    list.part(part_node(Node::Kind::capability, is_known ? row->name : "", item.offset, item.type),
              item.value, [&](Dissector& value) {
                if (!is_known) return;
                value.read(row->fields);
                read_list(value, row->repeated);
              });
  });
}

void read_open(Dissector& body) {
  body.read(layout::kOpen);
  const bool is_extended = !body.reader().done() && body.rest()[0] == layout::kExtendedFormat;
  if (is_extended) body.read(layout::kExtendedParameters);
  body.repeat([&] {
    const OpenItem item = take_open_item(body.reader(), is_extended);
    const bool is_known = item.type == layout::kCapabilitiesParameter;
    body.part(
        part_node(Node::Kind::parameter, is_known ? "Capabilities" : "", item.offset, item.type),
        item.value, [&](Dissector& value) {
          if (is_known) read_capabilities(value);
        });
  });
}

void read_message(Dissector& message, Protocol protocol) {
  switch (type_of(message.read(layout::kHeader))) {
    case MessageType::open: return read_open(message);
    case MessageType::update: return read_update(message, protocol);
    case MessageType::notification: {
      const ByteView code = message.read(layout::kNotification);
      return message.explain(describe({code[0], code[1]}));
    }
    default: return;
  }
}

// Checks an UPDATE as a learner would, and returns the protocol of its first route.
Protocol check_update(ByteView message, Report report) {
  const Update update = decode_lone_update(message, report);
  Bytes kept;
  check_attribute(update.link_state_attribute, kept, report);
  std::optional<Protocol> protocol;
  for (const ByteView nlris : {update.announced, update.withdrawn}) {
    for_each_tlv(nlris, [&](const Tlv& frame) {
      const std::optional<Nlri> nlri = check_nlri(frame, report);
      if (nlri && !protocol) protocol = nlri->protocol;
    });
  }
  return protocol.value_or(Protocol::isis_level_2);
}

}  // namespace

wire::Dissection dissect(ByteView message) {
  using Kind = wire::Problem::Kind;
  wire::Dissection result{"BGP", "NOTIFICATION"};
  const auto add = [&](Kind kind, const Rule& rule, std::string cause, std::string answer) {
    const auto is_same = [&](const wire::Problem& known) { return known.cause == cause; };
    if (std::ranges::any_of(result.problems, is_same)) return;
    result.problems.push_back(
        {kind, std::nullopt, std::move(cause), std::string(rule.citation), std::move(answer)});
  };
  Protocol protocol = Protocol::isis_level_2;
  try {
    if (!complete_message_size(message)) {
      add(Kind::malformed, rule::kMessageHeader, "the bytes end inside the message", "");
    } else if (type_of(message) == MessageType::open) {
      decode_open(message);
    } else if (type_of(message) == MessageType::update) {
      protocol = check_update(message, [&](const Rule& rule, std::string cause) {
        add(rule.kind == Rule::Kind::tolerated ? Kind::departure : Kind::fault, rule,
            std::move(cause), "");
      });
    }
  } catch (const SessionError& error) {
    add(Kind::malformed, *error.rule, error.what(), describe(error.notification.code));
  }
  const bool has_header = message.size() >= kHeaderSize && has_marker(message);
  if (has_header) result.type = name_of(type_of(message));
  Node root;
  const layout::NoCodepoints none;
  const wire::Reader bytes(message, "message");
  Dissector(bytes, root, none).part({}, bytes, [&](Dissector& whole) {
    if (has_header) read_message(whole, protocol);
  });
  result.nodes = std::move(root.children.front().children);
  return result;
}

std::vector<ByteView> split_messages(ByteView bytes) {
  const auto begins_at = [&](size_t at) {
    return bytes.size() - at >= kHeaderSize && has_marker(bytes.subspan(at)) &&
           bytes[at + kMarkerSize] != 0xff;
  };
  const auto next_beginning = [&](size_t at, size_t end) {
    while (at < end && !begins_at(at)) ++at;
    return at;
  };
  std::vector<ByteView> pieces;
  for (size_t start = 0; start < bytes.size(); start += pieces.back().size()) {
    const bool has_header = bytes.size() - start >= kHeaderSize && has_marker(bytes.subspan(start));
    const size_t length = has_header ? number_in(bytes.subspan(start + kMarkerSize, 2)) : 0;
    size_t end = std::min(start + length, bytes.size());
    // A message that is too short for its length ends where the next begins.
    const bool goes_on_well =
        start + length == bytes.size() || (end < bytes.size() && has_marker(bytes.subspan(end)));
    if (length < kHeaderSize) {
      end = next_beginning(start + 1, bytes.size());
    } else if (!goes_on_well) {
      end = next_beginning(start + kHeaderSize, end);
    }
    pieces.push_back(bytes.subspan(start, end - start));
  }
  return pieces;
}

}  // namespace headend::bgp
