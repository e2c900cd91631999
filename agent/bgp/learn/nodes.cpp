#include "agent/bgp/learn/nodes.h"

#include <fmt/core.h>

#include "agent/base/unicode.h"
#include "agent/bgp/learn/subnets.h"
#include "agent/bgp/link_state/attribute.h"
#include "fib/ted/limits.h"
#include "fib/ted/sid_entry.h"

namespace headend::bgp {
namespace {

using layout::fields_of;
using layout::kTlv;
using layout::kTlvType;
using wire::FieldReader;

constexpr uint8_t kInterArea = 2;  // RFC 9552 section 5.2.3.1
constexpr size_t kMostFlaggedAddresses = 8;

bool overlap(const fib::LabelBlock& block) {
  auto ranges = block.ranges;
  std::ranges::sort(ranges);
  return std::ranges::adjacent_find(ranges, [](const auto& one, const auto& next) {
           return one.contains(next.first);
         }) != ranges.end();
}

bool has_bits(ByteView bytes) {
  return std::ranges::any_of(bytes, [](uint8_t byte) { return byte != 0; });
}

// What one route advertises about a prefix.
struct Reachability {
  fib::Prefix prefix;
  bool is_relayed = false;
  std::optional<bool> is_node;  // if its flags say
  absl::InlinedVector<fib::NodePrefix, 1> sids;
  std::optional<uint8_t> locator_algorithm;
};

class NodeReader {
 public:
  explicit NodeReader(const Vertex& vertex) : vertex_(vertex) {}

  LearnedNode read(std::span<const Route> routes) {
    // A prefix SID may need the SRGB, and an SRv6 SID needs the locators.
    for (const Route& route : routes) {
      if (type_of_nlri(route.nlri) == NlriType::node) read_node_attribute(route.attribute);
    }
    // OSPFv3's router ID can join two vertices, but it is no address to send packets to.
    const fib::Address own =
        vertex_.igp == Vertex::Igp::ospf_v3 ? fib::Address() : vertex_.id_as_address();
    if (own && !node_.router_id(own.family())) node_.addresses.push_back(own);
    result_.router_ids = node_.addresses.size();
    addresses_.insert(node_.addresses.begin(), node_.addresses.end());

    for (const Route& route : routes) {
      const NlriType type = type_of_nlri(route.nlri);
      if (type == NlriType::ipv4_prefix || type == NlriType::ipv6_prefix) read_prefix(route);
      if (type == NlriType::srv6_sid) read_srv6_sid(route);
    }
    add_prefixes();
    if (node_.locators.empty()) find_locators_by_sids();
    finish_srv6_sids();
    finish_algorithms();
    if (vertex_.igp == Vertex::Igp::isis) node_.system_id = number_in(vertex_.id());
    return std::move(result_);
  }

 private:
  template <typename... Values>
  void note(const Rule& rule, fmt::format_string<Values...> format, Values&&... values) {
    constexpr size_t kMostProblems = 16;
    if (result_.problems.size() == kMostProblems) return;
    result_.problems.emplace_back(&rule, fmt::format(format, std::forward<Values>(values)...));
  }

  void read_node_attribute(ByteView attribute) {
    for_each_tlv(attribute, [&](const Tlv& tlv) {
      switch (tlv.type) {
        case kTlvType<"Multi-Topology Identifier">: read_topologies(tlv); break;
        case kTlvType<"Node MSD">: read_msds(tlv); break;
        case kTlvType<"Node Flag Bits">:
          node_.overload |= fields_of<"Node Flag Bits">(tlv).has("overload");
          break;
        case kTlvType<"Node Name">:
          if (node_.name.empty()) node_.name = as_name(text_of(tlv.value));
          break;
        case kTlvType<"IPv4 Router-ID of Local Node">:
        case kTlvType<"IPv6 Router-ID of Local Node">: read_router_id(tlv); break;
        case kTlvType<"SR Capabilities">: read_block(tlv, "SRGB", node_.srgb); break;
        case kTlvType<"SR Local Block">: read_block(tlv, "SRLB", node_.srlb); break;
        case kTlvType<"SR Algorithm">:
          if (!algorithms_) algorithms_.emplace();
          for (const uint8_t algorithm : tlv.value) algorithms_->set(algorithm);
          break;
        case kTlvType<"Flexible Algorithm Definition">: read_definition(tlv); break;
        default: break;
      }
    });
  }

  void read_router_id(const Tlv& tlv) {
    const auto address = fib::Address::from_bytes(tlv.value);
    if (!address.is_unspecified() && addresses_.insert(address).second) {
      node_.addresses.push_back(address);
    }
  }

  void read_topologies(const Tlv& tlv) {
    for (wire::Reader list = tlv.reader(); !list.done();) {
      const auto entry = FieldReader<layout::kListedTopology>::take(list);
      result_.lists_ipv6_topology |= entry.number("topology") == kIpv6Topology;
    }
  }

  void read_msds(const Tlv& tlv) {
    for (wire::Reader list = tlv.reader(); !list.done();) {
      const auto entry = FieldReader<layout::kListedMsd>::take(list);
      const auto type = entry.number<layout::MsdType>("MSD type");
      const auto depth = entry.number<uint8_t>("MSD");
      if (depth == 0) continue;
      if (type == layout::MsdType::mpls_imposition && !node_.msd.mpls) node_.msd.mpls = depth;
      if (type == layout::MsdType::srh_encapsulation && !node_.msd.srv6) node_.msd.srv6 = depth;
    }
  }

  // RFC 8660 section 2.3: a block that breaks a rule is ignored as a whole.
  void read_block(const Tlv& tlv, std::string_view name, fib::LabelBlock& block) {
    if (!block.ranges.empty()) return;
    wire::Reader ranges = tlv.reader();
    ranges.skip(kTlv<"SR Capabilities">.size);
    bool is_usable = true;
    while (!ranges.done()) {
      const uint32_t size = FieldReader<layout::kRangeSize>::take(ranges).number("range size");
      const uint32_t first = FieldReader<layout::kLabel>(take_tlv(ranges).value).number("label");
      is_usable &=
          size > 0 && first >= fib::kFirstUnreservedLabel && first + size - 1 <= fib::kMaxLabel;
      block.ranges.push_back({first, size});
    }
    if (block.ranges.size() > fib::kMostLabelRanges) {
      note(rule::kModelLimit, "its {} has more than {} ranges", name, fib::kMostLabelRanges);
    } else if (!is_usable || overlap(block)) {
      note(rule::kLabelBlock, "its {} has ranges that overlap, are empty or hold reserved labels",
           name);
    } else {
      return;
    }
    block = {};
  }

  // RFC 9350 section 5.3: a definition cannot be followed unless all of it is understood.
  void read_definition(const Tlv& tlv) {
    const auto fields = fields_of<"Flexible Algorithm Definition">(tlv);
    fib::FlexAlgo definition{fields.number<uint8_t>("algorithm"),
                             fields.number<uint8_t>("priority")};
    if (std::ranges::count(node_.flex_algos, definition.algorithm, &fib::FlexAlgo::algorithm) > 0)
      return;
    const auto metric = fields.number<layout::MetricType>("metric type");
    if (metric == layout::MetricType::minimum_delay) definition.metric = fib::MetricKind::delay;
    if (metric == layout::MetricType::te) definition.metric = fib::MetricKind::te;
    std::string unknown;
    if (definition.algorithm < fib::kFirstFlexAlgo) unknown = "a number below 128";
    if (metric > layout::MetricType::te)
      unknown = fmt::format("metric type {}", static_cast<int>(metric));
    // Types 0 and 1 are both shortest paths.
    if (fields.number("calculation type") > 1) unknown = "an unknown calculation type";
    const auto read_affinity = [&](ByteView mask) {
      constexpr size_t kMaskSize = fib::Affinity().size() / 8;
      if (has_bits(mask.subspan(std::min(mask.size(), kMaskSize))))
        unknown = "an affinity above bit 255";
      return bgp::read_affinity(mask);
    };
    for_each_sub_tlv(tlv, [&](const Tlv& part) {
      switch (part.type) {
        case kTlvType<"Flexible Algorithm Exclude-Any Affinity">:
          definition.exclude_any = read_affinity(part.value);
          break;
        case kTlvType<"Flexible Algorithm Include-Any Affinity">:
          definition.include_any = read_affinity(part.value);
          break;
        case kTlvType<"Flexible Algorithm Include-All Affinity">:
          definition.include_all = read_affinity(part.value);
          break;
        case kTlvType<"Flexible Algorithm Exclude SRLG">:
          definition.exclude_srlg = read_srlgs(part.value);
          break;
        // Its first flag is about prefix metrics, which the model does not have.
        case kTlvType<"Flexible Algorithm Definition Flags">:
          if (!part.value.empty() &&
              ((part.value[0] & 0x7f) != 0 || has_bits(part.value.subspan(1)))) {
            unknown = "an unknown flag";
          }
          break;
        default: unknown = fmt::format("sub-TLV {}", part.type);
      }
    });
    if (!all_sub_tlvs_fit(tlv)) unknown = "a sub-TLV of the wrong length";
    definition.is_understood = unknown.empty();
    if (definition.algorithm >= fib::kFirstFlexAlgo) node_.flex_algos.push_back(definition);
    if (unknown.empty()) return;
    note(rule::kFlexAlgoDefinition, "its definition of algorithm {} has {}, which we cannot follow",
         definition.algorithm, unknown);
  }

  // RFC 8667 section 2.1: a SID counts only in an algorithm that its node lists.
  bool takes_algorithm(uint8_t algorithm, std::string_view what, const fib::Prefix& prefix) {
    const bool is_listed = algorithm == 0 || !algorithms_ || (*algorithms_)[algorithm];
    if (is_listed && fib::is_sr_algorithm(algorithm)) return true;
    note(rule::kSidAlgorithm, "the {} {} is in algorithm {}, which {}", what, prefix.to_string(),
         algorithm, is_listed ? "is not an SR algorithm" : "the node does not list");
    return false;
  }

  void read_prefix(const Route& route) {
    const Nlri nlri = decode_nlri(route.nlri);
    Reachability found{nlri.prefix, nlri.ospf_route_type == kInterArea};
    result_.has_ipv6_in_default_topology |=
        nlri.type == NlriType::ipv6_prefix && nlri.topology == kDefaultTopology && nlri.is_isis();
    bool is_mapping = false;
    for_each_tlv(route.attribute, [&](const Tlv& tlv) {
      switch (tlv.type) {
        case kTlvType<"IGP Flags">:
          found.is_relayed |= fields_of<"IGP Flags">(tlv).has("down");
          break;
        case kTlvType<"Prefix-SID">: read_prefix_sid(tlv, nlri.protocol, found); break;
        case kTlvType<"Range">: is_mapping = true; break;
        case kTlvType<"SRv6 Locator">: read_locator(tlv, found); break;
        case kTlvType<"Prefix Attribute Flags">:
          read_prefix_flags(tlv, nlri.protocol, found);
          break;
        default: break;
      }
    });
    // A host route from outside the IGP is not the router's own address.
    if (nlri.ospf_route_type > kInterArea && !found.is_node) found.is_node = false;
    if (is_ospf(nlri.protocol)) drop_rival_sids(found);
    if (!is_mapping) return prefixes_.push_back(std::move(found));
    note(rule::kModelLimit, "it is a mapping server for {}, which we do not follow",
         nlri.prefix.to_string());
  }

  // RFC 8665 section 5: several SIDs for one prefix and algorithm are all ignored.
  void drop_rival_sids(Reachability& found) {
    std::bitset<256> seen;
    std::bitset<256> repeated;
    for (const fib::NodePrefix& sid : found.sids) {
      repeated[sid.algorithm] = seen[sid.algorithm];
      seen.set(sid.algorithm);
    }
    if (repeated.none()) return;
    note(rule::kOspfPrefixSid, "it gives {} several SIDs in one algorithm",
         found.prefix.to_string());
    const auto is_repeated = [&](const fib::NodePrefix& sid) -> bool {
      return repeated[sid.algorithm];
    };
    found.sids.erase(std::remove_if(found.sids.begin(), found.sids.end(), is_repeated),
                     found.sids.end());
  }

  static void read_prefix_flags(const Tlv& tlv, Protocol protocol, Reachability& found) {
    if (protocol == Protocol::ospf) {
      found.is_node = FieldReader<layout::kOspfPrefixFlags>(tlv.value).has("node");
    } else if (protocol == Protocol::ospf_v3) {
      // A clear N bit says nothing, as routers from before RFC 8362 send these options too.
      if (FieldReader<layout::kOspfV3PrefixOptions>(tlv.value).has("node")) found.is_node = true;
    } else {
      const auto flags = fields_of<"Prefix Attribute Flags">(tlv);
      found.is_node = flags.has("node") && !flags.has("anycast");
      found.is_relayed |= flags.has("re-advertised");
    }
  }

  void read_locator(const Tlv& tlv, Reachability& found) {
    const auto fields = fields_of<"SRv6 Locator">(tlv);
    const auto algorithm = fields.number<uint8_t>("algorithm");
    if (!found.prefix.address.is_v6() || found.prefix.length == 0) return;
    found.is_relayed |= fields.has("down");
    if (takes_algorithm(algorithm, "locator", found.prefix)) found.locator_algorithm = algorithm;
  }

  void read_prefix_sid(const Tlv& tlv, Protocol protocol, Reachability& found) {
    const auto isis = fields_of<"Prefix-SID">(tlv);
    const FieldReader<layout::kOspfPrefixSid> ospf(tlv.value);
    fib::NodePrefix sid{.prefix = found.prefix, .algorithm = isis.number<uint8_t>("algorithm")};
    if (!takes_algorithm(sid.algorithm, "SID of", found.prefix)) return;
    // OSPF has these two flags in the same places.
    if (isis.has("value") != isis.has("local")) {
      return note(rule::kSidFlags, "the SID of {} has only one of the V and L flags",
                  found.prefix.to_string());
    }
    if (is_ospf(protocol) ? ospf.has("no-php") : isis.has("no-php")) {
      const bool is_null =
          is_ospf(protocol) ? ospf.has("explicit-null") : isis.has("explicit-null");
      sid.penultimate_hop =
          is_null ? fib::PenultimateHop::explicit_null : fib::PenultimateHop::swap;
    }
    if (!is_ospf(protocol)) {
      found.is_relayed |= isis.has("re-advertised");
      if (isis.has("node") && !found.is_node) found.is_node = true;
    }
    const ByteView value = tlv.value.subspan(kTlv<"Prefix-SID">.size);
    sid.index = value.size() == layout::kIndex.size
                    ? FieldReader<layout::kIndex>(value).number("index")
                    : node_.srgb.index_of(FieldReader<layout::kLabel>(value).number("label"));
    if (sid.index) return found.sids.push_back(sid);
    note(rule::kSidValue, "the SID of {} is a label outside its SRGB", found.prefix.to_string());
  }

  void read_srv6_sid(const Route& route) {
    fib::Srv6Sid sid{decode_nlri(route.nlri).prefix.address, fib::Behavior::opaque};
    for_each_tlv(route.attribute, [&](const Tlv& tlv) {
      if (tlv.type == kTlvType<"SRv6 SID Structure">) sid.structure = read_structure(tlv);
      if (tlv.type != kTlvType<"SRv6 Endpoint Behavior">) return;
      const auto fields = fields_of<"SRv6 Endpoint Behavior">(tlv);
      if (fields.number("behavior") != 0) sid.behavior = fields.number<fib::Behavior>("behavior");
      sid.algorithm = fields.number<uint8_t>("algorithm");
    });
    if (takes_algorithm(sid.algorithm, "SID", fib::Prefix::host(sid.sid)))
      node_.sids.push_back(sid);
  }

  // Of the routes for one prefix, those of its own area come first, and hide the others.
  void add_prefixes() {
    std::ranges::stable_sort(prefixes_, {}, [](const Reachability& one) {
      return std::tie(one.prefix, one.is_relayed);
    });
    for (const Reachability& one : prefixes_) {
      if (one.is_node != true || !one.prefix.is_host() || one.is_relayed) continue;
      const fib::Address& address = one.prefix.address;
      flags_an_address_[address.is_v6()] = true;
      if (!address.is_v6() && result_.flagged_addresses.size() < kMostFlaggedAddresses)
        result_.flagged_addresses.push_back(address);
    }
    for (auto next = prefixes_.begin(); next != prefixes_.end();) {
      Reachability& first = *next;
      for (++next; next != prefixes_.end() && next->prefix == first.prefix; ++next) {
        if (next->is_relayed != first.is_relayed) continue;
        first.sids.insert(first.sids.end(), next->sids.begin(), next->sids.end());
        if (!first.is_node) first.is_node = next->is_node;
        if (!first.locator_algorithm) first.locator_algorithm = next->locator_algorithm;
      }
      add_prefix(first);
    }
  }

  void add_prefix(const Reachability& found) {
    const fib::Prefix& prefix = found.prefix;
    std::bitset<256> has_sid;
    for (const fib::NodePrefix& sid : found.sids) {
      if (!has_sid[sid.algorithm]) node_.prefixes.push_back(sid);
      has_sid.set(sid.algorithm);
    }
    if (found.locator_algorithm) add_locator({prefix, *found.locator_algorithm});
    if (found.is_relayed) return result_.relayed.push_back(prefix);
    // If no flag says which is the node's address, the first host prefix of a family is taken.
    const bool may_guess =
        !flags_an_address_[prefix.address.is_v6()] && !node_.router_id(prefix.address.family());
    if (prefix.is_host() && found.is_node.value_or(may_guess) &&
        addresses_.insert(prefix.address).second) {
      node_.addresses.push_back(prefix.address);
    }
    const bool is_address = prefix.is_host() && addresses_.contains(prefix.address);
    if (found.sids.empty() && !found.locator_algorithm && !is_address) {
      node_.prefixes.push_back({prefix});
    }
  }

  void add_locator(const fib::Locator& locator) {
    if (node_.locators.size() < fib::kMostLocators) return node_.locators.push_back(locator);
    note(rule::kModelLimit, "it has more than {} locators", fib::kMostLocators);
  }

  // Some route reflectors drop the Locator TLV. A prefix that holds an End SID is a locator too.
  void find_locators_by_sids() {
    std::vector<fib::Prefix> plain;
    for (const fib::NodePrefix& one : node_.prefixes) {
      if (!one.index && one.prefix.length > 0) plain.push_back(one.prefix);
    }
    HashSet<fib::Prefix> found;
    for (const fib::Srv6Sid& sid : node_.sids) {
      const fib::Prefix locator = in_subnet(sid.sid, plain).subnet();
      if (traits_of(sid.behavior).role != fib::SidRole::node || locator.is_host()) continue;
      if (found.insert(locator).second) add_locator({locator, sid.algorithm});
    }
    std::erase_if(node_.prefixes, [&](const fib::NodePrefix& one) {
      return !one.index && found.contains(one.prefix);
    });
  }

  void finish_srv6_sids() {
    std::vector<fib::Srv6Sid>& sids = node_.sids;
    std::ranges::stable_sort(sids, {}, &fib::Srv6Sid::sid);
    const auto is_same = [](const auto& one, const auto& other) { return one.sid == other.sid; };
    sids.erase(std::unique(sids.begin(), sids.end(), is_same), sids.end());
    for (fib::Srv6Sid& sid : sids) {
      sid.structure = structure_to_keep(sid.structure, sid.sid, sid.behavior, node_);
      // RFC 9352 section 8: a SID has the algorithm of its locator.
      if (node_.locator_of(sid.sid) != nullptr) sid.algorithm = 0;
    }
  }

  // The node lists only those that its SIDs and locators do not imply.
  void finish_algorithms() {
    if (!algorithms_) return;
    for (const fib::NodePrefix& one : node_.prefixes) algorithms_->reset(one.algorithm);
    for (const fib::Locator& one : node_.locators) algorithms_->reset(one.algorithm);
    algorithms_->reset(0);
    for (size_t algorithm = 1; algorithms_->any(); algorithms_->reset(algorithm++)) {
      if ((*algorithms_)[algorithm] && fib::is_sr_algorithm(algorithm))
        node_.algorithms.push_back(algorithm);
    }
  }

  const Vertex& vertex_;
  LearnedNode result_;
  fib::Node& node_ = result_.node;
  HashSet<fib::Address> addresses_;
  std::optional<std::bitset<256>> algorithms_;  // if it lists any
  std::vector<Reachability> prefixes_;
  std::array<bool, 2> flags_an_address_{};  // of IPv4 and of IPv6
};

}  // namespace

LearnedNode read_node(const Vertex& vertex, std::span<const Route> routes) {
  return NodeReader(vertex).read(routes);
}

std::optional<fib::SidStructure> structure_to_keep(std::optional<fib::SidStructure> given,
                                                   const fib::Address& sid, fib::Behavior behavior,
                                                   const fib::Node& node) {
  if (!given) return std::nullopt;
  const fib::BehaviorTraits traits = traits_of(behavior);
  // RFC 9800 section 6.1: the argument of a compressed SID takes all the bits that are left.
  // Routers leave it at 0, and FRR gives a uN the function bits of its other SIDs.
  if (traits.compression == fib::Compression::next_csid && given->argument == 0) {
    const bool has_no_function = sid.masked(given->block + given->node) == sid;
    if (traits.role == fib::SidRole::node && has_no_function) given->function = 0;
    given->argument = static_cast<uint8_t>(128 - given->without_argument());
  }
  return *given == usual_structure(sid, node, traits.compression) ? std::nullopt : given;
}

}  // namespace headend::bgp
