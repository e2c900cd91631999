#include "agent/bgp/learn/link_end.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "agent/base/unicode.h"
#include "agent/bgp/learn/nodes.h"
#include "agent/bgp/learn/subnets.h"
#include "agent/bgp/link_state/attribute.h"

namespace headend::bgp {
namespace {

using layout::fields_of;
using layout::kTlvType;
using wire::FieldReader;

// The shortest decimal that gives this float, so that 100 Gbps does not come back as 99.999998.
std::optional<double> bandwidth_of(float value) {
  if (!std::isfinite(value) || value < 0) return std::nullopt;
  char text[32];
  double decimal = value;
  const auto written = std::to_chars(text, std::end(text), value, std::chars_format::scientific);
  std::from_chars(text, written.ptr, decimal);
  return decimal;
}

// The attributes that an application may have its own values of (RFC 9294 section 3).
struct TeValues {
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> average_delay;
  std::optional<uint32_t> minimum_delay;
  std::optional<fib::Affinity> affinity;
  std::optional<ByteView> srlgs;
  bool is_advertised = false;  // an empty ASLA TLV counts too

  void read(const Tlv& tlv) {
    switch (tlv.type) {
      case kTlvType<"Administrative Group">:
      case kTlvType<"Extended Administrative Group">:
        affinity = affinity.value_or(fib::Affinity()) | read_affinity(tlv.value);
        break;
      case kTlvType<"TE Default Metric">: te_metric = number_in(tlv.value); break;
      case kTlvType<"Shared Risk Link Group">: srlgs = tlv.value; break;
      case kTlvType<"Unidirectional Link Delay">:
        average_delay = fields_of<"Unidirectional Link Delay">(tlv).number("microseconds");
        break;
      case kTlvType<"Min/Max Unidirectional Link Delay">:
        minimum_delay = fields_of<"Min/Max Unidirectional Link Delay">(tlv).number("minimum");
        break;
      default: break;
    }
  }

  // It takes LinkAttributes or FlexAlgoAttributes. The model has one delay, and Flex-Algo follows
  // the minimum.
  void impose_on(auto& way) const {
    if (te_metric) way.te_metric = te_metric;
    if (minimum_delay || average_delay) way.delay = minimum_delay ? minimum_delay : average_delay;
    if (affinity) way.affinity = *affinity;
    if (srlgs) way.srlgs = read_srlgs(*srlgs);
  }
};

// A link's values, by the application that they are advertised for.
struct ValuesByApplication {
  TeValues legacy;
  TeValues any;
  TeValues sr_policy;
  TeValues flex_algo;

  // RFC 9294 section 2: an ASLA TLV may name several applications. With no masks it is for any.
  void read_specific(const Tlv& tlv) {
    constexpr auto& kFields = layout::kTlv<"Application-Specific Link Attributes">;
    const auto read_into = [&](TeValues& values) {
      values.is_advertised = true;
      for_each_sub_tlv(tlv, [&](const Tlv& part) { values.read(part); });
    };
    const FieldReader<kFields> lengths(tlv.value);
    if (lengths.number("standard mask length") == 0) {
      if (lengths.number("user mask length") == 0) read_into(any);
      return;
    }
    const FieldReader<layout::kApplications> mask(tlv.value.subspan(kFields.size));
    if (mask.has("sr-policy")) read_into(sr_policy);
    if (mask.has("flex-algo")) read_into(flex_algo);
  }

  // RFC 9294 section 3: an application's own value takes precedence over a top-level one.
  void impose_on(fib::LinkAttributes& way) const {
    for (const TeValues* values : {&legacy, &any, &sr_policy}) values->impose_on(way);
    // RFC 9350 section 12: Flex-Algo reads ASLA values alone. But some speakers pass on no ASLA
    // TLV, so a link without one keeps its ordinary values.
    if (!flex_algo.is_advertised && !any.is_advertised) return;
    fib::FlexAlgoAttributes own;
    (flex_algo.is_advertised ? flex_algo : any).impose_on(own);
    // A delay is measured, so it holds for any application that has none.
    if (!way.delay) way.delay = own.delay;
    way.flex_algo = std::optional(std::move(own));
  }
};

class EndReader {
 public:
  EndReader(const LinkSide& side, Report report)
      : side_(side), node_(*side.node), report_(report) {}

  fib::LinkEnd read(const HalfLink& half, fib::Family only_family) {
    end_.node = node_.name;
    if (half.interface.id != 0) end_.interface_id = half.interface.id;
    add_address(half.interface.ipv4);
    add_address(half.interface.ipv6);
    fib::LinkAttributes& way = end_.attributes;
    way.only_family = only_family;
    // Shortest paths keep off a link whose metric is not known, such as one to a BGP peer.
    way.metric = fib::kMaxIgpMetric;
    // A topology that fails the two-way check still gives SIDs, and values that the other lacks.
    if (only_family == fib::Family::v6) read_routes(half.routes);
    read_routes(half.ipv6_routes);
    const uint32_t ipv6_metric = way.metric;
    if (only_family != fib::Family::v6) read_routes(half.routes);
    if (only_family == fib::Family::none && !half.ipv6_routes.empty() && ipv6_metric != way.metric)
      way.ipv6_metric = ipv6_metric;

    // What only repeats another value is left out, as in a SID table.
    if (way.te_metric == way.metric) way.te_metric.reset();
    if (auto own = std::exchange(way.flex_algo, {}); *own != way.for_flex_algo())
      way.flex_algo = std::move(own);
    drop_repeats();
    return std::move(end_);
  }

 private:
  void add_address(const fib::Address& address) {
    if (address && !address.is_unspecified())
      end_.addresses.push_back(in_subnet(address, side_.subnets));
  }

  // The first route is read last, so that it wins.
  void read_routes(std::span<const Route* const> routes) {
    for (auto route = routes.rbegin(); route != routes.rend(); ++route)
      read_attribute((*route)->attribute);
  }

  void read_attribute(ByteView attribute) {
    ValuesByApplication values;
    for_each_tlv(attribute, [&](const Tlv& tlv) {
      if (tlv.type == kTlvType<"Application-Specific Link Attributes">)
        return values.read_specific(tlv);
      values.legacy.read(tlv);
      read_tlv(tlv);
    });
    values.impose_on(end_.attributes);
  }

  void read_tlv(const Tlv& tlv) {
    const bool is_ospf =
        side_.vertex->igp == Vertex::Igp::ospf || side_.vertex->igp == Vertex::Igp::ospf_v3;
    switch (tlv.type) {
      case kTlvType<"IPv4 Interface Address">:
      case kTlvType<"IPv6 Interface Address">:
        return add_address(fib::Address::from_bytes(tlv.value));
      case kTlvType<"Maximum Link Bandwidth">:
        end_.attributes.bandwidth =
            bandwidth_of(FieldReader<layout::kBandwidth>(tlv.value).real("bytes a second"));
        return;
      // RFC 9552 section 5.3.2.4 ignores the two top bits of a single byte. FRR sends wide metrics
      // of up to 255 in one, and a sender that follows the RFC leaves those bits clear.
      case kTlvType<"IGP Metric">:
        end_.attributes.metric = std::min<uint64_t>(number_in(tlv.value), fib::kMaxIgpMetric);
        return;
      case kTlvType<"Link Name">: end_.interface = as_name(text_of(tlv.value)); return;
      case kTlvType<"Adjacency SID">:
      case kTlvType<"LAN Adjacency SID">:
        return is_ospf ? read_adjacency<layout::kOspfAdjacency>(tlv)
                       : read_adjacency<layout::kIsisAdjacency>(tlv);
      case kTlvType<"PeerNode SID">:
      case kTlvType<"PeerAdj SID">:
      case kTlvType<"PeerSet SID">:
        return read_label(tlv, FieldReader<layout::kPeering>(tlv.value).has("backup"));
      case kTlvType<"SRv6 End.X SID">: return read_end_x<layout::kEndX>(tlv, {});
      case kTlvType<"IS-IS SRv6 LAN End.X SID">:
        return read_end_x<layout::kIsisLanEndX>(
            tlv, FieldReader<layout::kIsisLanEndX>(tlv.value).octets("neighbor"));
      case kTlvType<"OSPFv3 SRv6 LAN End.X SID">:
        return read_end_x<layout::kOspfLanEndX>(
            tlv, FieldReader<layout::kOspfLanEndX>(tlv.value).octets("neighbor"));
      default: return;
    }
  }

  template <const auto& fixed>
  void read_adjacency(const Tlv& tlv) {
    const FieldReader<fixed> flags(tlv.value);
    if (flags.has("value") == flags.has("local")) return read_label(tlv, flags.has("backup"));
    report_(rule::kSidFlags,
            fmt::format("{}: an adjacency SID has only one of the V and L flags", node_.name));
  }

  // A neighbor's ID has 4 or 6 bytes, so an odd length means a label, and an even one an index.
  void read_label(const Tlv& tlv, bool is_protected) {
    const ByteView rest = tlv.value.subspan(layout::kIsisAdjacency.size);
    if (rest.size() % 2 == 0) {
      return report_(
          rule::kModelLimit,
          fmt::format("{}: an adjacency SID is the global index {}, which we do not follow",
                      node_.name, number_in(rest.last(layout::kIndex.size))));
    }
    const uint32_t label =
        FieldReader<layout::kLabel>(rest.last(layout::kLabel.size)).number("label");
    if (label < fib::kFirstUnreservedLabel || node_.srgb.contains(label)) {
      return report_(rule::kLabelBlock,
                     fmt::format("{}: the adjacency label {} {}", node_.name, label,
                                 node_.srgb.contains(label) ? "lies in its SRGB" : "is reserved"));
    }
    end_.sids.push_back({fib::Sid::mpls(label),
                         std::string(text_of(rest.first(rest.size() - layout::kLabel.size))),
                         is_protected});
  }

  template <const auto& fixed>
  void read_end_x(const Tlv& tlv, ByteView neighbor) {
    const FieldReader<fixed> fields(tlv.value);
    const auto address = fib::Address::from_bytes(fields.octets("SID"));
    fib::AdjacencySid sid{fib::Sid::srv6(address), std::string(text_of(neighbor)),
                          fields.has("backup"), fields.template number<fib::Behavior>("behavior")};
    if (node_.locator_of(address) == nullptr) sid.algorithm = fields.number("algorithm");
    if (address.is_unspecified() || !fib::is_sr_algorithm(sid.algorithm)) {
      return report_(rule::kSidValue,
                     fmt::format("{}: the End.X SID {} in algorithm {} is not valid", node_.name,
                                 address.to_string(), sid.algorithm));
    }
    if (fields.number("behavior") == 0) sid.behavior = fib::Behavior::end_x;
    for_each_sub_tlv(tlv, [&](const Tlv& part) {
      if (part.type != kTlvType<"SRv6 SID Structure">) return;
      sid.structure = structure_to_keep(read_structure(part), address, sid.behavior, node_);
    });
    end_.sids.push_back(std::move(sid));
  }

  void drop_repeats() {
    if (end_.sids.size() > 1) {
      HashSet<std::pair<fib::Sid, std::string>> seen;
      std::erase_if(end_.sids,
                    [&](const auto& one) { return !seen.emplace(one.sid, one.neighbor).second; });
    }
    if (end_.addresses.size() > 1) {
      HashSet<fib::Prefix> seen;
      std::erase_if(end_.addresses, [&](const auto& one) { return !seen.insert(one).second; });
    }
  }

  const LinkSide& side_;
  const fib::Node& node_;
  Report report_;
  fib::LinkEnd end_;
};

}  // namespace

fib::LinkEnd read_link_end(const HalfLink& half, fib::Family only_family, const LinkSide& side,
                           Report report) {
  return EndReader(side, report).read(half, only_family);
}

}  // namespace headend::bgp
