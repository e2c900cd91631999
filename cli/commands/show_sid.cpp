#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/table.h"

namespace headend::cli {
namespace {

int show_sid(const Arguments& arguments) {
  Client client(arguments, "/v1/sids");
  if (arguments.has("--json")) {
    client.print_list();
    return kDone;
  }
  Table table({"SID", "NODE", "STATE", "WHAT IT IS"});
  const Reply around = client.for_each_item([&](const Reply& sid) {
    const std::string state = sid["state"].text();
    table.add({sid["sid"].text(),
               sid["node"].text(),
               {state, tone_of_state(state)},
               sid["meaning"].text() + (sid["index"] ? ", index " + sid["index"].text() : "")});
  });
  if (table.finish()) return kDone;
  print_line(around["sid_table"] ? "The SID table has no SIDs. Give its nodes an `index` or `sids`."
                                 : "There is no SID table, so first SIDs are taken on trust. Give "
                                   "one with --sid-table FILE.");
  return kDone;
}

}  // namespace

Command show_sid_command() {
  return {.name = "sid",
          .summary = "The SID table, and which SIDs can be used now",
          .options = {kJsonOption},
          .examples = {"headend show sid"},
          .run = show_sid};
}

}  // namespace headend::cli
