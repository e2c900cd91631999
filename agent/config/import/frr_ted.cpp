// FRR lists vertices, edges and subnets. Flags stand as the IGP has them on the wire, so their
// meaning depends on the entry's origin. A Document has its keys in lower case.

#include "agent/config/import/frr_ted.h"

#include "agent/config/import/link_state.h"
#include "agent/config/import/names.h"
#include "agent/config/import/pasted_json.h"
#include "agent/config/sid_table/fields.h"

namespace headend::config {
namespace {

// The flags of prefix SIDs and adjacency SIDs. One that an IGP does not have is 0.
struct IgpFlags {
  uint8_t readvertised = 0;
  uint8_t no_php = 0;
  uint8_t mapping_server = 0;
  uint8_t explicit_null = 0;
  uint8_t prefix_is_label = 0;
  uint8_t adjacency_ipv6 = 0;
  uint8_t adjacency_backup = 0;
  uint8_t adjacency_is_label = 0;
};

// RFC 8667 sections 2.1 and 2.2.1.
constexpr IgpFlags kIsisFlags{.readvertised = 0x80,
                              .no_php = 0x20,
                              .explicit_null = 0x10,
                              .prefix_is_label = 0x08,
                              .adjacency_ipv6 = 0x80,
                              .adjacency_backup = 0x40,
                              .adjacency_is_label = 0x20};
// RFC 8665 sections 5 and 6.1.
constexpr IgpFlags kOspfFlags{.no_php = 0x40,
                              .mapping_server = 0x20,
                              .explicit_null = 0x10,
                              .prefix_is_label = 0x08,
                              .adjacency_backup = 0x80,
                              .adjacency_is_label = 0x40};
constexpr uint8_t kEndXBackup = 0x80;             // RFC 9352 section 8.1
constexpr uint32_t kAnomalousDelay = 0x80000000;  // RFC 8571 section 2.1
constexpr uint64_t kLargestSystemId = (uint64_t{1} << 48) - 1;
constexpr double kMostBandwidth = 1e18;

bool is_isis(const Field& entry) {
  return entry["origin"].is_word("isis_l1") || entry["origin"].is_word("isis_l2");
}

const IgpFlags& flags_of(const Field& entry) { return is_isis(entry) ? kIsisFlags : kOspfFlags; }

// RFC 8667 section 2.1.1.3 and RFC 8665 section 5: E counts only without PHP, and neither flag
// counts from a mapping server.
fib::PenultimateHop penultimate_hop_of(uint8_t flags, const IgpFlags& igp) {
  if ((flags & igp.no_php) == 0 || (flags & igp.mapping_server) != 0) {
    return fib::PenultimateHop::pop;
  }
  return (flags & igp.explicit_null) != 0 ? fib::PenultimateHop::explicit_null
                                          : fib::PenultimateHop::swap;
}

// FRR looks up an End SID's IANA code among its names for the kernel's actions. So the codes 2 to
// 4, End with flavors, get the names of other behaviors, and a uN gets "unknown".
fib::Behavior end_behavior_of(const Field& field) {
  uint16_t code = 0;
  for (const std::string_view name : {"end", "end.x", "end.t", "end.dx2"}) {
    ++code;
    if (field.is_word(name)) return fib::Behavior{code};
  }
  return field.is_word("un") ? fib::Behavior::end_next_csid : kNoBehavior;
}

fib::LabelBlock read_block(const Field& lower, const Field& size) {
  if (size.is_word("0")) return {};
  const auto first = lower.number<uint32_t>(fib::kFirstUnreservedLabel, fib::kMaxLabel);
  if (!first) return {};
  const auto count = size.number<uint32_t>(1, fib::kMaxLabel + 1 - *first);
  return count ? fib::LabelBlock::of(*first, *count) : fib::LabelBlock();
}

InterfaceIdentity read_interface(const Field& attributes, const std::string& side) {
  InterfaceIdentity identity;
  for (const std::string& key : {side + "-address", side + "-address-v6"}) {
    identity.add(attributes[key].address());
  }
  const std::string key = side + "-identifier";
  if (const auto id = attributes[key].number<uint32_t>(); id != 0U) identity.id = id;
  return identity;
}

class FrrReader {
 public:
  LinkStateDatabase read(const Field& ted) {
    const std::vector<Field> vertices = entries(ted["vertices"], "a vertex");
    if (vertices.empty()) ted.fail("the topology has no nodes");
    read_vertices(vertices);
    for (const Field& edge : entries(ted["edges"], "an edge")) read_edge(edge);
    for (const Field& subnet : entries(ted["subnets"], "a subnet")) read_subnet(subnet);
    return std::move(database_);
  }

 private:
  Notes& notes() { return database_.notes; }

  std::vector<Field> entries(const Field& list, std::string_view what) {
    std::vector<Field> kept;
    for (const Field& entry : list.items()) {
      if (!entry.is_mapping()) {
        entry.fail(fmt::format("expected {}", what));
      } else if (entry["status"].is_word("delete")) {
        notes().add("left out {} on line {}, which FRR is deleting", what, entry.line());
      } else {
        kept.push_back(entry);
      }
    }
    return kept;
  }

  std::optional<size_t> find_router(const Field& field) {
    const auto id = field.number<uint64_t>();
    const auto found = id ? places_.find(*id) : places_.end();
    return found == places_.end() ? std::nullopt : std::optional(found->second);
  }

  // The type "Pseudo" is no pseudonode: ospfd gives it to a router that has a virtual link.
  void read_vertices(const std::vector<Field>& vertices) {
    std::vector<NameChoice> choices;
    for (const Field& vertex : vertices) {
      const auto id = vertex.required("vertex-id").number<uint64_t>(0, kLargestSystemId);
      if (!id) continue;
      if (!places_.emplace(*id, database_.routers.size()).second) {
        vertex["vertex-id"].fail(fmt::format("two vertices have the ID {}", *id));
      }
      fib::Node& node = database_.routers.emplace_back().node;
      InterfaceIdentity router_ids;
      for (const char* key : {"router-id", "router-id-v6"}) router_ids.add(vertex[key].address());
      for (const fib::Address& address : {router_ids.ipv4, router_ids.ipv6}) {
        if (address) node.addresses.push_back(address);
      }
      // An IS-IS vertex's ID is its system ID, and an OSPF vertex's is its router ID.
      if (is_isis(vertex)) node.system_id = id;
      const fib::Address ospf_id =
          router_ids.ipv4 ? router_ids.ipv4
                          : fib::Address::from_number(fib::Family::v4, *id & UINT32_MAX);
      choices.push_back({vertex["name"].text().value_or(""),
                         is_isis(vertex) ? fib::system_id_text(*id) : ospf_id.to_string()});
      read_capabilities(vertex["segment-routing"], node);
      notes().no_place_for_others(vertex, {"vertex-id", "status", "origin", "name", "router-id",
                                           "router-id-v6", "segment-routing"});
    }
    const std::vector<std::string> names = choose_names(choices, notes());
    for (size_t i = 0; i < names.size(); ++i) database_.routers[i].node.name = names[i];
  }

  void read_capabilities(const Field& field, fib::Node& node) {
    node.srgb = read_block(field["srgb-lower"], field["srgb-size"]);
    node.srlb = read_block(field["srlb-lower"], field["srlb-size"]);
    if (const auto msd = field["msd"].number<uint8_t>(); msd != 0) node.msd.mpls = msd;
    for (const Field& entry : field["algorithms"].items()) {
      for (const Field& algorithm : entry.members()) {
        if (algorithm.is_word("s-spf")) node.algorithms = {1};
      }
    }
    notes().no_place_for_others(
        field, {"srgb-lower", "srgb-size", "srlb-lower", "srlb-size", "msd", "algorithms"});
  }

  void read_edge(const Field& edge) {
    const auto from = find_router(edge["local-vertex-id"]);
    if (!from) {
      return notes().add("left out the edge {}, whose vertex is not listed",
                         edge["edge-id"].text().value_or("without an ID"));
    }
    Router& router = database_.routers[*from];
    const Field attributes = edge["edge-attributes"];
    HalfLink half{.from = *from,
                  .to = find_router(edge["remote-vertex-id"]),
                  .local = read_interface(attributes, "local"),
                  .remote = read_interface(attributes, "remote")};
    half.end.interface = edge["name"].text().value_or("");
    set_if_given(half.end.attributes.metric, edge.required("metric").number<uint32_t>());
    read_attributes(attributes, router.node.name, half.end.attributes);
    // FRR puts End.X SIDs among the labels, and may leave the list that is meant for them empty.
    for (const char* key : {"segment-routing", "segment-routing-ipv6"}) {
      for (const Field& entry : entries(edge[key], "an adjacency SID")) {
        read_adjacency_sid(entry, flags_of(edge), router, half);
      }
    }
    notes().no_place_for_others(
        edge, {"edge-id", "status", "origin", "advertised-router", "name", "local-vertex-id",
               "remote-vertex-id", "metric", "edge-attributes", "segment-routing",
               "segment-routing-ipv6"});
    database_.halves.push_back(std::move(half));
  }

  void read_attributes(const Field& field, const std::string& node, fib::LinkAttributes& way) {
    way.te_metric = field["te-metric"].number<uint32_t>();
    way.bandwidth = field["max-link-bandwidth"].decimal(0, kMostBandwidth);
    way.delay = field[field["delay"] ? "delay" : "min-delay"].number<uint32_t>();
    if (field["delay"] && field["min-delay"]) notes().no_place_for("min-delay");
    if (way.delay && (*way.delay & kAnomalousDelay) != 0) {
      *way.delay &= ~kAnomalousDelay;
      notes().no_place_for("the anomalous flag of a delay");
    }
    way.affinity = field["admin-group"].number<uint32_t>().value_or(0);
    for (const Field& item : field["extadmingroup"]["bitpositions"].items()) {
      const auto bit = item.number<uint32_t>();
      if (bit && *bit < way.affinity.size()) {
        way.affinity.set(*bit);
      } else if (bit) {
        notes().add("{}: left out a link's admin group {}, which is above {}", node, *bit,
                    way.affinity.size() - 1);
      }
    }
    for (const Field& item : field["srlgs"].items()) {
      const Field value = item.is_mapping() ? item.required("srlg") : item;
      if (const auto srlg = value.number<uint32_t>()) way.srlgs.push_back(*srlg);
    }
    if (field["srlgs"]) notes().add_once("FRR may leave a link's first SRLG out of its JSON");
    notes().no_place_for_others(
        field, {"te-metric", "max-link-bandwidth", "delay", "min-delay", "admin-group",
                "extadmingroup", "srlgs", "local-address", "remote-address", "local-address-v6",
                "remote-address-v6", "local-identifier", "remote-identifier"});
  }

  void read_adjacency_sid(const Field& entry, const IgpFlags& igp, Router& router, HalfLink& half) {
    const auto sid = entry.required("adj-sid").sid();
    const uint8_t flags = entry["flags"].number<uint8_t>().value_or(igp.adjacency_is_label);
    if (entry["weight"] && !entry["weight"].is_word("0")) notes().no_place_for("weight");
    notes().no_place_for_others(entry, {"adj-sid", "flags", "weight", "endpoint-behavior"});
    if (!sid) return;
    if (!sid->is_label()) {
      const fib::Behavior behavior{entry["endpoint-behavior"].number<uint16_t>().value_or(0)};
      if (behavior != kNoBehavior) router.adjacency_behavior = behavior;
      return half.end.sids.push_back(
          {.sid = *sid, .is_protected = (flags & kEndXBackup) != 0, .behavior = behavior});
    }
    if ((flags & igp.adjacency_is_label) == 0) {
      return notes().add("{}: left out the adjacency SID {}, which is an index and not a label",
                         router.node.name, sid->label());
    }
    if ((flags & igp.adjacency_ipv6) != 0 && half.local.ipv4) {
      notes().add_once(
          "FRR lists only the IPv6 adjacency labels of a dual-stack link; add the IPv4 ones if "
          "paths use them");
    }
    half.end.sids.push_back({.sid = *sid, .is_protected = (flags & igp.adjacency_backup) != 0});
  }

  void read_subnet(const Field& subnet) {
    const Field id = subnet.required("subnet-id");
    if (!id.address(true)) return;
    // The subnet of a link has the address of the interface in its host bits.
    const fib::Prefix given = fib::Prefix::parse(id.text().value_or("")).value_or(fib::Prefix());
    const auto place = find_router(subnet["vertex-id"]);
    if (!place) {
      return notes().add("left out the subnet {}, whose vertex is not listed", given.to_string());
    }
    fib::Node& node = database_.routers[*place].node;
    fib::NodePrefix prefix{{given.address.masked(given.length), given.length}};
    if (const Field sid = subnet["segment-routing"]) {
      read_prefix_sid(sid, flags_of(subnet), node, prefix);
    }
    node.prefixes.push_back(prefix);
    if (const Field end = subnet["segment-routing-ipv6"]) {
      if (const auto sid = read_srv6_sid(end.required("sid"))) {
        node.sids.push_back({*sid, end_behavior_of(end["behavior"])});
      }
    }
    if (subnet["metric"]) notes().no_place_for("prefix metrics");
    if (subnet["flags"]) notes().no_place_for("prefix flags");
    notes().no_place_for_others(
        subnet, {"subnet-id", "status", "origin", "advertised-router", "vertex-id", "metric",
                 "flags", "segment-routing", "segment-routing-ipv6"});
  }

  void read_prefix_sid(const Field& field, const IgpFlags& igp, const fib::Node& node,
                       fib::NodePrefix& prefix) {
    const auto value = field.required("pref-sid").number<uint32_t>();
    const uint8_t flags = field["flags"].number<uint8_t>().value_or(0);
    if (!value) return;
    prefix.index = (flags & igp.prefix_is_label) != 0 ? node.srgb.index_of(*value) : value;
    if (!prefix.index) {
      return notes().add("{}: left out the SID of {}, a label ({}) outside its SRGB", node.name,
                         prefix.prefix.to_string(), *value);
    }
    if ((flags & (igp.readvertised | igp.mapping_server)) != 0) {
      notes().add(
          "{}: it advertises the SID of {} for another router; the SID is taken to end here",
          node.name, prefix.prefix.to_string());
    }
    prefix.algorithm = field["algo"].number<uint8_t>().value_or(0);
    prefix.penultimate_hop = penultimate_hop_of(flags, igp);
  }

  LinkStateDatabase database_;
  HashMap<uint64_t, size_t> places_;  // by vertex ID
};

}  // namespace

ImportedTopology read_frr_ted(std::string_view bytes, const std::string& file) {
  Document document(without_prompts(bytes, file), file);
  const Field ted = document.root()["ted"];
  if (!ted.is_mapping()) {
    throw BadFile(file, 0,
                  "has no \"ted\" with vertices; save the output of `show isis mpls-te database "
                  "json` or `show ip ospf mpls-te database json`");
  }
  LinkStateDatabase database = FrrReader().read(ted);
  document.finish();
  return topology_of(std::move(database));
}

}  // namespace headend::config
