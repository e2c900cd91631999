#include <fmt/core.h>

#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int run_without_command(const Arguments& arguments) {
  if (!arguments.has("--version")) {
    throw UsageError(
        "no command given\nTry `headend demo` to see it work, or `headend --help` for the list.");
  }
  print_line(fmt::format("headend {}", HEADEND_VERSION));
  return kDone;
}

}  // namespace

Command root_command() {
  return {
      .name = "headend",
      .summary = "A Segment Routing headend (PCEP client) with a simulated forwarding plane",
      .options = {{"--socket", "PATH", "The agent's control socket (or set HEADEND_SOCKET)"},
                  {"--headend", "NAME", "One headend of a fleet"},
                  {"--version", "", "Print the version"}},
      .examples = {"headend demo", "headend run --pce 192.0.2.9", "headend show policy --detail"},
      .run = run_without_command,
      .subcommands = {decode_command(), import_command(), pce_command()},
  };
}

}  // namespace headend::cli
