#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int show_config(const Arguments& arguments) {
  print(Client(arguments, "/v1/config").get());
  return kDone;
}

}  // namespace

Command show_config_command() {
  return {.name = "config",
          .summary = "The running config, with its options and live changes, as a file",
          .examples = {"headend show config > saved.yaml"},
          .run = show_config,
          .alias = "running-config"};
}

}  // namespace headend::cli
