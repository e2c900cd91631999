#include <fmt/core.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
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

void print_topology(const Reply& topology) {
  Table nodes({"NODE", "STATE", "LABEL", "LOCATOR", "ADDRESSES"});
  for (const Reply& node : topology["nodes"].items()) {
    nodes.add({node["name"].text(), state_of(node), node["label"].text("-"),
               node["locator"].text("-"), node["addresses"].words()});
  }
  nodes.finish();
  print_line();
  Table links({"LINK", "STATE", "METRIC"});
  for (const Reply& link : topology["links"].items()) {
    links.add({joined(link["nodes"], " - "), state_of(link), link["metric"].text()});
  }
  if (!links.finish()) print_line("The SID table has no links, so each node reaches every other.");

  if (topology["policy"]) print_line("\n" + wrapped(topology["policy"].text(), 0));
  for (const Reply& path : topology["paths"].items()) {
    const std::string way = joined(path["nodes"], " > ");
    print_line("  " + wrapped(way.empty() ? path["reason"].text()
                                          : fmt::format("{}: {}", way, path["outcome"].text()),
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
  client.with_if("color", arguments.number("--color", 1, UINT32_MAX))
      .with_if("endpoint", arguments.address("--endpoint"));
  if (dot) client.with("dot");
  const std::string body = client.get();
  dot || arguments.has("--json") ? print(body) : print_topology(Reply::parse(body));
  return kDone;
}

}  // namespace

Command show_topology_command() {
  return {.name = "topology",
          .summary = "Nodes, links, what has failed, and the way of a policy",
          .options = {{"--color", "N", "Show the way of the policy of this color and --endpoint"},
                      {"--endpoint", "ADDR", "The policy's endpoint"},
                      {"--dot", "", "Print a graph for Graphviz"},
                      kJsonOption},
          .examples = {"headend show topology",
                       "headend show topology --dot --color 100 --endpoint 192.0.2.4 | dot -Tsvg "
                       "> gold.svg"},
          .run = show_topology};
}

}  // namespace headend::cli
