#include "fib/picture.h"

#include <fmt/core.h>

#include <map>

namespace headend::fib {
namespace {

constexpr std::string_view kPreamble = R"(graph topology {
  graph [rankdir=LR, fontname="sans-serif", fontsize=12, nodesep=0.5, ranksep=0.9, pad=0.2];
  node [shape=box, style="rounded,filled", fillcolor="#f6f8fa", color="#57606a",
        fontname="sans-serif", fontsize=11];
  edge [color="#8c959f", fontcolor="#57606a", fontname="sans-serif", fontsize=10];
)";
constexpr std::string_view kFailedNode =
    R"(, style="rounded,filled,dashed", color="#cf222e", fillcolor="#ffebe9")";
constexpr std::string_view kFailedLink = R"(, style=dashed, color="#cf222e", fontcolor="#cf222e")";
constexpr std::string_view kNodeOnPath = R"(, color="#0969da", fillcolor="#ddf4ff")";
constexpr std::string_view kLinkOnPath = R"(, color="#0969da", penwidth=2.5)";

// Names stay text: DOT reads backslash escapes and HTML entities in a label.
std::string dot_string(std::string_view text) {
  std::string out = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') out += '\\';
    if (letter == '&') {
      out += "&amp;";
    } else if (letter == '\n') {
      out += "\\n";
    } else {
      out += static_cast<unsigned char>(letter) < ' ' ? '?' : letter;
    }
  }
  return out + '"';
}

class Picture {
 public:
  Picture(const Network& network, std::span<const Trace> traces)
      : network_(network), table_(*network.table()) {
    for (const SidEntry& entry : table_.entries()) {
      if (!network.sid_failed(entry.id)) continue;
      failed_sids_[entry.owner] += fmt::format("\n{} failed", entry.sid.to_string());
    }
    for (const Trace& trace : traces) {
      for (const Hop& hop : trace.hops) add(hop);
    }
  }

  std::string node(NodeId id, bool is_headend) const {
    const Node& node = table_.node(id);
    std::string label = node.name;
    if (node.index) label += fmt::format("\n{}", node.srgb.first + *node.index);
    if (node.locator) label += "\n" + node.locator->to_string();
    const auto sids = failed_sids_.find(id);
    if (sids != failed_sids_.end()) label += sids->second;
    if (network_.node_failed(id)) label += "\nfailed";

    std::string style(network_.node_failed(id) ? kFailedNode
                      : visited_.contains(id)  ? kNodeOnPath
                                               : "");
    if (sids != failed_sids_.end()) style += R"(, fontcolor="#cf222e")";
    if (is_headend) style += ", peripheries=2";
    return fmt::format("  n{} [label={}{}];\n", id, dot_string(label), style);
  }

  std::string link(LinkId id) const {
    const Link& link = table_.link(id);
    const bool forward = crossed_.contains({id, link.ends[0].node});
    const bool back = crossed_.contains({id, link.ends[1].node});
    std::string style(network_.link_usable(id) ? "" : kFailedLink);
    if (forward || back) {
      style = fmt::format("{}, dir={}", kLinkOnPath, !back ? "forward" : forward ? "both" : "back");
    }
    return fmt::format("  n{} -- n{} [label=\"{}{}\"{}];\n", link.ends[0].node, link.ends[1].node,
                       link.metric, network_.link_failed(id) ? " failed" : "", style);
  }

  // A table without links is a full mesh, of which only what a path uses is drawn.
  std::string mesh() const {
    std::string out;
    for (const auto& [from, to] : mesh_) {
      out += fmt::format("  n{} -- n{} [dir=forward{}];\n", from, to, kLinkOnPath);
    }
    return out;
  }

 private:
  void add(const Hop& hop) {
    visited_.insert(hop.node);
    if (hop.next.link != kNoLink) {
      crossed_.emplace(hop.next.link, hop.node);
    } else if (hop.next) {
      mesh_.emplace(hop.node, hop.next.node);
    }
  }

  const Network& network_;
  const SidTable& table_;
  std::map<NodeId, std::string> failed_sids_;
  std::set<NodeId> visited_;
  std::set<std::pair<LinkId, NodeId>> crossed_;  // and from which end
  std::set<std::pair<NodeId, NodeId>> mesh_;
};

}  // namespace

std::string draw(const Network& network, NodeId headend, std::span<const Trace> traces,
                 std::string_view caption) {
  const Picture picture(network, traces);
  const Topology& topology = network.table()->topology();
  std::string out(kPreamble);
  std::string label(caption);
  for (const Trace& trace : traces) {
    if (trace.outcome != Outcome::delivered) label += "\n" + trace.reason;
  }
  if (!label.empty()) out += fmt::format("  label={};\n", dot_string(label));
  for (NodeId id = 0; id < topology.nodes.size(); ++id) out += picture.node(id, id == headend);
  for (LinkId id = 0; id < topology.links.size(); ++id) out += picture.link(id);
  return out + picture.mesh() + "}\n";
}

}  // namespace headend::fib
