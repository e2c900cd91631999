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

Command show_command() {
  return {.name = "show",
          .summary = "Show the state of a running headend",
          .examples = {"headend show session", "headend show policy --detail",
                       "headend show sid --json"},
          .subcommands = {show_session_command(), show_bgp_command(), show_policy_command(),
                          show_sid_command(), show_fib_command(), show_topology_command(),
                          show_findings_command(), show_config_command(), show_names_command(),
                          show_web_command()}};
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
      .subcommands = {demo_command(),   run_command(),     check_command(),  show_command(),
                      trace_command(),  audit_command(),   grade_command(),  fail_command(),
                      set_command(),    restore_command(), policy_command(), clear_command(),
                      wait_command(),   watch_command(),   reload_command(), decode_command(),
                      import_command(), export_command(),  pce_command(),    generate_command()},
  };
}

}  // namespace headend::cli
