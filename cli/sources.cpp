#include "cli/sources.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/bgp/layout.h"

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

}  // namespace

config::Sources sources_of(const Arguments& arguments, std::string_view command) {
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
  for (const std::string& text : arguments.all("--pce")) {
    const fib::SocketAddress pce =
        sources.pces.emplace_back(parse_socket_address("--pce", text, pcep::kPort));
    if (pce.port == 0) throw UsageError("--pce: the port cannot be 0");
    if (sources.source_address && sources.source_address.family() != pce.address.family()) {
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
  if (const auto metrics = arguments.text("--metrics")) {
    sources.metrics = config::parse_metrics_address(*metrics);
    if (!sources.metrics)
      throw UsageError(fmt::format("--metrics: \"{}\" is not [ADDR:]PORT", printable(*metrics)));
  }
  return sources;
}

}  // namespace headend::cli
