#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

int reload(const Arguments& arguments) {
  const std::string body = Client(arguments, "/v1/reload").post();
  print_outcome(arguments, body);
  // An older agent does not say what changed.
  const Reply reply = Reply::parse(body);
  if (arguments.has("--json") || !reply["changes"]) return kDone;
  print_line(reply["changes"]["summary"].text());
  if (reply["warning"]) print_line("warning: " + reply["warning"].text());
  return kDone;
}

}  // namespace

Command reload_command() {
  return {.name = "reload",
          .summary = "Read the config and the SID table again, as SIGHUP does",
          .options = {kJsonOption},
          .examples = {"headend reload"},
          .run = reload};
}

}  // namespace headend::cli
