#include <csignal>

#include "agent/api/server.h"
#include "agent/runtime/systemd.h"
#include "cli/commands/commands.h"
#include "cli/progress.h"
#include "cli/sources.h"

namespace headend::cli {
namespace {

runtime::Log::Level log_level_of(const Arguments& arguments) {
  using Level = runtime::Log::Level;
  const auto name = arguments.choice("--log-level", {"debug", "info", "warning", "off"});
  if (name == "debug") return Level::debug;
  if (name == "warning") return Level::warning;
  return name == "off" ? Level::off : Level::info;
}

int run_agent(const Arguments& arguments) {
  const config::Sources sources = sources_of(arguments, "run");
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
  {
    const Progress progress("Starting");
    agent.emplace(loop, sources, log_level_of(arguments));
  }
  const api::Server server(*agent, socket);
  // Open the capture only after we hold the control socket, so as not to overwrite another agent's.
  if (const auto pcap = arguments.text("--pcap")) agent->capture_to(*pcap);
  agent->publisher().announce("running; the control socket is " + socket);
  runtime::tell_systemd_ready();
  loop.run();
  return kDone;
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .summary = "Run the headend, in the foreground",
      .options =
          {{"--config", "FILE", "The config", "-c"},
           {"--pce", "HOST[:PORT]", "A PCE, in place of the config's; may be repeated", "", true},
           {"--dialect", "NAME",
            "With --pce: pola, pola-ted, opendaylight, cisco-legacy, juniper-legacy"},
           {"--source-address", "ADDR",
            "With --pce, --announce or --learn: the address to connect from"},
           {"--announce", "HOST[:PORT]",
            "Announce the SID table to this BGP-LS peer; may be repeated", "", true},
           {"--learn", "HOST[:PORT]", "Learn the network from this BGP-LS peer; may be repeated",
            "", true},
           {"--asn", "N", "Our AS, and by default our BGP peers' (65000)"},
           {"--topology-wait", "SECONDS", "How long PCEP may wait for BGP-LS (30)"},
           {"--sid-table", "FILE", "The SID table, in place of the config's"},
           {"--name", "NAME", "This headend's node in the SID table"},
           {"--verify", "WHEN", "always: check every SID, not only those that a PCE marks"},
           {"--pcap", "FILE", "Write the sessions to a file for Wireshark"},
           {"--log-level", "LEVEL", "debug (each message in hex), info (default), warning or off"},
           {"--metrics", "[ADDR:]PORT", "Serve /metrics over TCP, on loopback by default"},
           {"--web", "[ADDR:]PORT", "Serve a live page for a browser, on loopback by default"}},
      .examples =
          {"headend run --pce 192.0.2.9", "headend run -c headend.yaml --pcap lab.pcap",
           "headend run --pce 192.0.2.9 --dialect pola --sid-table sids.yaml --name pe1",
           "headend run --sid-table lab.yaml --pce 192.0.2.9 --announce 192.0.2.9 -c fleet.yaml",
           "headend run --name pe1 --pce 192.0.2.9 --learn 192.0.2.8"},
      .run = run_agent};
}

}  // namespace headend::cli
