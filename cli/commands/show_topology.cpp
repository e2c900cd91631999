#include <fmt/core.h>

#include <algorithm>

#include "agent/config/sid_table/text.h"
#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/detail.h"
#include "cli/table.h"

namespace headend::cli {
namespace {

Cell state_of(const Reply& part) {
  const std::string state = part["state"].text();
  return {state, tone_of_state(state)};
}

std::string joined(const Reply& nodes, std::string_view separator) {
  std::string text;
  for (const Reply& node : nodes.items()) {
    if (!text.empty()) text += separator;
    text += node.text();
  }
  return text;
}

void print_nodes(const std::vector<Reply>& nodes) {
  Table table({"NODE", "STATE", "LABEL", "LOCATOR", "ADDRESSES"});
  for (const Reply& node : nodes) {
    std::string rest = node["addresses"].words();
    if (node["overload"]) append_item(rest, "overloaded");
    table.add({node["name"].text(), state_of(node), node["label"].text("-"),
               node["locator"].text("-"), rest});
  }
  table.finish();
}

// Those that the table of nodes has not shown.
void print_prefixes(const std::vector<Reply>& nodes) {
  Table table({"PREFIX", "NODE", "LABEL", "ALGORITHM", "FLAGS"});
  bool is_first = true;
  const auto add = [&](const Reply& node, const Reply& prefix, std::string flags) {
    if (prefix["anycast"]) append_item(flags, "anycast");
    if (prefix["penultimate_hop"].text() == "swap") append_item(flags, "no PHP");
    if (prefix["penultimate_hop"].text() == "explicit-null") append_item(flags, "explicit null");
    if (flags.empty() && prefix["label"] && prefix["label"].text() == node["label"].text()) return;
    if (std::exchange(is_first, false)) print_line();
    table.add({prefix["prefix"].text("-"), node["name"].text(), prefix["label"].text("-"),
               prefix["algorithm"].text(), flags});
  };
  for (const Reply& node : nodes) {
    for (const Reply& prefix : node["prefixes"].items()) add(node, prefix, "");
    for (const Reply& locator : node["locators"].items()) {
      const bool is_shown = locator["prefix"].text() == node["locator"].text();
      if (!is_shown || locator["anycast"] || locator["algorithm"].count() != 0) {
        add(node, locator, "locator");
      }
    }
  }
  table.finish();
}

// One value, or where the ends differ, that of each end in turn: "10/100".
template <typename Describe>
std::string of_ends(const std::vector<Reply>& ends, Describe describe) {
  std::string first = describe(ends.front());
  if (std::ranges::all_of(ends, [&](const Reply& end) { return describe(end) == first; }))
    return first;
  std::string text;
  for (const Reply& end : ends) {
    const std::string own = describe(end);
    text += (text.empty() ? "" : "/") + (own.empty() ? "-" : own);
  }
  return text;
}

// "(delay 70, affinity red)", or nothing if the link has no values for Flex-Algo alone.
std::string describe_own_values(const Reply& values) {
  if (!values) return "";
  std::string text;
  if (values["te_metric"]) append_item(text, "TE " + values["te_metric"].text());
  if (values["delay"]) append_item(text, "delay " + values["delay"].text());
  if (const std::string names = values["affinity"].words(); !names.empty())
    append_item(text, "affinity " + names);
  if (const std::string srlgs = values["srlg"].words(); !srlgs.empty())
    append_item(text, "SRLG " + srlgs);
  return fmt::format("({})", text.empty() ? "no values" : text);
}

std::string details_of(const Reply& link) {
  const std::vector<Reply> ends = link["ends"].items();
  std::string text = link["lan"] ? "LAN" : "";
  const auto add = [&](const std::string& before, auto describe) {
    const std::string value = of_ends(ends, describe);
    if (!value.empty()) append_item(text, before + value);
  };
  add("on ", [](const Reply& end) { return end["interface"].text(); });
  add("", [](const Reply& end) {
    return end["bandwidth"] ? config::bandwidth_text(end["bandwidth"].number()) : "";
  });
  add("affinity ", [](const Reply& end) { return end["affinity"].words(); });
  add("SRLG ", [](const Reply& end) { return end["srlg"].words(); });
  if (!link["lan"]) add("only ", [](const Reply& end) { return end["family"].text(); });
  add("IPv6 metric ", [](const Reply& end) { return end["ipv6_metric"].text(); });
  add("Flex-Algo ", [](const Reply& end) { return describe_own_values(end["flex_algo"]); });
  for (const Reply& end : ends) {
    const std::string state = end["state"].text();
    if (link["lan"] && state != "up")
      append_item(text, fmt::format("{} at {}", state, end["node"].text()));
    if (link["lan"] && end["family"])
      append_item(text, fmt::format("only {} at {}", end["family"].text(), end["node"].text()));
  }
  return text;
}

void print_links(const std::vector<Reply>& links, bool is_learned) {
  print_line();
  Table table({"LINK", "STATE", "METRIC", "TE", "DELAY", "DETAILS"});
  for (const Reply& link : links) {
    const auto column = [ends = link["ends"].items()](std::string_view key) {
      return of_ends(ends, [&](const Reply& end) { return end[key].text("-"); });
    };
    table.add({joined(link["nodes"], " - "), state_of(link), column("metric"), column("te_metric"),
               column("delay"), details_of(link)});
  }
  if (table.finish()) return;
  print_line(is_learned ? "No link has been learned in both directions."
                        : "The SID table has no links, so each node reaches every other.");
}

void print_flex_algos(const std::vector<Reply>& definitions) {
  if (!definitions.empty()) print_line();
  Table table({"FLEX-ALGO", "METRIC", "NODES", "DEFINITION"});
  for (const Reply& one : definitions) {
    std::string text;
    for (std::string key : {"exclude_any", "include_any", "include_all", "exclude_srlg"}) {
      const std::string values = one[key].words();
      std::ranges::replace(key, '_', '-');
      if (!values.empty()) append_item(text, fmt::format("{} {}", key, values));
    }
    append_item(text, "priority " + one["priority"].text());
    if (one["advertised_by"]) append_item(text, "from " + one["advertised_by"].text());
    table.add({one["algorithm"].text(), one["metric"].text(), one["nodes"].text(), text});
  }
  table.finish();
}

void print_topology(const Reply& topology) {
  const std::vector<Reply> nodes = topology["nodes"].items();
  print_nodes(nodes);
  print_prefixes(nodes);
  print_links(topology["links"].items(), static_cast<bool>(topology["learned"]));
  print_flex_algos(topology["flex_algos"].items());

  if (topology["stale"]) {
    print_line(
        "\n" +
        paint("Stale: a BGP session has ended, and its routes are kept. See `headend show bgp`.",
              Tone::warning));
  }
  if (topology["policy"]) print_line("\n" + wrapped(topology["policy"].text(), 0));
  for (const Reply& path : topology["paths"].items()) {
    const std::string way = joined(path["nodes"], " > ");
    const std::string branches = describe_branches(path);
    print_line("  " + wrapped(way.empty()
                                  ? path["reason"].text()
                                  : fmt::format("{}: {}{}{}", way, path["outcome"].text(),
                                                branches.empty() ? "" : "; one of ", branches),
                              2));
  }
}

int show_topology(const Arguments& arguments) {
  const bool dot = arguments.has("--dot");
  if (dot && arguments.has("--json")) throw UsageError("give either --dot or --json");
  if (arguments.has("--color") != arguments.has("--endpoint")) {
    throw UsageError("--color and --endpoint go together");
  }
  Client client(arguments, "/v1/topology");
  with_policy_filter(client, arguments);
  if (dot) client.with("dot");
  const std::string body = client.get();
  dot || arguments.has("--json") ? print(body) : print_topology(Reply::parse(body));
  return kDone;
}

}  // namespace

Command show_topology_command() {
  return {
      .name = "topology",
      .summary = "Nodes, links, what has failed, and the way of a policy",
      .operands = {{"NAME", "Show the way of the policy of this name", Operand::Count::optional}},
      .options = {{"--color", "N", "Show the way of the policy of this color and --endpoint"},
                  {"--endpoint", "NODE", "The policy's endpoint: a node or an address"},
                  kNameOption,
                  {"--dot", "", "Print a graph for Graphviz"},
                  kJsonOption},
      .examples = {"headend show topology",
                   "headend show topology gold --dot | dot -Tsvg > gold.svg"},
      .run = show_topology};
}

}  // namespace headend::cli
