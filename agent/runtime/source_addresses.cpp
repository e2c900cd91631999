#include "agent/runtime/source_addresses.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/runtime/socket_options.h"

namespace headend::runtime {
namespace {

constexpr size_t kMostCommands = 8;

// The fewest prefixes that hold exactly these addresses. A wider one could take in the PCE's.
// Linux lets a socket bind to an address of a local route only in IPv4.
std::vector<fib::Prefix> exact_cover(const std::set<fib::Address>& addresses) {
  std::vector<fib::Prefix> cover;
  for (const fib::Address& address : addresses) {
    fib::Prefix prefix = fib::Prefix::host(address);
    while (!address.is_v6() && !cover.empty() && cover.back().length == prefix.length) {
      const fib::Prefix both{cover.back().address, static_cast<uint8_t>(prefix.length - 1)};
      if (both.subnet() != both || !both.contains(prefix.address)) break;
      prefix = both;
      cover.pop_back();
    }
    cover.push_back(prefix);
  }
  return cover;
}

}  // namespace

std::string advice_on_missing_sources(const config::Config& config) {
  std::set<fib::Address> missing;
  for (const config::Member& member : config.members) {
    if (!member.connects_from_router_id) continue;
    for (const config::Transport& transport : config.transports) {
      const fib::Address source = member.source_toward(transport.remote.address);
      if (source && !is_local_address(source)) missing.insert(source);
    }
  }
  if (missing.empty()) return "";
  const std::vector<fib::Prefix> cover = exact_cover(missing);
  std::string commands;
  for (const fib::Prefix& prefix : std::span(cover).first(std::min(cover.size(), kMostCommands))) {
    commands +=
        fmt::format("{}ip {} {} dev lo", commands.empty() ? "" : "; ",
                    prefix.address.is_v6() ? "address add" : "route add local", prefix.to_string());
  }
  const size_t left = cover.size() - std::min(cover.size(), kMostCommands);
  return fmt::format(
      "this machine lacks {} that the fleet connects from. Run `{}`{}, and give the PCE a route "
      "back",
      counted(missing.size(), "router ID", "router IDs"), commands,
      left == 0 ? "" : fmt::format(" and {} more like them", left));
}

}  // namespace headend::runtime
