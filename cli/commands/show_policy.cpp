#include <fmt/core.h>

#include "cli/commands/commands.h"
#include "cli/commands/policy_filter.h"
#include "cli/detail.h"
#include "cli/table.h"

namespace headend::cli {
namespace {

std::string installed_and_loss(const Reply& policy) {
  std::string text;
  for (const Reply& list : policy["installed"].items()) {
    const std::string sids = list.words();
    text.append(text.empty() ? "" : " | ")
        .append(sids.empty() ? std::string_view("no SIDs") : sids);
  }
  if (policy["endpoint_sid_excluded"]) text += " (without the endpoint SID)";
  if (policy["loss"]) text += ", but " + policy["loss"].text();
  return text;
}

// In a full reply, the path that explains the policy's state: the one that carries its traffic or
// last did, else the one that holds the drop state, else the best.
Reply leading_path(const Reply& policy) {
  const std::vector<Reply> paths = policy["candidate_paths"].items();
  for (const std::string_view role : {"last_active", "active", "dropping"}) {
    for (const Reply& path : paths) {
      if (path[role]) return path;
    }
  }
  return paths.empty() ? Reply() : paths.front();
}

// An agent that was started before an upgrade may not know the brief form.
Reply for_each_row(Client& client, const std::function<void(const Reply&)>& take) {
  try {
    return Client(client).with("brief").for_each_item(take);
  } catch (const UsageError&) {
    return client.for_each_item(take);
  }
}

std::vector<Cell> row_of(const Reply& policy) {
  const Reply path = leading_path(policy);
  const std::string state = policy["state"].text();
  std::vector<Cell> row;
  row.reserve(7);
  if (policy["headend"]) row.emplace_back(policy["headend"].text());
  row.emplace_back(policy["color"].text("-"));
  row.emplace_back(policy["endpoint"].text());
  row.emplace_back(policy["name"].text("-"));
  row.emplace_back(state, tone_of_state(state));
  row.emplace_back((path ? path["name"] : policy["path"]).text("-"));
  row.emplace_back(state == "up"
                       ? installed_and_loss(policy)
                       : (path ? path : policy)["reason"].text("it has no candidate path"));
  return row;
}

std::string attributes_of(const Reply& path) {
  std::string text = path["data_plane"].text() == "mpls" ? "SR-MPLS" : "SRv6";
  append_item(text, path["explicit"] ? "explicit" : "dynamic");
  if (path["transit_eligible"]) append_item(text, "transit eligible");
  if (path["drop_upon_invalid"]) append_item(text, "drop upon invalid");
  append_item(text, "priority " + path["priority"].text());
  if (path["explicit_null"]) append_item(text, "explicit null: " + path["explicit_null"].text());
  if (path["endpoint_sid"]) append_item(text, "endpoint SID: " + path["endpoint_sid"].text());
  if (!path["binding_sids"].items().empty())
    append_item(text, "binding SID " + path["binding_sids"].words());
  return text;
}

std::string constraints_of(const Reply& path) {
  std::string text;
  for (const Reply& metric : path["metrics"].items()) {
    const double value = metric["value"].number();
    const std::string amount = metric["bound"] ? fmt::format(" at most {}", value)
                               : value != 0    ? fmt::format(" {}", value)
                                               : "";
    append_item(text, "metric " + metric["type"].text() + amount);
  }
  if (path["bandwidth"]) append_item(text, fmt::format("{} bytes/s", path["bandwidth"].number()));
  const Reply lspa = path["lspa"];
  const bool has_masks =
      lspa["exclude_any"].count() + lspa["include_any"].count() + lspa["include_all"].count() > 0;
  if (has_masks || (lspa && !lspa["protection"] && !path["algorithm"])) {
    append_item(text, fmt::format("exclude-any {:#x}, include-any {:#x}, include-all {:#x}",
                                  lspa["exclude_any"].count(), lspa["include_any"].count(),
                                  lspa["include_all"].count()));
  }
  if (lspa["protection"]) append_item(text, "protection");
  if (const Reply algorithm = path["algorithm"]) {
    append_item(text, "algorithm " + algorithm["number"].text() +
                          (algorithm["strict"] ? "" : " if possible"));
  }
  for (const Reply& element : path["exclude"].items()) {
    const std::string attribute = element["attribute"].text();
    const std::string value = element["value"].text();
    const std::string what = attribute == "node"        ? element["node"].text(value)
                             : attribute == "interface" ? "interface " + value
                             : element["srlg"]          ? value
                                                        : "the SRLGs of " + value;
    append_item(text, "exclude " + what + (element["optional"] ? " if possible" : ""));
  }
  for (const Reply& element : path["via"].items()) {
    append_item(text, "via " + element["value"].text() +
                          (element["node"] ? " of " + element["node"].text() : ""));
  }
  if (const Reply group = path["disjoint"]) {
    append_item(text, fmt::format("disjoint group {} ({}{}{})", group["group"].text(),
                                  group["type"].words(), group["strict"] ? "" : " if possible",
                                  group["shortest_first"] ? "; shortest first" : ""));
  }
  return text;
}

void print_verdict(const Reply& audit) {
  if (!audit) return;
  std::string costs;
  for (const std::string& measure : audit["cost"].keys()) {
    if (const Reply cost = audit["cost"][measure]) append_item(costs, measure + " " + cost.text());
  }
  if (audit["best"])
    append_item(costs, fmt::format("best {} {}", audit["objective"].text(), audit["best"].text()));
  const std::string verdict = audit["verdict"].text();
  print_fact(4, "audit", verdict + (costs.empty() ? "" : "; " + costs), tone_of_state(verdict));
  for (const Reply& problem : audit["problems"].items()) {
    print_fact(4, "", problem["check"].text() + ": " + problem["text"].text(),
               tone_of_state(problem["verdict"].text()));
  }
}

std::string control_of(const Reply& path) {
  std::string text =
      fmt::format("PLSP-ID {}, {}", path["plsp_id"].text(), path["symbolic_name"].text());
  append_item(
      text, path["delegated_to"] ? "delegated to " + path["delegated_to"].text() : "not delegated");
  if (path["error_code"]) append_item(text, "error code " + path["error_code"].text());
  if (path["expires_at"])
    append_item(text, "state timer ends at " + clock_time(path["expires_at"].text()));
  return text;
}

void print_hops(const Reply& list) {
  const std::vector<Reply> hops = list["hops"].items();
  const auto value_of = [](const Reply& hop) {
    return hop["sid"].text(hop["index"] ? "index " + hop["index"].text() : "-");
  };
  size_t width = 0;
  for (const Reply& hop : hops) width = std::max(width, value_of(hop).size());
  int number = 0;
  for (const Reply& hop : hops) {
    std::string notes = hop["meaning"].text("not in the SID table");
    ++number;
    append_item(notes, hop["nai"].text());
    append_item(notes, hop["algorithm"] ? "algorithm " + hop["algorithm"].text() : "");
    append_item(notes, hop["loose"] ? "loose" : "");
    print_fact(4, fmt::format("hop {}", number),
               fmt::format("{:<{}}  {}{}", value_of(hop), width, notes,
                           hop["verify"]               ? " [verify]"
                           : hop["down"] && number > 1 ? " [not verified]"
                                                       : ""));
  }
}

void print_path(const Reply& path) {
  const std::string state = path["active"] ? "active" : path["valid"] ? "standby" : "invalid";
  print_line(fmt::format("  Candidate path {}, preference {}: {}{}",
                         paint(fitted(path["name"].text(), 40), Tone::strong),
                         path["preference"].text(), painted_state(state),
                         path["dropping"] ? ", dropping" : ""));
  print_fact(4, "why", path["reason"].text(), tone_of_state(state));
  print_fact(4, "identifier",
             fmt::format("origin {}, originator {}, discriminator {}", path["origin"].text(),
                         path["originator"].text(), path["discriminator"].text()));
  print_fact(4, "PCEP", control_of(path));
  print_fact(4, "attributes", attributes_of(path));
  print_fact(4, "constraints", constraints_of(path));
  print_fact(4, "not sent", path["untold_constraints"].text(), Tone::warning);
  print_fact(4, "from the PCE", constraints_of(path["from_pce"]));
  std::string costs;
  for (const Reply& metric : path["computed_metrics"].items()) {
    append_item(costs, fmt::format("{} {}", metric["type"].text(), metric["value"].number()));
  }
  print_fact(4, "computed", costs);
  const std::vector<Reply> lists = path["segment_lists"].items();
  for (size_t i = 0; i < lists.size(); ++i) {
    if (lists.size() > 1) {
      print_fact(
          4, fmt::format("list {}", i + 1),
          fmt::format("weight {}, {}", lists[i]["weight"].text(),
                      lists[i]["valid"] ? "valid" : "invalid: " + lists[i]["reason"].text()));
    }
    print_hops(lists[i]);
  }
  print_verdict(path["audit"]);
}

void print_detail(const Reply& policy) {
  const std::string name = policy["name"] ? " " + fitted(policy["name"].text(), 40) : "";
  const std::string place = policy["headend"] ? " at " + policy["headend"].text() : "";
  print_line(fmt::format("{}{}, color {}, endpoint {}: {}", paint("Policy" + name, Tone::strong),
                         place, policy["color"].text("none"), policy["endpoint"].text(),
                         painted_state(policy["state"].text())));
  print_fact(2, "binding SID", policy["binding_sids"].words());
  print_fact(
      2, "installed",
      policy["state"].text() == "drop" ? "drop: traffic is discarded" : installed_and_loss(policy));
  for (const Reply& path : policy["candidate_paths"].items()) print_path(path);
  for (const Reply& sentence : policy["left_out"].items())
    print_fact(2, "warning", sentence.text());
  const std::vector<Reply> history = policy["history"].items();
  if (!history.empty()) print_line("  History");
  for (const Reply& event : history)
    print_fact(4, clock_time(event["time"].text()), event["text"].text());
}

// As on a router: `show policy gold detail`.
Arguments with_words_as_options(Arguments arguments) {
  for (const std::string& word : arguments.all("WORD")) {
    if (word.size() >= 3 && std::string_view("details").starts_with(word)) {
      arguments.add("--detail", "");
    } else if (arguments.has("--name")) {
      throw UsageError("give only one name");
    } else {
      arguments.add("--name", word);
    }
  }
  return arguments;
}

int show_policy(const Arguments& typed) {
  const Arguments arguments = with_words_as_options(typed);
  Client client(arguments, "/v1/policies");
  with_policy_filter(client, arguments)
      .with_if("state", arguments.choice("--state", {"up", "down", "drop"}));
  const bool detail = arguments.has("--detail");
  if (detail) client.with("detail");
  if (arguments.has("--json")) {
    client.print_list();
    return kDone;
  }
  const bool filtered = has_policy_filter(arguments) || arguments.has("--state");
  if (!filtered && !detail && print_fleet_summary(arguments)) return kDone;

  std::optional<Table> table;
  size_t shown = 0;
  const auto print_policy = [&](const Reply& policy) {
    if (shown++ > 0 && detail) print_line();
    if (detail) return print_detail(policy);
    if (!table) {
      std::vector<std::string> headings = {"COLOR", "ENDPOINT", "NAME",
                                           "STATE", "PATH",     "INSTALLED, OR WHY NOT"};
      if (policy["headend"]) headings.insert(headings.begin(), "HEADEND");
      const size_t name = headings.size() - 4;
      table.emplace(std::move(headings), std::vector{name, name + 2});
    }
    table->add(row_of(policy));
  };
  const Reply around =
      detail ? client.for_each_item(print_policy) : for_each_row(client, print_policy);
  if (table) table->finish();
  if (shown == 0) {
    print_line(filtered ? "No policy matches. `headend show policy` lists them all."
                        : "No policies yet. They come from a PCE (see `headend show session`), or "
                          "from the config.");
  } else if (!around["sid_table"]) {
    print_line(paint("There is no SID table, so first SIDs are taken on trust.", Tone::faint));
  }
  return kDone;
}

}  // namespace

Command show_policy_command() {
  return {.name = "policy",
          .summary = "The policies, and why a path is not active",
          .operands = {{"WORD", "Only the policy that has this name, or a path of it; or `detail`",
                        Operand::Count::any}},
          .options = {kColorOption,
                      kEndpointOption,
                      {"--name", "NAME", "Only the policy of this name, even if that is `detail`"},
                      {"--state", "STATE", "Only policies that are up, down or drop"},
                      {"--detail", "", "Candidate paths, hops and history", "-d"},
                      kJsonOption},
          .examples = {"headend show policy", "headend show policy --state down",
                       "headend show policy gold detail",
                       "headend show policy --color 100 --endpoint pe4"},
          .run = show_policy};
}

}  // namespace headend::cli
