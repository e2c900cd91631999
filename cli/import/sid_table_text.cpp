#include "cli/import/sid_table_text.h"

#include <fmt/core.h>

#include "agent/base/json_writer.h"

namespace headend::cli {
namespace {

// A JSON string is a YAML string, whatever it holds.
std::string in_quotes(std::string_view text) {
  std::string out;
  JsonWriter(out).value(text);
  return out;
}

std::string list_of(const std::vector<fib::Address>& addresses) {
  std::string text;
  for (const fib::Address& address : addresses) {
    text += (text.empty() ? "" : ", ") + in_quotes(address.to_string());
  }
  return "[" + text + "]";
}

std::string range_text(const fib::LabelRange& range) {
  if (range.size == 0) return "none";
  return fmt::format("{}-{}", range.first, range.first + range.size - 1);
}

// A name stands for one flavor, so the others keep their number.
std::string behavior_text(fib::Behavior behavior) {
  const std::string name = name_of(behavior);
  return fib::behavior_named(name) == behavior ? name : std::to_string(static_cast<int>(behavior));
}

std::string node_text(const fib::Node& node, const fib::LabelRange& usual_srgb) {
  std::string text = fmt::format("  - name: {}\n", in_quotes(node.name));
  if (!node.addresses.empty()) text += fmt::format("    addresses: {}\n", list_of(node.addresses));
  if (node.srgb != usual_srgb) text += fmt::format("    srgb: {}\n", range_text(node.srgb));
  if (node.index) text += fmt::format("    index: {}\n", *node.index);
  if (node.locator) text += fmt::format("    locator: \"{}\"\n", node.locator->to_string());
  if (!node.sids.empty()) text += "    sids:\n";
  for (const fib::Srv6Sid& sid : node.sids) {
    text += fmt::format("      - {{sid: \"{}\", behavior: {}}}\n", sid.sid.to_string(),
                        behavior_text(sid.behavior));
  }
  return text;
}

std::string link_text(const fib::Link& link, const fib::Topology& topology) {
  std::string text = fmt::format("  - metric: {}\n    ends:\n", link.metric);
  for (const fib::LinkEnd& end : link.ends) {
    text += fmt::format("      - {{node: {}", in_quotes(topology.nodes[end.node].name));
    if (!end.addresses.empty()) text += ", address: " + list_of(end.addresses);
    if (end.label) text += fmt::format(", label: {}", *end.label);
    text += "}\n";
  }
  return text;
}

}  // namespace

std::string sid_table_text(const fib::Topology& topology) {
  std::string text = fmt::format("srgb: {}\nnodes:\n", range_text(topology.srgb));
  for (const fib::Node& node : topology.nodes) text += node_text(node, topology.srgb);
  if (!topology.links.empty()) text += "links:\n";
  for (const fib::Link& link : topology.links) text += link_text(link, topology);
  return text;
}

}  // namespace headend::cli
