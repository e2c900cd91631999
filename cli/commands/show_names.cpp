#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int show_names(const Arguments& arguments) {
  Client client(arguments, "/v1/names");
  client
      .with_if("kind",
               arguments.choice("KIND", {"node", "policy", "path", "session", "bgp", "headend"}))
      .with_if("prefix", arguments.text("--prefix"));
  const Reply reply = Reply::parse(client.get());
  for (const Reply& name : reply["names"].items()) print_line(name.text());
  return kDone;
}

}  // namespace

Command show_names_command() {
  return {.name = "names",
          .summary = "Up to 1,000 names, one on each line, as completion offers them",
          .operands = {{"KIND", "node, policy, path, session, bgp or headend"}},
          .options = {{"--prefix", "TEXT", "Only those that begin so"}},
          .examples = {"headend show names nodes"},
          .run = show_names};
}

}  // namespace headend::cli
