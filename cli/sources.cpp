#include "cli/sources.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/bgp/layout.h"

namespace headend::cli {
namespace {

std::vector<config::Remote> peers_of(const Arguments& arguments, std::string_view option,
                                     uint16_t usual_port) {
  std::vector<config::Remote> peers;
  for (const std::string& text : arguments.all(option)) {
    const auto peer = config::Remote::parse(text, usual_port);
    if (!peer) {
      throw UsageError(
          fmt::format("{}: \"{}\" is not an address or a host name with an optional port, such as "
                      "192.0.2.9:{} or [::1]:{}",
                      option, printable(text), usual_port, usual_port));
    }
    if (peer->socket.port == 0) throw UsageError(fmt::format("{}: the port cannot be 0", option));
    peers.push_back(*peer);
  }
  return peers;
}

}  // namespace

std::optional<fib::SocketAddress> served_address_of(const Arguments& arguments,
                                                    std::string_view option, uint16_t usual_port) {
  const auto text = arguments.text(option);
  const auto address = text ? config::parse_served_address(*text, usual_port) : std::nullopt;
  if (text && !address)
    throw UsageError(fmt::format("{}: \"{}\" is not [ADDR:]PORT", option, printable(*text)));
  return address;
}

config::Sources sources_of(const Arguments& arguments, std::string_view command) {
  config::Sources sources{
      .file = arguments.text("--config").value_or(""),
      .dialect = arguments.choice("--dialect", lsp::dialect_names()).value_or(""),
      .source_address = arguments.address("--source-address").value_or(fib::Address()),
      .sid_table = arguments.text("--sid-table").value_or(""),
      .name = arguments.text("--name").value_or(""),
      .announce = peers_of(arguments, "--announce", bgp::kPort),
      .learn = peers_of(arguments, "--learn", bgp::kPort)};
  config::set_if_given(sources.asn, arguments.number("--asn", 1, UINT32_MAX));
  if (sources.asn == bgp::kAsTrans)
    throw UsageError("--asn: 23456 only stands in for four-octet numbers");
  if (const auto wait = arguments.seconds("--topology-wait"))
    sources.topology_wait = from_seconds(*wait);
  if (const auto verify = arguments.choice("--verify", {"requested", "always"}))
    sources.verify_always = *verify == "always";
  const bool has_bgp_peer = !sources.announce.empty() || !sources.learn.empty();
  if (sources.name.size() > lsp::kLongestTitle || printable(sources.name) != sources.name) {
    throw UsageError(fmt::format("--name: it must have 1 to {} bytes, and no control characters",
                                 lsp::kLongestTitle));
  }
  if (arguments.all("--pce").size() > lsp::kMostPeers) {
    throw UsageError(fmt::format("--pce: there can be at most {} PCEs", lsp::kMostPeers));
  }
  sources.pces = peers_of(arguments, "--pce", pcep::kPort);
  for (const auto& [pce, host] : sources.pces) {
    if (sources.source_address && host.empty() &&
        sources.source_address.family() != pce.address.family()) {
      throw UsageError("--source-address is not of the PCE's address family");
    }
  }
  if (sources.file.empty() && sources.pces.empty() && !has_bgp_peer) {
    throw UsageError(fmt::format(
        "give a PCE with --pce ADDRESS, or a config with -c FILE\nTry `headend {} --help`.",
        command));
  }
  if (sources.pces.empty() &&
      (!sources.dialect.empty() || (sources.source_address && !has_bgp_peer))) {
    throw UsageError(
        "--dialect and --source-address go with --pce; in a config, each PCE has its own");
  }
  sources.metrics = served_address_of(arguments, "--metrics", config::kMetricsPort);
  sources.web = served_address_of(arguments, "--web", config::kWebPort);
  return sources;
}

}  // namespace headend::cli
