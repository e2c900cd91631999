#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/detail.h"
#include "cli/table.h"

namespace headend::cli {
namespace {

std::string meaning_of(const Reply& sid) {
  std::string text = sid["meaning"].text();
  const auto add_if = [&](std::string_view key, const std::string& before) {
    if (sid[key]) append_item(text, before + sid[key].text());
  };
  add_if("index", "index ");
  if (sid["index"]) add_if("prefix", "");
  if (sid["penultimate_hop"].text() == "swap") append_item(text, "no PHP");
  if (sid["penultimate_hop"].text() == "explicit-null") append_item(text, "explicit null");
  add_if("interface", "on ");
  if (sid["adjacency_set"]) append_item(text, "in a set");
  if (const std::string list = sid["segments"].words(); !list.empty())
    append_item(text, "for " + list);
  add_if("endpoint", "to ");
  return text;
}

int show_sid(const Arguments& arguments) {
  Client client(arguments, "/v1/sids");
  const auto wanted = arguments.text("SID");
  if (wanted) client.with(fib::Sid::parse(*wanted) ? "sid" : "node", *wanted);
  if (arguments.has("--json")) {
    client.print_list();
    return kDone;
  }
  Table table({"SID", "NODE", "STATE", "WHAT IT IS"});
  const Reply around = client.for_each_item([&](const Reply& sid) {
    const std::string state = sid["state"].text();
    table.add(
        {sid["sid"].text(), sid["node"].text(), {state, tone_of_state(state)}, meaning_of(sid)});
  });
  if (table.finish()) return kDone;
  if (wanted && around["sid_table"]) {
    throw std::runtime_error(fib::Sid::parse(*wanted) ? "the SID table has no SID " + *wanted
                                                      : *wanted + " has no SIDs");
  }
  print_line(around["sid_table"] ? "The SID table has no SIDs. Give its nodes an `index` or `sids`."
                                 : "There is no SID table, so first SIDs are taken on trust. Give "
                                   "one with --sid-table FILE.");
  return kDone;
}

}  // namespace

Command show_sid_command() {
  return {.name = "sid",
          .summary = "The SID table, and which SIDs can be used now",
          .operands = {{"SID", "Only this label or SRv6 SID, or this node's",
                        Operand::Count::optional}},
          .options = {kJsonOption},
          .examples = {"headend show sid", "headend show sid 16002", "headend show sid pe4"},
          .run = show_sid};
}

}  // namespace headend::cli
