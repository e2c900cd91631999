#include <fmt/core.h>

#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/detail.h"
#include "cli/table.h"

namespace headend::cli {
namespace {

std::string outgoing(const Reply& hop) {
  const std::string text = hop["headers"].text();
  return text.empty() ? "no SIDs" : text;
}

// The interface is named where it tells parallel links apart.
std::string next_hop_of(const Reply& hop, const std::vector<Reply>& all) {
  const std::string node = hop["next_hop"].text();
  const auto is_same = [&](const Reply& other) { return other["next_hop"].text() == node; };
  const bool is_parallel = hop["interface"] && std::ranges::count_if(all, is_same) > 1;
  return is_parallel ? fmt::format("{} on {}", node, hop["interface"].text()) : node;
}

// A row for each next hop of each list. The first also has what belongs to the whole policy.
void add_policy(Table& table, const Reply& policy) {
  const std::string bindings = policy["binding_sids"].words();
  std::vector<Cell> start = {policy["color"].text("-"), policy["endpoint"].text(),
                             bindings.empty() ? "-" : bindings, policy["packets"].text(),
                             policy["bytes"].text()};
  if (policy["headend"]) start.insert(start.begin(), policy["headend"].text());
  const auto add = [&](const Cell& next_hop, const Cell& packet) {
    std::vector<Cell> row = std::exchange(start, std::vector<Cell>(start.size(), std::string()));
    row.insert(row.end(), {next_hop, packet});
    table.add(std::move(row));
  };
  const std::vector<Reply> lists = policy["lists"].items();
  for (const Reply& list : lists) {
    const std::string weight = lists.size() > 1 ? ", weight " + list["weight"].text() : "";
    const std::vector<Reply> hops = list["next_hops"].items();
    for (const Reply& hop : hops) add(next_hop_of(hop, hops), outgoing(hop) + weight);
    if (hops.empty()) add({"-"}, outgoing(list) + weight);
  }
  if (lists.empty()) add({"-"}, {"drop", Tone::warning});
}

Cell steering_of(const Reply& route) {
  const Reply policy = route["policy"];
  const std::string action = route["action"].text();
  if (!policy) return {"the IGP", tone_of_state(action)};
  return {fmt::format("color {} to {}{}", policy["color"].text(), policy["endpoint"].text(),
                      action == "drop" ? ", which drops" : ""),
          tone_of_state(action)};
}

void print_routes(const std::vector<Reply>& routes) {
  if (!routes.empty()) print_line();
  Table table({"ROUTE", "NEXT HOP", "COLORS", "SERVICE SID", "STEERED INTO"});
  for (const Reply& route : routes) {
    std::string colors = route["colors"].words();
    if (route["color_only"].count() > 0) colors += " (type " + route["color_only"].text() + ")";
    table.add({route["prefix"].text(), route["next_hop"].text(), colors.empty() ? "-" : colors,
               route["service_sid"].text("-"), steering_of(route)});
  }
  table.finish();
}

int show_fib(const Arguments& arguments) {
  Client client(arguments, "/v1/fib");
  with_policy_filter(client, arguments);
  if (arguments.has("--json")) {
    client.print_list();
    return kDone;
  }
  const bool filtered = has_policy_filter(arguments);
  if (!filtered && print_fleet_summary(arguments)) return kDone;

  std::optional<Table> table;
  const Reply around = client.for_each_item([&](const Reply& policy) {
    if (!table) {
      std::vector<std::string> headings = {"COLOR", "ENDPOINT", "BINDING SID", "PACKETS",
                                           "BYTES", "NEXT HOP", "OUTGOING"};
      if (policy["headend"]) headings.insert(headings.begin(), "HEADEND");
      table.emplace(std::move(headings));
    }
    add_policy(*table, policy);
  });
  if (!table || !table->finish()) {
    print_line(fmt::format("No {}policy is installed. `headend show policy` says why.",
                           filtered ? "such " : ""));
  }
  if (!filtered) print_routes(around["routes"].items());
  return kDone;
}

}  // namespace

Command show_fib_command() {
  return {.name = "fib",
          .summary = "What is installed: next hops, outgoing SIDs, routes and traced packets",
          .operands = {kPolicyOperand},
          .options = {kColorOption, kEndpointOption, kNameOption, kJsonOption},
          .examples = {"headend show fib", "headend show fib --color 100 --json"},
          .run = show_fib};
}

}  // namespace headend::cli
