// The links of a SID table.

#include <fmt/core.h>

#include <set>

#include "agent/config/shared_fields.h"
#include "agent/config/sid_table/fields.h"
#include "agent/config/sid_table/reader.h"

namespace headend::config {
namespace {

// On a link of two ends the neighbor goes without saying, and is left empty.
std::optional<std::string> read_neighbor(const Field& item, const fib::Link& link,
                                         const fib::LinkEnd& end) {
  const auto name = item["neighbor"].text();
  if (!name && link.is_lan()) {
    item.fail("on a LAN, an adjacency SID must name its `neighbor`");
    return std::nullopt;
  }
  if (name &&
      (*name == end.node || std::ranges::count(link.ends, *name, &fib::LinkEnd::node) == 0)) {
    item["neighbor"].fail(fmt::format("\"{}\" is not another node of this link", *name));
    return std::nullopt;
  }
  return link.is_lan() ? name : "";
}

// It fills LinkAttributes or FlexAlgoAttributes.
void read_te_values(const Field& field, const fib::Domain& domain, auto& values) {
  set_if_given(values.te_metric, field["te-metric"].number<uint32_t>());
  set_if_given(values.delay, field["delay"].number<uint32_t>(0, fib::kMaxDelay));
  set_if_given(values.affinity, read_affinity(field["affinity"], domain));
  if (field["srlg"]) values.srlgs = read_srlgs(field["srlg"]);
}

}  // namespace

void TopologyReader::read_link(const Field& field) {
  field.allow({"ends", "metric", "te-metric", "delay", "bandwidth", "affinity", "srlg", "family",
               "ipv6-metric", "flex-algo"});
  fib::LinkAttributes shared;
  read_attributes(field, shared);
  const std::vector<Field> ends = field.required("ends").items();
  if (ends.size() < 2 || ends.size() > fib::kMostLanEnds) {
    if (!field["ends"]) return;
    return field["ends"].fail(fmt::format("a link has two ends, or up to {} for a LAN, not {}",
                                          fib::kMostLanEnds, ends.size()));
  }
  fib::Link link;
  std::set<std::string> nodes;
  for (const Field& end : ends) {
    const std::string& node = link.ends.emplace_back(read_end(end, shared)).node;
    if (node.empty() || nodes.insert(node).second) continue;
    field["ends"].fail(ends.size() == 2 ? "both ends are on the same node"
                                        : "two ends are on the node " + node);
  }
  if (nodes.size() != ends.size()) return;
  if (!link.is_lan() && link.ends[0].attributes.only_family != link.ends[1].attributes.only_family)
    field["ends"].fail(
        "`family` holds in both directions, so give it to the link and not to one end");
  for (size_t i = 0; i < ends.size(); ++i) read_adjacency_sids(ends[i], link, link.ends[i]);
  topology_.links.push_back(std::move(link));
}

void TopologyReader::read_attributes(const Field& field, fib::LinkAttributes& attributes) const {
  set_if_given(attributes.metric, field["metric"].number<uint32_t>(1, fib::kMaxIgpMetric));
  set_if_given(attributes.bandwidth, read_bandwidth(field["bandwidth"]));
  read_te_values(field, topology_.domain, attributes);
  set_if_given(attributes.only_family, field["family"].choice<fib::Family>(
                                           {{"ipv4", fib::Family::v4}, {"ipv6", fib::Family::v6}}));
  set_if_given(attributes.ipv6_metric,
               field["ipv6-metric"].number<uint32_t>(1, fib::kMaxIgpMetric));
  if (const Field own = field["flex-algo"]) {
    own.allow({"te-metric", "delay", "affinity", "srlg"});
    fib::FlexAlgoAttributes values;
    read_te_values(own, topology_.domain, values);
    // As when it is learned: a delay is measured, so it holds for any application that has none.
    if (!attributes.delay) attributes.delay = values.delay;
    attributes.flex_algo = std::optional(std::move(values));
  }
  if (field["family"] && field["ipv6-metric"])
    field["ipv6-metric"].fail("with `family`, give the one metric as `metric`");
}

fib::LinkEnd TopologyReader::read_end(const Field& field, const fib::LinkAttributes& shared) {
  if (field.is_mapping()) {
    field.allow({"node", "interface", "address", "interface-id", "label", "sid", "behavior",
                 "structure", "metric", "te-metric", "delay", "bandwidth", "affinity", "srlg",
                 "family", "ipv6-metric", "flex-algo"});
  }
  const fib::Node* node = find_node(field.is_mapping() ? field.required("node") : field);
  fib::LinkEnd end{.node = node != nullptr ? node->name : "",
                   .interface = read_name(field["interface"], 255).value_or(""),
                   .interface_id = field["interface-id"].number<uint32_t>(),
                   .attributes = shared};
  read_attributes(field, end.attributes);
  for (const Field& item : field["address"].items()) {
    if (item.address(true))
      end.addresses.push_back(fib::Prefix::parse(item.text().value()).value());
  }
  if (node == nullptr || end.interface.empty()) return end;
  const auto [first, is_new] =
      interface_lines_.try_emplace({end.node, end.interface}, field["interface"].line());
  if (!is_new) {
    field["interface"].fail(fmt::format("{} of {} is already on the link on line {}", end.interface,
                                        end.node, first->second));
  }
  return end;
}

void TopologyReader::read_adjacency_sids(const Field& field, const fib::Link& link,
                                         fib::LinkEnd& end) {
  const auto add = [&](const Field& item, fib::AdjacencySid sid) {
    const auto neighbor = read_neighbor(item, link, end);
    set_if_given(sid.is_protected, item["protected"].boolean());
    if (!neighbor || !sid.sid) return;
    sid.neighbor = *neighbor;
    claim(end.node, sid.sid, item);
    end.sids.push_back(std::move(sid));
  };
  for (const Field& item : field["label"].items()) {
    if (item.is_mapping()) item.allow({"label", "protected", "neighbor"});
    const auto label = (item.is_mapping() ? item.required("label") : item)
                           .number<uint32_t>(fib::kFirstUnreservedLabel, fib::kMaxLabel);
    add(item, {label ? fib::Sid::mpls(*label) : fib::Sid()});
  }
  for (const Field& item : field["sid"].items()) {
    if (item.is_mapping()) {
      item.allow({"sid", "behavior", "structure", "algorithm", "protected", "neighbor"});
    }
    fib::AdjacencySid sid;
    read_srv6_adjacency(item, field, topology_.nodes[nodes_.at(end.node).place], sid);
    add(item, std::move(sid));
  }
}

// Its own behavior and structure come first, then those of its end, then those that its node lists.
void TopologyReader::read_srv6_adjacency(const Field& item, const Field& end, const fib::Node& node,
                                         fib::AdjacencySid& sid) {
  const auto address = read_srv6_sid(item.is_mapping() ? item.required("sid") : item);
  if (!address) return;
  NodeFacts& facts = nodes_.at(node.name);
  sid.sid = fib::Sid::srv6(*address);
  if (facts.has_next_csid) sid.behavior = fib::Behavior::end_x_next_csid;
  if (const auto listed = facts.adjacency_sids.find(*address);
      listed != facts.adjacency_sids.end()) {
    auto& [given, is_claimed] = listed->second;
    sid.behavior = given.behavior;
    sid.structure = given.structure;
    sid.algorithm = given.algorithm;
    is_claimed = true;
  }
  for (const Field& source : {end, item}) {
    set_if_given(sid.behavior, read_behavior(source["behavior"]));
    set_if_given(sid.structure, read_structure(source["structure"]));
  }
  if (item["algorithm"]) sid.algorithm = read_sid_algorithm(item["algorithm"], *address, node);
}

void TopologyReader::drop_sids_that_links_claim() {
  for (fib::Node& node : topology_.nodes) {
    const auto& listed = nodes_.at(node.name).adjacency_sids;
    std::erase_if(node.sids, [&](const fib::Srv6Sid& sid) {
      const auto found = listed.find(sid.sid);
      return found != listed.end() && found->second.second && found->second.first == sid;
    });
  }
}

}  // namespace headend::config
