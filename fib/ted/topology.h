#pragma once

// A network as plain values: what a SID table file states, an importer makes and an export prints.
// Its parts follow BGP-LS (RFC 9552). Links name their nodes; IDs exist only inside a Ted.

#include <bitset>
#include <map>
#include <string>
#include <vector>

#include "fib/rare.h"
#include "fib/segment.h"
#include "fib/ted/label_block.h"

namespace headend::fib {

// Algorithms 0 and 1 follow the IGP's shortest paths (RFC 8402 section 3.1.1).
inline constexpr uint8_t kFirstFlexAlgo = 128;
inline constexpr uint32_t kMaxIgpMetric = 0xffffff;
inline constexpr uint32_t kMaxDelay = 0xffffff;  // RFC 8571 section 2.1

inline bool is_sr_algorithm(uint8_t algorithm) {
  return algorithm <= 1 || algorithm >= kFirstFlexAlgo;
}

// Administrative groups, by bit number.
using Affinity = std::bitset<256>;

enum class MetricKind : uint8_t { igp, te, delay };
std::string_view name_of(MetricKind kind);

// A Flexible Algorithm Definition (RFC 9350 section 5).
struct FlexAlgo {
  uint8_t algorithm = kFirstFlexAlgo;
  uint8_t priority = 128;
  MetricKind metric = MetricKind::igp;
  Affinity exclude_any;
  Affinity include_any;
  Affinity include_all;
  std::vector<uint32_t> exclude_srlg;
  // False for a learned definition with parts that we do not support. If such a definition wins,
  // the algorithm counts as undefined.
  bool is_understood = true;

  bool operator==(const FlexAlgo&) const = default;
};

// What the node before a prefix's owner does with the label (RFC 8667 section 2.1.1.3).
enum class PenultimateHop : uint8_t { pop, swap, explicit_null };
std::string_view name_of(PenultimateHop action);

// A prefix that a node advertises. The same one on several nodes is anycast.
struct NodePrefix {
  Prefix prefix;
  std::optional<uint32_t> index;  // of its prefix SID
  uint8_t algorithm = 0;
  PenultimateHop penultimate_hop = PenultimateHop::pop;

  bool operator==(const NodePrefix&) const = default;
};

struct Locator {
  Prefix prefix;
  uint8_t algorithm = 0;

  bool operator==(const Locator&) const = default;
};

struct Srv6Sid {
  Address sid;
  Behavior behavior = Behavior::end;
  std::optional<SidStructure> structure;  // else worked out from the node's locator
  uint8_t algorithm = 0;                  // counts only where no locator holds the SID

  bool operator==(const Srv6Sid&) const = default;
};

// One of a node's own policies. Without segments, it reaches its endpoint by the IGP.
struct BindingSid {
  Sid sid;
  SidList segments;  // as that node reads them
  Address endpoint;

  bool operator==(const BindingSid&) const = default;
};

// Maximum SID Depth.
struct Msd {
  std::optional<uint8_t> mpls;
  std::optional<uint8_t> srv6;

  bool operator==(const Msd&) const = default;
};

struct Node {
  std::string name;
  std::vector<Address> addresses;
  std::optional<uint64_t> system_id;  // 48 bits
  std::optional<uint32_t> index;      // short for a prefix SID on main_prefix()
  LabelBlock srgb;
  LabelBlock srlb;
  std::vector<NodePrefix> prefixes;
  std::vector<Locator> locators;
  std::vector<Srv6Sid> sids;
  std::vector<BindingSid> binding_sids;
  std::vector<uint8_t> algorithms;   // besides those of its SIDs and locators
  std::vector<FlexAlgo> flex_algos;  // the definitions that it advertises
  Msd msd;
  bool overload = false;

  // The first of its addresses in that family; none if it has none.
  Address router_id(Family family) const;
  // The IPv4 router ID as a host prefix, or else the IPv6 one. It has no address if there is none.
  Prefix main_prefix() const;
  // The one that is given, or else one made from the IPv4 router ID or from the name.
  uint64_t effective_system_id() const;
  // The first of algorithm 0, or else the first; null if it has none.
  const Locator* main_locator() const;
  // The longest that holds the address, or null.
  const Locator* locator_of(const Address& address) const;

  bool operator==(const Node&) const = default;
};

// "0000.0000.0002".
std::string system_id_text(uint64_t system_id);
std::optional<uint64_t> parse_system_id(std::string_view text);

// The same value on several links of one node is an adjacency set (RFC 8402 section 3.4.1).
struct AdjacencySid {
  Sid sid;
  std::string neighbor;  // on a LAN
  bool is_protected = false;
  // The rest is for SRv6, as in Srv6Sid.
  Behavior behavior = Behavior::end_x;
  std::optional<SidStructure> structure;
  uint8_t algorithm = 0;

  bool operator==(const AdjacencySid&) const = default;
};

// The values that a link advertises for Flex-Algo alone. They replace the ordinary ones as a whole,
// so a metric that is missing here is missing for Flex-Algo (RFC 9350 section 12).
struct FlexAlgoAttributes {
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> delay;
  Affinity affinity;
  std::vector<uint32_t> srlgs;

  bool operator==(const FlexAlgoAttributes&) const = default;
};

// Of one direction of a link.
struct LinkAttributes {
  uint32_t metric = 10;
  std::optional<uint32_t> te_metric;  // else the metric
  std::optional<uint32_t> delay;      // microseconds
  std::optional<double> bandwidth;    // bytes a second
  Affinity affinity;
  std::vector<uint32_t> srlgs;
  // These two give IPv4 and IPv6 their own topologies, as in multi-topology IS-IS.
  Family only_family = Family::none;
  std::optional<uint32_t> ipv6_metric;                // else the metric
  Rare<std::optional<FlexAlgoAttributes>> flex_algo;  // else Flex-Algo reads the ordinary values

  bool routes(Family family) const { return only_family == Family::none || only_family == family; }
  bool depends_on_family() const { return only_family != Family::none || ipv6_metric; }
  uint32_t igp_metric(Family family) const {
    return family == Family::v6 ? ipv6_metric.value_or(metric) : metric;
  }
  // None only for a delay that is not known.
  std::optional<uint32_t> cost(MetricKind kind, Family family = Family::none) const;
  // Its own values for Flex-Algo, or else a copy of the ordinary ones.
  FlexAlgoAttributes for_flex_algo() const;
  bool operator==(const LinkAttributes&) const = default;
};

// A node's interface on a link, and so the directed link that leaves by it.
struct LinkEnd {
  std::string node;
  std::string interface;
  std::vector<Prefix> addresses;  // each with the length of its subnet
  std::optional<uint32_t> interface_id;
  std::vector<AdjacencySid> sids;
  LinkAttributes attributes;

  bool has_address(const Address& address) const;
  // What tells it from the node's other interfaces: its name, ID or address. It may be empty.
  std::string identifier() const;
  // Whether the text is its name, its ID or one of its addresses.
  bool is_called(std::string_view text) const;
  bool operator==(const LinkEnd&) const = default;
};

struct Link {
  std::vector<LinkEnd> ends;  // each on another node

  bool is_lan() const { return ends.size() > 2; }
  bool operator==(const Link&) const = default;
};

// What holds for the network as a whole.
struct Domain {
  // These apply where the node that reads a label is not known.
  LabelBlock srgb = LabelBlock::of(16000, 8000);
  LabelBlock srlb = LabelBlock::of(15000, 1000);
  std::map<std::string, uint8_t> affinities;  // names for bit numbers
  std::vector<FlexAlgo> flex_algos;           // definitions that no one node advertises

  // Each bit that is set: its name, or else its mask in hexadecimal.
  std::vector<std::string> names_of(const Affinity& affinity) const;
  bool operator==(const Domain&) const = default;
};

struct Topology {
  Domain domain;
  std::vector<Node> nodes;
  std::vector<Link> links;  // with none, every node reaches every other

  bool operator==(const Topology&) const = default;
};

}  // namespace headend::fib
