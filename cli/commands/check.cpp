#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/config/sid_table/file.h"
#include "agent/pce/scenario/scenario.h"
#include "agent/runtime/agent.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

// Doubts go to standard error.
std::string describe_table(const fib::Ted& ted) {
  for (const std::string& doubt : config::doubts_about(ted)) {
    fmt::print(stderr, "headend: warning: {}\n", doubt);
  }
  return fmt::format("{}, {}, {}", counted(ted.node_count(), "node", "nodes"),
                     counted(ted.link_count(), "link", "links"),
                     counted(ted.sids().size(), "SID", "SIDs"));
}

std::string check_table(config::Document& document) {
  const fib::Topology topology = config::read_topology(document.root());
  document.finish();
  return "a SID table with " + describe_table(fib::Ted(topology));
}

std::string check_config(config::Document& document) {
  const config::Config config = config::read_config(document, {});
  runtime::load_tls(config);
  std::string text =
      fmt::format("a config with {}, {}, {}", counted(config.transports.size(), "PCE", "PCEs"),
                  counted(config.settings->policies.size(), "policy", "policies"),
                  counted(config.routes.all().size(), "route", "routes"));
  if (config.is_fleet) text += ", " + counted(config.members.size(), "headend", "headends");
  if (config.topology && config.members.front().identity.node.empty()) {
    text += "; the headend is no node of its SID table, so set headend.name";
  }
  return text + (config.topology ? "; its SID table has " + describe_table(config.network->ted())
                                 : "; no SID table");
}

int check_file(const Arguments& arguments) {
  const std::string path = *arguments.text("FILE");
  const std::string bytes = config::read_file(path);
  config::Document document(bytes, path);
  std::string verdict;
  if (document.root()["steps"].is_given()) {
    verdict = "a scenario with " +
              counted(pce::parse_scenario(bytes, path).steps.size(), "step", "steps");
  } else {
    verdict = config::looks_like_sid_table(document.root()) ? check_table(document)
                                                            : check_config(document);
  }
  print_line(fmt::format("{}: {}", paint("ok", Tone::good), wrapped(verdict, 4)));
  return kDone;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .summary = "List every mistake in a config, a SID table or a scenario",
          .operands = {{"FILE", "The file; nothing is started"}},
          .examples = {"headend check headend.yaml", "headend check sids.yaml"},
          .run = check_file};
}

}  // namespace headend::cli
