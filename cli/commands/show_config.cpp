#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int show_config(const Arguments& arguments) {
  const std::string text = Client(arguments, "/v1/config").get();
  // The agent has answered 200 by the time that it makes the text.
  if (text.empty()) throw std::runtime_error("the agent has too little memory for this command");
  print(text);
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
