#include <fmt/core.h>

#include <csignal>

#include "agent/api/server.h"
#include "agent/base/text.h"
#include "agent/bgp/layout.h"
#include "cli/commands/commands.h"

namespace headend::cli {
namespace {

std::vector<fib::SocketAddress> bgp_peers_of(const Arguments& arguments, std::string_view option) {
  std::vector<fib::SocketAddress> peers;
  for (const std::string& text : arguments.all(option)) {
    if (peers.emplace_back(parse_socket_address(option, text, bgp::kPort)).port == 0) {
      throw UsageError(fmt::format("{}: the port cannot be 0", option));
    }
  }
  return peers;
}

config::Sources sources_of(const Arguments& arguments) {
  config::Sources sources{
      .file = arguments.text("--config").value_or(""),
      .dialect = arguments.choice("--dialect", lsp::dialect_names()).value_or(""),
      .source_address = arguments.address("--source-address").value_or(fib::Address()),
      .sid_table = arguments.text("--sid-table").value_or(""),
      .name = arguments.text("--name").value_or(""),
      .announce = bgp_peers_of(arguments, "--announce"),
      .learn = bgp_peers_of(arguments, "--learn")};
  config::set_if_given(sources.asn, arguments.number("--asn", 1, UINT32_MAX));
  if (sources.asn == bgp::kAsTrans)
    throw UsageError("--asn: 23456 only stands in for four-octet numbers");
  if (const auto wait = arguments.seconds("--topology-wait"))
    sources.topology_wait = from_seconds(*wait);
  const bool has_bgp_peer = !sources.announce.empty() || !sources.learn.empty();
  if (sources.name.size() > lsp::kLongestTitle || printable(sources.name) != sources.name) {
    throw UsageError(fmt::format("--name: it must have 1 to {} bytes, and no control characters",
                                 lsp::kLongestTitle));
  }
  if (arguments.all("--pce").size() > lsp::kMostPeers) {
    throw UsageError(fmt::format("--pce: there can be at most {} PCEs", lsp::kMostPeers));
  }
  for (const std::string& text : arguments.all("--pce")) {
    const fib::SocketAddress pce =
        sources.pces.emplace_back(parse_socket_address("--pce", text, pcep::kPort));
    if (pce.port == 0) throw UsageError("--pce: the port cannot be 0");
    if (sources.source_address && sources.source_address.family() != pce.address.family()) {
      throw UsageError("--source-address is not of the PCE's address family");
    }
  }
  if (sources.file.empty() && sources.pces.empty() && !has_bgp_peer) {
    throw UsageError(
        "give a PCE with --pce ADDRESS, or a config with -c FILE\nTry `headend run --help`.");
  }
  if (sources.pces.empty() &&
      (!sources.dialect.empty() || (sources.source_address && !has_bgp_peer))) {
    throw UsageError(
        "--dialect and --source-address go with --pce; in a config, each PCE has its own");
  }
  if (const auto metrics = arguments.text("--metrics")) {
    sources.metrics = config::parse_metrics_address(*metrics);
    if (!sources.metrics)
      throw UsageError(fmt::format("--metrics: \"{}\" is not [ADDR:]PORT", printable(*metrics)));
  }
  return sources;
}

runtime::Log::Level log_level_of(const Arguments& arguments) {
  using Level = runtime::Log::Level;
  const auto name = arguments.choice("--log-level", {"debug", "info", "warning", "off"});
  if (name == "debug") return Level::debug;
  if (name == "warning") return Level::warning;
  return name == "off" ? Level::off : Level::info;
}

int run_agent(const Arguments& arguments) {
  const config::Sources sources = sources_of(arguments);
  const std::string socket = runtime::control_socket_path(arguments.text("--socket"));
  runtime::EventLoop loop;
  std::optional<runtime::Agent> agent;
  // Set first, so that a signal during a long start waits for the loop.
  for (const int number : {SIGINT, SIGTERM}) {
    loop.on_signal(number, [&] {
      agent->publisher().announce("stopping");
      agent->stop();
      loop.finish();
    });
  }
  loop.on_signal(SIGHUP, [&] { agent->reload(); });
  agent.emplace(loop, sources, log_level_of(arguments));
  const api::Server server(*agent, socket);
  // Only now that no other agent runs here, whose capture this could be.
  if (const auto pcap = arguments.text("--pcap")) agent->capture_to(*pcap);
  agent->publisher().announce("running; the control socket is " + socket);
  loop.run();
  return kDone;
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .summary = "Run the headend, in the foreground",
      .options = {{"--config", "FILE", "The config", "-c"},
                  {"--pce", "ADDR[:PORT]", "A PCE, in place of the config's; may be repeated", "",
                   true},
                  {"--dialect", "NAME",
                   "With --pce: pola, pola-ted, opendaylight, cisco-legacy, juniper-legacy"},
                  {"--source-address", "ADDR",
                   "With --pce, --announce or --learn: the address to connect from"},
                  {"--announce", "ADDR[:PORT]",
                   "Announce the SID table to this BGP-LS peer; may be repeated", "", true},
                  {"--learn", "ADDR[:PORT]",
                   "Learn the network from this BGP-LS peer; may be repeated", "", true},
                  {"--asn", "N", "Our AS, and by default our BGP peers' (65000)"},
                  {"--topology-wait", "SECONDS", "How long PCEP may wait for BGP-LS (30)"},
                  {"--sid-table", "FILE", "The SID table, in place of the config's"},
                  {"--name", "NAME", "This headend's node in the SID table"},
                  {"--pcap", "FILE", "Write the sessions to a file for Wireshark"},
                  {"--log-level", "LEVEL",
                   "debug (each message in hex), info (default), warning or off"},
                  {"--metrics", "[ADDR:]PORT", "Serve /metrics over TCP, on loopback by default"}},
      .examples =
          {"headend run --pce 192.0.2.9", "headend run -c headend.yaml --pcap lab.pcap",
           "headend run --pce 192.0.2.9 --dialect pola --sid-table sids.yaml --name pe1",
           "headend run --sid-table lab.yaml --pce 192.0.2.9 --announce 192.0.2.9 -c fleet.yaml",
           "headend run --name pe1 --pce 192.0.2.9 --learn 192.0.2.8"},
      .run = run_agent};
}

}  // namespace headend::cli
