#include "cli/commands/commands.h"
#include "cli/detail.h"
#include "fib/ted/topology.h"

namespace headend::cli {
namespace {

int set_link(const Arguments& arguments) {
  if (!arguments.has("--metric") && !arguments.has("--te-metric") && !arguments.has("--delay")) {
    throw UsageError("say what to set: --metric N, --te-metric N or --delay N");
  }
  Client client(arguments, "/v1/set");
  client.with_if("link", arguments.text("NODE"))
      .with_if("link", arguments.text("NEIGHBOR"))
      .with_if("interface", arguments.text("--interface"))
      .with_if("metric", arguments.number("--metric", 1, fib::kMaxIgpMetric))
      .with_if("te_metric", arguments.number("--te-metric", 0, UINT32_MAX))
      .with_if("delay", arguments.number("--delay", 0, fib::kMaxDelay));
  if (arguments.has("--one-way")) client.with("one_way");
  print_outcome(arguments, client.post());
  return kDone;
}

}  // namespace

Command set_command() {
  constexpr std::string_view kExample = "headend set link p2 pe4 --metric 100";
  return {.name = "set",
          .summary = "Change a link's metrics, until `restore`",
          .examples = {kExample},
          .subcommands = {{
              .name = "link",
              .summary = "Change the metrics of the links between two nodes, until `restore`",
              .operands = {{"NODE", "One end"}, {"NEIGHBOR", "The other end"}},
              .options = {{"--metric", "N", "The IGP metric"},
                          {"--te-metric", "N", "The TE metric"},
                          {"--delay", "N", "The delay, in microseconds"},
                          {"--one-way", "", "Only the direction from NODE to NEIGHBOR"},
                          kInterfaceOption,
                          kJsonOption},
              .examples = {kExample, "headend set link pe1 p2 --interface eth2 --delay 4000"},
              .run = set_link,
          }}};
}

}  // namespace headend::cli
