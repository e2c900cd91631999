#include "agent/base/text.h"
#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

int reload(const Arguments& arguments) {
  Client client(arguments, "/v1/reload");
  if (arguments.has("--discard")) client.with("discard");
  const std::string body = client.post();
  print_outcome(arguments, body);
  // An older agent does not say what changed.
  const Reply reply = Reply::parse(body);
  if (arguments.has("--json") || !reply["changes"]) return kDone;
  print_line(reply["changes"]["summary"].text());
  if (const uint64_t edits = reply["live_changes"].count())
    print_line(counted(edits, "live change stays", "live changes stay") + " on top of the file");
  if (reply["warning"]) print_line("warning: " + reply["warning"].text());
  return kDone;
}

}  // namespace

Command reload_command() {
  return {.name = "reload",
          .summary = "Read the config and the SID table again, as SIGHUP does",
          .options = {{"--discard", "", "Drop what `headend policy` has changed"}, kJsonOption},
          .examples = {"headend reload"},
          .run = reload};
}

}  // namespace headend::cli
