#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"
#include "agent/config/sid_table/fields.h"
#include "agent/config/sid_table/file.h"
#include "agent/pcep/names.h"

namespace headend::config {
namespace {

using pcep::RouteElement;

// RFC 9933 section 4.5.3: a user-defined metric has only a number.
std::optional<pcep::MetricType> user_metric(std::string_view text) {
  const auto number = parse_unsigned(text);
  if (!number || *number < pcep::kFirstUserMetric || *number > UINT8_MAX) return std::nullopt;
  return static_cast<pcep::MetricType>(*number);
}

std::optional<pcep::MetricType> metric_of_key(const Field& bound) {
  std::vector<std::string_view> names;
  for (const auto& [name, type] : metric_names()) {
    if (name == bound.key()) return type;
    names.push_back(name);
  }
  const auto type = user_metric(bound.key());
  if (!type) bound.fail("this is no metric; expected " + list_choices(names));
  return type;
}

std::vector<pcep::Metric> read_objective_and_bounds(const Field& field) {
  std::vector<pcep::Metric> metrics;
  const auto add_bound = [&](pcep::MetricType type, const Field& bound) {
    const auto value = bound.decimal(0, 1e30);
    const auto is_same = [&](const pcep::Metric& old) { return old.bound && old.type == type; };
    if (value && std::ranges::any_of(metrics, is_same)) {
      bound.fail(fmt::format("there is a bound on {} already", name_of(type)));
    } else if (value) {
      metrics.push_back({type, true, false, static_cast<float>(*value)});
    }
  };
  const Field named = field["metric"];
  auto objective = named.is_single_value() ? user_metric(named.text().value_or("")) : std::nullopt;
  if (!objective) objective = read_metric_type(named);
  // RFC 8231 section 6.1: the metric to optimize has the value 0.
  if (objective) metrics.push_back({*objective});
  add_bound(objective.value_or(pcep::MetricType::igp), field["bound"]);
  if (field["bounds"] && !field["bounds"].is_mapping())
    field["bounds"].fail("expected a mapping, such as {hops: 6}");
  for (const Field& bound : field["bounds"].members()) {
    if (const auto type = metric_of_key(bound)) add_bound(*type, bound);
  }
  return metrics;
}

uint32_t read_lspa_mask(const Field& field, const fib::Domain& domain) {
  const fib::Affinity affinity = read_affinity(field, domain).value_or(fib::Affinity());
  if ((affinity >> 32).any()) {
    field.fail("PCEP carries only the affinity bits 0 to 31, so a mask is at most 4294967295");
  }
  return static_cast<uint32_t>((affinity & fib::Affinity(UINT32_MAX)).to_ulong());
}

std::optional<pcep::Lspa> read_lspa(const Field& field, const fib::Domain& domain) {
  pcep::Lspa lspa{read_lspa_mask(field["exclude-any"], domain),
                  read_lspa_mask(field["include-any"], domain),
                  read_lspa_mask(field["include-all"], domain)};
  if (field["protection"].boolean() == true) lspa.flags |= pcep::flag::kLspaProtection;
  if (const auto number = field["algorithm"].number<uint8_t>()) {
    lspa.algorithm = pcep::SrAlgorithm{*number, field["strict-algorithm"].boolean().value_or(true)};
  } else if (field["strict-algorithm"] && !field["algorithm"]) {
    field["strict-algorithm"].fail("it goes with `algorithm`");
  }
  const bool has_mask = field["exclude-any"] || field["include-any"] || field["include-all"];
  return has_mask || lspa != pcep::Lspa() ? std::optional(lspa) : std::nullopt;
}

// Reads `exclude` or `via`.
class RouteReader {
 public:
  RouteReader(const fib::Ted& table, bool excludes) : table_(table), excludes_(excludes) {}

  std::vector<RouteElement> read(const Field& field) {
    for (const Field& item : field.items()) {
      // A later RFC gives an IRO's L bit the meaning "loose", which is what `via` says.
      is_optional_ = excludes_ ? item["optional"].boolean().value_or(false) : true;
      item.is_mapping() ? read_mapping(item) : read_node_or_address(item, false);
      if (elements_.size() <= pcep::kMostRouteElements) continue;
      field.fail(fmt::format("it can name at most {} things", pcep::kMostRouteElements));
      break;
    }
    return std::move(elements_);
  }

 private:
  void add(RouteElement element) {
    element.is_optional = is_optional_;
    if (!excludes_) element.attribute = {};
    elements_.push_back(element);
  }

  void read_mapping(const Field& item) {
    excludes_ ? item.allow({"node", "link", "interface", "srlg", "optional"})
              : item.allow({"node", "link", "interface"});
    const bool is_interface = item["interface"] && !item["link"];
    if ((item["node"] ? 1 : 0) + (item["link"] ? 1 : 0) + (item["srlg"] ? 1 : 0) +
            (is_interface ? 1 : 0) !=
        1) {
      return item.fail(excludes_ ? "give one of node, link, interface and srlg"
                                 : "give one of node, link and interface");
    }
    if (item["node"]) read_node_or_address(item["node"], true);
    if (item["link"]) read_link(item);
    if (const auto prefix = is_interface ? item["interface"].prefix() : std::nullopt)
      add({.prefix = *prefix});
    if (const auto srlg = item["srlg"].number<uint32_t>()) {
      add({RouteElement::Kind::srlg, RouteElement::Attribute::srlg, false, {}, *srlg});
    }
  }

  // An address is a node's, unless the table has it on a link.
  void read_node_or_address(const Field& field, bool is_node) {
    const auto text = field.text();
    if (!text) return;
    std::optional<fib::Prefix> prefix = fib::Prefix::parse(*text);
    if (prefix) {
      is_node |= !prefix->is_host() || table_.ports_with(prefix->address).size() != 1;
    } else if (const fib::Node* node = read_node_name(field, table_)) {
      prefix = node->main_prefix();
      is_node = true;
    }
    if (!prefix) return;
    add({.attribute = is_node ? RouteElement::Attribute::node : RouteElement::Attribute::interface,
         .prefix = prefix->subnet()});
  }

  void read_link(const Field& item) {
    const std::vector<Field> ends = item["link"].items();
    if (ends.size() != 2) return item["link"].fail("expected the names of two nodes");
    const fib::Node* near = read_node_name(ends[0], table_);
    const fib::Node* far = read_node_name(ends[1], table_);
    if (near == nullptr || far == nullptr) return;
    const std::string interface = item["interface"].text().value_or("");
    const std::vector<fib::Port> ports = table_.ports_named({near->name, far->name, interface});
    if (ports.empty()) {
      return item["link"].fail(fmt::format("the SID table has no link between {} and {}{}",
                                           near->name, far->name,
                                           interface.empty() ? "" : " with that interface"));
    }
    if (ports.size() > 1 && !excludes_)
      return item["link"].fail("there are several such links; choose one with `interface`");
    for (const fib::Port port : ports) add_interface(item, port);
  }

  // Without an address of its own it is named as BGP-LS announces it.
  void add_interface(const Field& item, fib::Port port) {
    for (const auto& [address, length] : table_.end(port).addresses) {
      if (address.is_link_local() || table_.is_shared_link_address(address)) continue;
      return add({.prefix = fib::Prefix::host(address)});
    }
    const fib::Node& node = table_.node(table_.node_at(port));
    const fib::Address router_id = node.router_id(fib::Family::v4);
    if (!router_id)
      return item.fail(fmt::format(
          "PCEP cannot name a link of {} that has no address, as the node has no IPv4 router ID",
          node.name));
    add({.kind = RouteElement::Kind::unnumbered,
         .prefix = fib::Prefix::host(router_id),
         .number = table_.interface_id(port)});
  }

  const fib::Ted& table_;
  bool excludes_;
  bool is_optional_ = false;
  std::vector<RouteElement> elements_;
};

pcep::DisjointGroup read_disjoint_group(const Field& field) {
  using Flag = bool pcep::Disjointness::*;
  field.allow({"group", "type", "strict", "shortest-first", "source"});
  // RFC 8697 section 6.1: the IDs 0 and 0xffff are reserved.
  pcep::GroupId id{field.required("group").number<uint16_t>(1, UINT16_MAX - 1).value_or(1),
                   field["source"].address().value_or(fib::Address::unspecified(fib::Family::v4))};
  pcep::Disjointness flags{.link = field["type"].items().empty(),
                           .shortest_first = field["shortest-first"].boolean().value_or(false),
                           .strict = field["strict"].boolean().value_or(true)};
  if (field["type"] && field["type"].items().empty()) field["type"].fail("the list is empty");
  for (const Field& type : field["type"].items()) {
    const auto flag = type.choice<Flag>({{"link", &pcep::Disjointness::link},
                                         {"node", &pcep::Disjointness::node},
                                         {"srlg", &pcep::Disjointness::srlg}});
    if (flag) flags.** flag = true;
  }
  return {std::move(id), flags};
}

}  // namespace

const fib::Node* read_node_name(const Field& field, const fib::Ted& table) {
  const auto name = field.text();
  if (!name) return nullptr;
  const fib::NodeId id = table.node_named(*name);
  if (id != fib::kNoNode && !table.node(id).addresses.empty()) return &table.node(id);
  if (id != fib::kNoNode) {
    field.fail(fmt::format("{} has no address, which PCEP needs to name it", *name));
  } else {
    field.fail(fmt::format(
        "\"{}\" is not an IPv4 or IPv6 address, and {}", printable(*name),
        table.has_table() ? no_such_node(*name, table) : "a node's name needs a SID table"));
  }
  return nullptr;
}

pcep::Constraints read_constraints(const Field& field, const fib::Ted& table) {
  pcep::Constraints constraints;
  if (!field.is_mapping()) {
    if (field.boolean() == false) field.fail("leave it out, and give segments instead");
    return constraints;
  }
  field.allow({"metric", "bound", "bounds", "bandwidth", "exclude-any", "include-any",
               "include-all", "algorithm", "strict-algorithm", "protection", "exclude", "via",
               "disjoint", "data-plane"});
  constraints.metrics = read_objective_and_bounds(field);
  if (const auto bandwidth = read_bandwidth(field["bandwidth"]))
    constraints.bandwidth = static_cast<float>(*bandwidth);
  constraints.lspa = read_lspa(field, table.domain());
  constraints.excluded = RouteReader(table, true).read(field["exclude"]);
  constraints.via = RouteReader(table, false).read(field["via"]);
  if (field["disjoint"]) constraints.groups.push_back(read_disjoint_group(field["disjoint"]));
  return constraints;
}

}  // namespace headend::config
