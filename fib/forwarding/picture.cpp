#include "fib/forwarding/picture.h"

#include <fmt/format.h>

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

// "10", or "10/100" where the two directions differ.
template <typename Describe>
std::string both_ways(std::span<const LinkEnd> ends, Describe describe) {
  std::string there = describe(ends.front().attributes);
  const std::string back = describe(ends.back().attributes);
  if (there == back) return there;
  return fmt::format("{}/{}", there.empty() ? "-" : there, back.empty() ? "-" : back);
}

class Picture {
 public:
  Picture(const Ted& ted, std::span<const Trace> traces) : ted_(ted) {
    for (const Trace& trace : traces) {
      visited_.insert(trace.branches.nodes.begin(), trace.branches.nodes.end());
      for (const auto& [from, to, port] : trace.branches.crossings) {
        if (port) {
          left_by_.insert(port);
          entered_by_.insert(ted.port_of(port.link, to));
        } else {
          mesh_.emplace(from, to);
        }
      }
    }
  }

  std::string node(NodeId id, bool is_headend) const {
    const Node& node = ted_.node(id);
    std::string label = node.name;
    std::string failed_sids;
    for (const SidEntry& entry : ted_.sids().of(id)) {
      if (entry.index)
        label += "\n" + entry.sid.to_string() + remark(entry.algorithm, ted_.is_anycast(entry));
      if (ted_.has_failed(entry)) failed_sids += fmt::format("\n{} failed", entry.sid.to_string());
    }
    for (const auto& [prefix, algorithm] : node.locators) {
      label +=
          "\n" + prefix.to_string() + remark(algorithm, ted_.locator_owners(prefix).size() > 1);
    }
    label += failed_sids + (node.overload ? "\noverload" : "") + (ted_.is_up(id) ? "" : "\nfailed");

    std::string style(!ted_.is_up(id) ? kFailedNode : visited_.contains(id) ? kNodeOnPath : "");
    if (!failed_sids.empty()) style += R"(, fontcolor="#cf222e")";
    if (is_headend) style += ", peripheries=2";
    return fmt::format("  n{} [label={}{}];\n", id, dot_string(label), style);
  }

  std::string link(LinkId id) const {
    const Link& link = ted_.link(id);
    if (!link.is_lan()) {
      const Port far{id, 1};
      return edge({id, 0}, fmt::format("n{}", ted_.node_at(far)), link.ends, ted_.is_up(far));
    }
    std::string out = fmt::format("  lan{} [label=\"LAN\", shape=ellipse, fontsize=9];\n", id);
    for (uint32_t end = 0; end < link.ends.size(); ++end) {
      out += edge({id, end}, fmt::format("lan{}", id), {&link.ends[end], 1}, true);
    }
    return out;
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
  static std::string remark(uint8_t algorithm, bool is_anycast) {
    return (algorithm == 0 ? "" : fmt::format(" algo {}", algorithm)) +
           (is_anycast ? " anycast" : "");
  }

  std::string label_of(std::span<const LinkEnd> ends) const {
    std::string label =
        both_ways(ends, [](const LinkAttributes& way) { return std::to_string(way.metric); });
    const auto add = [&](std::string_view before, std::string_view after, auto describe) {
      const std::string text = both_ways(ends, describe);
      if (!text.empty()) label += fmt::format("\n{}{}{}", before, text, after);
    };
    const auto number = [](std::optional<uint32_t> value) {
      return value ? std::to_string(*value) : "";
    };
    add("te ", "", [&](const LinkAttributes& way) { return number(way.te_metric); });
    add("", " us", [&](const LinkAttributes& way) { return number(way.delay); });
    add("", "", [&](const LinkAttributes& way) {
      return fmt::format("{}", fmt::join(ted_.domain().names_of(way.affinity), " "));
    });
    return label;
  }

  std::string edge(Port near, const std::string& far, std::span<const LinkEnd> ends,
                   bool far_is_up) const {
    const bool forward = left_by_.contains(near);
    const bool back = entered_by_.contains(near);
    std::string style(ted_.is_up(near) && far_is_up ? "" : kFailedLink);
    if (forward || back) {
      style = fmt::format("{}, dir={}", kLinkOnPath, !back ? "forward" : forward ? "both" : "back");
    }
    return fmt::format("  n{} -- {} [label={}{}];\n", ted_.node_at(near), far,
                       dot_string(label_of(ends) + (ted_.has_failed(near) ? " failed" : "")),
                       style);
  }

  const Ted& ted_;
  std::set<NodeId> visited_;
  std::set<Port> left_by_;
  std::set<Port> entered_by_;
  std::set<std::pair<NodeId, NodeId>> mesh_;
};

}  // namespace

std::string draw(const Network& network, NodeId headend, std::span<const Trace> traces,
                 std::string_view caption) {
  const Ted& ted = network.ted();
  const Picture picture(ted, traces);
  std::string out(kPreamble);
  std::string label(caption);
  for (const Trace& trace : traces) {
    const std::string& problem =
        trace.outcome != Outcome::delivered ? trace.reason : trace.branches.first_loss;
    if (!problem.empty()) label += "\n" + problem;
  }
  if (!label.empty()) out += fmt::format("  label={};\n", dot_string(label));
  ted.for_each_node([&](NodeId id) { out += picture.node(id, id == headend); });
  ted.for_each_link([&](LinkId id) { out += picture.link(id); });
  return out + picture.mesh() + "}\n";
}

}  // namespace headend::fib
