#include "agent/config/sid_table/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "agent/base/json_writer.h"
#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::config {
namespace {

using Parts = std::vector<std::string>;

// A JSON string is a YAML string, whatever it holds.
std::string as_quoted_scalar(std::string_view text) {
  std::string out = "\"";
  while (!text.empty()) {
    const std::string_view rest = text;
    const char32_t code_point = take_code_point(text).value_or(0);
    // JSON's escapes are YAML's too, but for surrogate pairs.
    if (code_point > 0xffff && is_invisible(code_point)) {
      out += fmt::format("\\U{:08x}", static_cast<uint32_t>(code_point));
      continue;
    }
    std::string json;
    JsonWriter(json).value(rest.substr(0, rest.size() - text.size()));
    out.append(json, 1, json.size() - 2);
  }
  return out + '"';
}

std::string list_of(const Parts& items) { return fmt::format("[{}]", fmt::join(items, ", ")); }
std::string mapping_of(const Parts& pairs) { return fmt::format("{{{}}}", fmt::join(pairs, ", ")); }

template <typename Items, typename Text>
Parts texts_of(const Items& items, Text text) {
  Parts texts;
  texts.reserve(items.size());
  for (const auto& item : items) texts.push_back(text(item));
  return texts;
}

template <typename Number>
std::string numbers_text(const std::vector<Number>& numbers) {
  return fmt::format("[{}]", fmt::join(numbers, ", "));
}

std::string sid_text(const fib::Sid& sid) {
  return sid.is_label() ? sid.to_string() : as_quoted_scalar(sid.to_string());
}

std::string block_text(const fib::LabelBlock& block) {
  return block.ranges.size() > 1 ? "[" + block.to_string() + "]" : block.to_string();
}

std::string affinity_text(const fib::Affinity& affinity, const fib::Domain& domain) {
  return list_of(texts_of(domain.names_of(affinity), [](const std::string& name) {
    return name.starts_with("0x") ? name : as_quoted_scalar(name);
  }));
}

void add_srv6_details(fib::Behavior behavior, const std::optional<fib::SidStructure>& structure,
                      uint8_t algorithm, Parts& pairs) {
  // A name stands for one flavor, so the others keep their number.
  const std::string name = name_of(behavior);
  pairs.push_back("behavior: " + (fib::behavior_named(name) == behavior
                                      ? name
                                      : std::to_string(static_cast<int>(behavior))));
  if (structure) {
    pairs.push_back(fmt::format("structure: [{}, {}, {}, {}]", structure->block, structure->node,
                                structure->function, structure->argument));
  }
  if (algorithm != 0) pairs.push_back(fmt::format("algorithm: {}", algorithm));
}

std::string definition_text(const fib::FlexAlgo& one, const fib::Domain& domain) {
  Parts pairs{fmt::format("algorithm: {}", one.algorithm),
              fmt::format("metric: {}", name_of(one.metric))};
  if (one.priority != fib::FlexAlgo().priority) {
    pairs.push_back(fmt::format("priority: {}", one.priority));
  }
  const auto add = [&](std::string_view key, const fib::Affinity& affinity) {
    if (affinity.any())
      pairs.push_back(fmt::format("{}: {}", key, affinity_text(affinity, domain)));
  };
  add("exclude-any", one.exclude_any);
  add("include-any", one.include_any);
  add("include-all", one.include_all);
  if (!one.exclude_srlg.empty()) pairs.push_back("exclude-srlg: " + numbers_text(one.exclude_srlg));
  return mapping_of(pairs);
}

std::string prefix_text(const fib::NodePrefix& one) {
  Parts pairs{"prefix: " + as_quoted_scalar(one.prefix.to_string())};
  if (!one.index) return mapping_of(pairs);
  pairs.push_back(fmt::format("index: {}", *one.index));
  if (one.algorithm != 0) pairs.push_back(fmt::format("algorithm: {}", one.algorithm));
  if (one.penultimate_hop == fib::PenultimateHop::swap) pairs.emplace_back("php: false");
  if (one.penultimate_hop == fib::PenultimateHop::explicit_null) {
    pairs.emplace_back("explicit-null: true");
  }
  return mapping_of(pairs);
}

std::string locator_text(const fib::Locator& one) {
  Parts pairs{"prefix: " + as_quoted_scalar(one.prefix.to_string())};
  if (one.algorithm != 0) pairs.push_back(fmt::format("algorithm: {}", one.algorithm));
  return mapping_of(pairs);
}

std::string node_sid_text(const fib::Srv6Sid& one) {
  Parts pairs{"sid: " + as_quoted_scalar(one.sid.to_string())};
  add_srv6_details(one.behavior, one.structure, one.algorithm, pairs);
  return mapping_of(pairs);
}

std::string binding_text(const fib::BindingSid& one) {
  Parts pairs{"sid: " + sid_text(one.sid)};
  if (!one.segments.empty()) {
    pairs.push_back("segments: " + list_of(texts_of(one.segments.to_vector(), sid_text)));
  }
  if (one.endpoint) pairs.push_back("endpoint: " + as_quoted_scalar(one.endpoint.to_string()));
  return mapping_of(pairs);
}

std::string adjacency_text(const fib::AdjacencySid& one) {
  Parts pairs{(one.sid.is_label() ? "label: " : "sid: ") + sid_text(one.sid)};
  if (!one.sid.is_label()) add_srv6_details(one.behavior, one.structure, one.algorithm, pairs);
  if (!one.neighbor.empty()) pairs.push_back("neighbor: " + as_quoted_scalar(one.neighbor));
  if (one.is_protected) pairs.emplace_back("protected: true");
  return pairs.size() == 1 ? sid_text(one.sid) : mapping_of(pairs);
}

// It takes LinkAttributes or FlexAlgoAttributes. An entry is empty where there is no value.
std::array<std::string, 4> te_pairs(const auto& values, const fib::Domain& domain) {
  return {values.te_metric ? fmt::format("te-metric: {}", *values.te_metric) : "",
          values.delay ? fmt::format("delay: {}", *values.delay) : "",
          values.affinity.any() ? "affinity: " + affinity_text(values.affinity, domain) : "",
          values.srlgs.empty() ? "" : "srlg: " + numbers_text(values.srlgs)};
}

std::string flex_algo_pair(const fib::FlexAlgoAttributes& own, const fib::Domain& domain) {
  Parts pairs;
  for (std::string& pair : te_pairs(own, domain)) {
    if (!pair.empty()) pairs.push_back(std::move(pair));
  }
  return "flex-algo: " + mapping_of(pairs);
}

// One entry for each attribute, empty where the link does not have it.
using AttributePairs = std::array<std::string, 9>;

AttributePairs attribute_pairs(const fib::LinkAttributes& way, const fib::Domain& domain) {
  const auto [te_metric, delay, affinity, srlgs] = te_pairs(way, domain);
  const std::optional<fib::FlexAlgoAttributes>& own = *way.flex_algo;
  return {fmt::format("metric: {}", way.metric),
          way.ipv6_metric ? fmt::format("ipv6-metric: {}", *way.ipv6_metric) : "",
          way.only_family == fib::Family::none
              ? ""
              : fmt::format("family: {}", name_of(way.only_family)),
          te_metric,
          delay,
          way.bandwidth ? "bandwidth: " + bandwidth_text(*way.bandwidth) : "",
          affinity,
          srlgs,
          own ? flex_algo_pair(*own, domain) : ""};
}

Parts end_pairs(const fib::LinkEnd& end) {
  Parts pairs{"node: " + as_quoted_scalar(end.node)};
  if (!end.interface.empty()) pairs.push_back("interface: " + as_quoted_scalar(end.interface));
  if (end.interface_id) pairs.push_back(fmt::format("interface-id: {}", *end.interface_id));
  if (!end.addresses.empty()) {
    pairs.push_back("address: " + list_of(texts_of(end.addresses, [](const fib::Prefix& one) {
                      return as_quoted_scalar(one.is_host() ? one.address.to_string()
                                                            : one.to_string());
                    })));
  }
  for (const fib::Plane plane : {fib::Plane::mpls, fib::Plane::srv6}) {
    Parts sids;
    for (const fib::AdjacencySid& sid : end.sids) {
      if (sid.sid.plane() == plane) sids.push_back(adjacency_text(sid));
    }
    if (sids.empty()) continue;
    pairs.push_back((plane == fib::Plane::mpls ? "label: " : "sid: ") +
                    (sids.size() == 1 ? sids.front() : list_of(sids)));
  }
  return pairs;
}

void write_lines(std::string_view indent, std::string_view key, const Parts& items,
                 std::string& out) {
  if (!items.empty()) out += fmt::format("{}{}:\n", indent, key);
  for (const std::string& item : items) out += fmt::format("{}  - {}\n", indent, item);
}

}  // namespace

std::string bandwidth_text(double bytes_per_second) {
  double scale = 1e12 / 8;
  for (const std::string_view unit : {"Tbps", "Gbps", "Mbps", "kbps"}) {
    const double count = bytes_per_second / scale;
    if (count >= 1 && count == std::floor(count)) return fmt::format("{}{}", count, unit);
    scale /= 1000;
  }
  return fmt::format("{}", bytes_per_second);
}

SidTableWriter::SidTableWriter(fib::Topology topology) : topology_(std::move(topology)) {
  HashSet<fib::Prefix> seen;
  for (const fib::Node& node : topology_.nodes) {
    for (const fib::Locator& locator : node.locators) {
      if (!seen.insert(locator.prefix).second) anycast_locators_.insert(locator.prefix);
    }
  }
}

bool SidTableWriter::write_next(std::string& out) {
  const size_t nodes = topology_.nodes.size();
  if (next_ == 0) write_domain(out);
  if (next_ < nodes) {
    write_node(topology_.nodes[next_], out);
  } else if (next_ - nodes < topology_.links.size()) {
    if (next_ == nodes) out += "links:\n";
    write_link(topology_.links[next_ - nodes], out);
  }
  return ++next_ < nodes + topology_.links.size();
}

void SidTableWriter::write_domain(std::string& out) const {
  const fib::Domain& domain = topology_.domain;
  out += fmt::format("srgb: {}\n", block_text(domain.srgb));
  if (domain.srlb != fib::Domain().srlb) out += fmt::format("srlb: {}\n", block_text(domain.srlb));
  if (!domain.affinities.empty()) {
    out +=
        fmt::format("affinities: {}\n", mapping_of(texts_of(domain.affinities, [](const auto& one) {
                      return fmt::format("{}: {}", as_quoted_scalar(one.first), one.second);
                    })));
  }
  write_lines(
      "", "flex-algos",
      texts_of(domain.flex_algos, [&](const auto& one) { return definition_text(one, domain); }),
      out);
  out += topology_.nodes.empty() ? "nodes: []\n" : "nodes:\n";
}

void SidTableWriter::write_node(const fib::Node& node, std::string& out) const {
  constexpr std::string_view kIndent = "    ";
  const auto write = [&](std::string_view key, const auto& value) {
    out += fmt::format("{}{}: {}\n", kIndent, key, value);
  };
  out += fmt::format("  - name: {}\n", as_quoted_scalar(node.name));
  if (!node.addresses.empty()) {
    write("addresses", list_of(texts_of(node.addresses, [](const fib::Address& address) {
            return as_quoted_scalar(address.to_string());
          })));
  }
  if (node.system_id) write("system-id", as_quoted_scalar(fib::system_id_text(*node.system_id)));
  if (node.srgb != topology_.domain.srgb) write("srgb", block_text(node.srgb));
  if (node.srlb != topology_.domain.srlb) write("srlb", block_text(node.srlb));
  if (node.index) write("index", *node.index);
  write_lines(kIndent, "prefixes", texts_of(node.prefixes, prefix_text), out);

  std::span<const fib::Locator> locators = node.locators;
  if (!locators.empty() && locators[0].algorithm == 0 &&
      !anycast_locators_.contains(locators[0].prefix)) {
    write("locator", as_quoted_scalar(locators[0].prefix.to_string()));
    locators = locators.subspan(1);
  }
  write_lines(kIndent, "locators", texts_of(locators, locator_text), out);
  write_lines(kIndent, "sids", texts_of(node.sids, node_sid_text), out);
  write_lines(kIndent, "binding-sids", texts_of(node.binding_sids, binding_text), out);
  if (!node.algorithms.empty()) write("algorithms", numbers_text(node.algorithms));
  write_lines(kIndent, "flex-algos",
              texts_of(node.flex_algos,
                       [&](const auto& one) { return definition_text(one, topology_.domain); }),
              out);
  Parts depths;
  if (node.msd.mpls) depths.push_back(fmt::format("mpls: {}", *node.msd.mpls));
  if (node.msd.srv6) depths.push_back(fmt::format("srv6: {}", *node.msd.srv6));
  if (!depths.empty()) write("msd", mapping_of(depths));
  if (node.overload) write("overload", true);
}

// An attribute stands on the link where all its ends agree, and otherwise on each end that has it.
void SidTableWriter::write_link(const fib::Link& link, std::string& out) const {
  std::vector<AttributePairs> attributes;
  std::vector<Parts> ends;
  for (const fib::LinkEnd& end : link.ends) {
    attributes.push_back(attribute_pairs(end.attributes, topology_.domain));
    ends.push_back(end_pairs(end));
  }
  out += "  - ";
  for (size_t which = 0; which < attributes.front().size(); ++which) {
    const std::string& first = attributes.front()[which];
    if (std::ranges::all_of(attributes, [&](const auto& end) { return end[which] == first; })) {
      if (!first.empty()) out += first + "\n    ";
      continue;
    }
    for (size_t end = 0; end < ends.size(); ++end) {
      if (!attributes[end][which].empty()) ends[end].push_back(attributes[end][which]);
    }
  }
  out += "ends:\n";
  for (const Parts& end : ends) out += fmt::format("      - {}\n", mapping_of(end));
}

std::string sid_table_text(fib::Topology topology) {
  std::string text;
  SidTableWriter writer(std::move(topology));
  while (writer.write_next(text)) {
  }
  return text;
}

}  // namespace headend::config
