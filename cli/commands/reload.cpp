#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

int reload(const Arguments& arguments) {
  print_outcome(arguments, Client(arguments, "/v1/reload").post());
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
