// Pola 1.3 prints {"ted": [nodes]}. Later versions print the array alone, with a link's ends
// either in flat keys or under "local" and "remote". Pola lists nodes in no fixed order, and has
// "None" or 0 for what it does not know. A Document has its keys in lower case.

#include "agent/config/import/pola_ted.h"

#include <algorithm>
#include <map>

#include "agent/base/text.h"
#include "agent/config/import/link_state.h"
#include "agent/config/import/names.h"
#include "agent/config/import/pasted_json.h"

namespace headend::config {
namespace {

std::optional<fib::Address> address_or_none(const Field& field) {
  return field.is_word("none") || field.is_word("") ? std::nullopt : field.address();
}

Field either(const Field& one, const Field& other) { return one ? one : other; }

// Pola has the end from GoBGP, which adds the size to the beginning: it is one past the last label.
fib::LabelBlock read_srgb(const Field& node) {
  const Field first = either(node["srgb"]["begin"], node["srgbbegin"]);
  const Field last = either(node["srgb"]["end"], node["srgbend"]);
  const uint32_t begin = first.number<uint32_t>(0, fib::kMaxLabel).value_or(0);
  const uint32_t end = last.number<uint32_t>(begin, fib::kMaxLabel + 1).value_or(begin);
  if (begin == end) return {};
  if (!first) last.fail("the SRGB has an end, but no beginning");
  if (first && begin < fib::kFirstUnreservedLabel) first.fail("the SRGB has reserved labels");
  return fib::LabelBlock::of(begin, end - begin);
}

// RFC 9552 section 5.2.1.4: a system ID and a pseudonode number, or the designated router's ID and
// its address.
bool is_pseudonode(std::string_view id) {
  constexpr size_t kSystemIdLength = 14;
  if (id.size() == kSystemIdLength + 3 && fib::parse_system_id(id.substr(0, kSystemIdLength))) {
    return !id.ends_with("00");
  }
  const size_t colon = id.find(':');
  return colon != std::string_view::npos && fib::Address::parse(id.substr(0, colon)) &&
         fib::Address::parse(id.substr(colon + 1));
}

std::optional<fib::SidStructure> read_sid_structure(const Field& field) {
  const auto bits = [&](std::string_view key) { return field[key].number<uint8_t>().value_or(0); };
  const fib::SidStructure structure{bits("localblock"), bits("localnode"), bits("localfunc"),
                                    bits("localarg")};
  return structure == fib::SidStructure() ? std::nullopt : std::optional(structure);
}

fib::Behavior behavior_of(const Field& entry) {
  return fib::Behavior{entry["endpointbehavior"]["behavior"].number<uint16_t>().value_or(0)};
}

class PolaReader {
 public:
  LinkStateDatabase read(const Field& ted) {
    const std::vector<Field> nodes = list_routers(ted);
    for (size_t place = 0; place < nodes.size(); ++place) {
      read_node(nodes[place], database_.routers[place].node);
      for (const Field& link : nodes[place]["links"].items()) read_link(link, place);
    }
    return std::move(database_);
  }

 private:
  Notes& notes() { return database_.notes; }

  // Adds them in the order of their IDs. A pseudonode adds nothing to its members' links.
  std::vector<Field> list_routers(const Field& ted) {
    const std::vector<Field> listed = ted.items();
    std::map<std::string, Field> by_id;
    bool has_router = false;
    for (const Field& node : listed) {
      if (!node.is_mapping()) node.fail("expected a node");
      const auto id = node.required("routerid").text();
      if (id && is_pseudonode(*id)) continue;
      has_router = true;
      if (id && !by_id.emplace(*id, node).second) {
        node["routerid"].fail(fmt::format("two nodes have the router ID {}", *id));
      }
    }
    if (!has_router) ted.fail("the topology has no nodes");

    std::vector<Field> nodes;
    std::vector<NameChoice> choices;
    for (const auto& [id, field] : by_id) {
      places_.emplace(id, nodes.size());
      nodes.push_back(field);
      choices.push_back({field["hostname"].text().value_or(""), id});
    }
    const std::vector<std::string> names = choose_names(choices, notes());
    for (size_t place = 0; place < nodes.size(); ++place) {
      const std::string& id = choices[place].fallback;
      fib::Node node{.name = names[place], .system_id = fib::parse_system_id(id)};
      if (const auto ospf_id = fib::Address::parse(id)) node.addresses.push_back(*ospf_id);
      database_.routers.push_back({std::move(node)});
    }
    return nodes;
  }

  void read_node(const Field& field, fib::Node& node) {
    node.srgb = read_srgb(field);
    node.srlb = fib::Domain().srlb;
    for (const Field& entry : field["srv6sids"].items()) {
      const std::vector<fib::Srv6Sid> sids = read_srv6_sids(entry);
      node.sids.insert(node.sids.end(), sids.begin(), sids.end());
    }
    for (const Field& entry : field["prefixes"].items()) {
      if (!entry.is_mapping()) entry.fail("expected a prefix, as {\"prefix\": ...}");
      if (const auto prefix = entry.required("prefix").prefix()) {
        node.prefixes.push_back({*prefix, entry["sidindex"].number<uint32_t>()});
      }
      notes().no_place_for_others(entry, {"prefix", "sidindex"});
    }
    if (field["asn"] && !field["asn"].is_word("0")) notes().no_place_for("asn");
    if (field["isisareaid"] && !field["isisareaid"].is_word("")) notes().no_place_for("isisAreaID");
    notes().no_place_for_others(field, {"routerid", "hostname", "asn", "isisareaid", "srgb",
                                        "srgbbegin", "srgbend", "prefixes", "links", "srv6sids"});
  }

  std::vector<fib::Srv6Sid> read_srv6_sids(const Field& entry) {
    if (!entry.is_mapping()) entry.fail("expected SIDs, as {\"sids\": [...]}");
    fib::Srv6Sid sid{
        .behavior = behavior_of(entry),
        .structure = read_sid_structure(entry["sidstructure"]),
        .algorithm = entry["endpointbehavior"]["algorithm"].number<uint8_t>().value_or(0)};
    std::vector<fib::Srv6Sid> sids;
    for (const Field& field : entry["sids"].items()) {
      const auto address = field.address();
      if (!address) continue;
      if (!address->is_v6()) field.fail("an SRv6 SID must be an IPv6 address");
      sid.sid = *address;
      sids.push_back(sid);
    }
    if (!entry["multitopoids"].items().empty()) notes().no_place_for("multiTopoIDs");
    notes().no_place_for_others(entry,
                                {"sids", "endpointbehavior", "sidstructure", "multitopoids"});
    return sids;
  }

  void read_link(const Field& field, size_t from) {
    if (!field.is_mapping()) return field.fail("expected a link");
    const std::string& name = database_.routers[from].node.name;
    // The later layouts have no router ID for a neighbor that Pola has not learned.
    const bool is_later = field["remote"] || field["remoterouterid"];
    const Field neighbor = is_later ? either(field["remote"]["routerid"], field["remoterouterid"])
                                    : field.required("remotenode");
    const std::string id = neighbor.text().value_or("");
    HalfLink half{.from = from,
                  .local = read_interface(field["local"], field["localip"]),
                  .remote = read_interface(field["remote"], field["remoteip"])};
    if (const auto found = places_.find(id); found != places_.end() && found->second != from) {
      half.to = found->second;
    } else if (is_pseudonode(id)) {
      half.pseudonode = id;
    } else if (!id.empty()) {
      return notes().add("{}: left out its link to {}, which is not another node of the topology",
                         name, id);
    }
    if (!read_metrics(field["metrics"], half.end.attributes)) {
      notes().add("{}: assumed the metric {} for its link to {}", name, half.end.attributes.metric,
                  id);
    }
    read_adjacency_sids(field, database_.routers[from], half.end);
    notes().no_place_for_others(
        field, {"local", "remote", "localip", "remoteip", "remotenode", "remoterouterid", "metrics",
                "adjsid", "adjsids", "srv6endxsid", "srv6endxsids"});
    database_.halves.push_back(std::move(half));
  }

  InterfaceIdentity read_interface(const Field& end, const Field& flat_address) {
    InterfaceIdentity identity;
    for (const Field& field : {flat_address, end["ipv4"], end["ipv6"]}) {
      identity.add(address_or_none(field));
    }
    if (const auto id = end["interfaceid"].number<uint32_t>(); id != 0U) identity.id = id;
    notes().no_place_for_others(end, {"routerid", "ipv4", "ipv6", "interfaceid"});
    return identity;
  }

  // Returns whether the IGP metric is among them.
  bool read_metrics(const Field& metrics, fib::LinkAttributes& attributes) {
    constexpr std::string_view kPrefix = "metric_type_";
    std::optional<uint32_t> igp;
    for (const Field& metric : metrics.items()) {
      std::string type = lower_case(metric["type"].text().value_or("untyped"));
      if (type.starts_with(kPrefix)) type.erase(0, kPrefix.size());
      const auto value = metric["value"].number<uint32_t>();
      if (type == "igp") {
        igp = value;
      } else if (type == "te") {
        attributes.te_metric = value;
      } else if (type == "delay") {
        attributes.delay = value;
      } else {
        notes().no_place_for(type + " metrics");
      }
    }
    set_if_given(attributes.metric, igp);
    return igp.has_value();
  }

  void read_adjacency_sids(const Field& link, Router& router, fib::LinkEnd& end) {
    const auto add_label = [&](const Field& field) {
      const uint32_t label = field.number<uint32_t>(0, fib::kMaxLabel).value_or(0);
      if (label != 0) end.sids.push_back({fib::Sid::mpls(label)});
    };
    add_label(link["adjsid"]);
    for (const Field& entry : link["adjsids"].items()) {
      add_label(entry.is_mapping() ? entry["sid"] : entry);
      if (entry["family"]) notes().no_place_for("the family of an adjacency SID");
    }
    for (const Field& entry : either(link["srv6endxsids"], link["srv6endxsid"]).items()) {
      const std::vector<fib::Srv6Sid> sids = read_srv6_sids(entry);
      for (const fib::Srv6Sid& sid : sids) {
        end.sids.push_back(
            {.sid = fib::Sid::srv6(sid.sid), .behavior = sid.behavior, .structure = sid.structure});
      }
      const fib::Behavior behavior = behavior_of(entry);
      if (behavior == kNoBehavior) continue;
      router.adjacency_behavior = behavior;
      if (sids.empty()) {
        notes().add("{}: left out an End.X SID whose value is not given", router.node.name);
      }
    }
  }

  LinkStateDatabase database_;
  HashMap<std::string, size_t> places_;  // by router ID
};

}  // namespace

ImportedTopology read_pola_ted(std::string_view bytes, const std::string& file) {
  Document document(without_prompts(bytes, file), file);
  const Field root = document.root();
  const Field ted = root.is_mapping() || root.is_single_value() ? root["ted"] : root;
  if (!ted) throw BadFile(file, 0, "has no \"ted\"; save the output of `pola ted -j`");
  if (ted["vertices"]) throw BadFile(file, ted.line(), "this is FRR's; use `import frr-ted`");
  LinkStateDatabase database = PolaReader().read(ted);
  document.finish();
  return topology_of(std::move(database));
}

}  // namespace headend::config
