#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/bgp/announce/gaps.h"
#include "agent/config/sid_table/file.h"
#include "agent/pce/scenario/scenario.h"
#include "agent/runtime/agent.h"
#include "agent/runtime/warnings.h"
#include "cli/commands/commands.h"
#include "cli/progress.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

// Doubts go to standard error. So does what PCEs would miss, if the table is to be announced.
std::string describe_table(const fib::Ted& ted, bool is_announced) {
  for (const std::string& doubt : config::doubts_about(ted)) {
    fmt::print(stderr, "headend: warning: {}\n", doubt);
  }
  for (const std::string& gap :
       is_announced ? bgp::gaps_for_pces(ted) : std::vector<std::string>()) {
    fmt::print(stderr, "headend: warning: for BGP-LS, {}\n", gap);
  }
  return fmt::format("{}, {}, {}", counted(ted.node_count(), "node", "nodes"),
                     counted(ted.link_count(), "link", "links"),
                     counted(ted.sids().size(), "SID", "SIDs"));
}

std::string check_table(config::Document& document, bool is_announced) {
  const fib::Topology topology = config::read_topology(document.root());
  document.finish();
  return "a SID table with " + describe_table(fib::Ted(topology), is_announced);
}

std::string check_config(config::Document& document, bool is_announced) {
  const config::Config config = config::read_config(document, {});
  runtime::load_tls(config);
  if (const std::string warning = runtime::warning_on_md5_keys(config); !warning.empty())
    fmt::print(stderr, "headend: warning: {}\n", warning);
  std::string text =
      fmt::format("a config with {}, {}, {}", counted(config.transports.size(), "PCE", "PCEs"),
                  counted(config.settings->policies.size(), "policy", "policies"),
                  counted(config.routes.all().size(), "route", "routes"));
  if (const size_t peers = config.bgp.peers.size())
    text += ", " + counted(peers, "BGP peer", "BGP peers");
  is_announced |= config.bgp.has(bgp::Direction::announce);
  if (config.is_fleet) text += ", " + counted(config.members.size(), "headend", "headends");
  if (config.learns() && !config.topology) return text + "; the network is learned";
  if (config.topology && !config.learns() && config.members.front().identity.node.empty()) {
    text += "; the headend is no node of its SID table, so set headend.name";
  }
  return text + (config.topology
                     ? "; its SID table has " + describe_table(config.network->ted(), is_announced)
                     : "; no SID table");
}

int check_file(const Arguments& arguments) {
  const std::string path = *arguments.text("FILE");
  const std::string bytes = config::read_file(path);
  const Progress progress("Checking");
  config::Document document(bytes, path);
  const bool is_announced = arguments.has("--announce");
  std::string verdict;
  if (document.root()["steps"].is_given()) {
    verdict = "a scenario with " +
              counted(pce::parse_scenario(bytes, path).steps.size(), "step", "steps");
  } else {
    verdict = config::looks_like_sid_table(document.root()) ? check_table(document, is_announced)
                                                            : check_config(document, is_announced);
  }
  print_line(fmt::format("{}: {}", paint("ok", Tone::good), wrapped(verdict, 4)));
  return kDone;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .summary = "List every mistake in a config, a SID table or a scenario",
          .operands = {{"FILE", "The file; nothing is started"}},
          .options = {{"--announce", "",
                       "Also say what PCEs would miss if the network were announced"}},
          .examples = {"headend check headend.yaml", "headend check sids.yaml"},
          .run = check_file};
}

}  // namespace headend::cli
