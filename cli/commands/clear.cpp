#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

int clear_session(const Arguments& arguments) {
  Client client(arguments, "/v1/clear");
  print_outcome(arguments, client.with_if("session", arguments.text("NAME")).post());
  return kDone;
}

}  // namespace

Command clear_command() {
  Command session{.name = "session",
                  .summary = "Close a session, and connect again at once",
                  .operands = {{"NAME", "Only this PCE", Operand::Count::optional}},
                  .options = {kJsonOption},
                  .examples = {"headend clear session pce1"},
                  .run = clear_session};
  return {.name = "clear",
          .summary = "Start a session afresh",
          .examples = session.examples,
          .subcommands = {session}};
}

}  // namespace headend::cli
