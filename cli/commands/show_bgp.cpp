#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/config/remote.h"
#include "cli/commands/commands.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

std::string routes_of(const Reply& peer) {
  return fmt::format("{}, {}, {}, {}", counted(peer["nodes"].count(), "node", "nodes"),
                     counted(peer["links"].count(), "half-link", "half-links"),
                     counted(peer["prefixes"].count(), "prefix", "prefixes"),
                     counted(peer["srv6_sids"].count(), "SRv6 SID", "SRv6 SIDs"));
}

std::string bgp_settings_of(const Reply& peer) {
  const std::string asn = peer["asn"].text();
  const std::string ours = peer["local_asn"].text();
  std::string text =
      asn == ours ? "iBGP in AS " + asn : fmt::format("eBGP from AS {} to {}", ours, asn);
  append_item(text, fmt::format("hold time {} s", peer["hold_time"].text()));
  append_item(text, peer["listen"] ? "listening on " + peer["listen"].text() : "");
  append_item(text, peer["md5"] ? "TCP MD5" : "");
  append_item(text, peer["planes"].items().size() == 1 ? "only " + peer["planes"].words() : "");
  return text;
}

void print_bgp_peer(const Reply& peer) {
  const bool is_up = peer["state"].text() == "up";
  const bool learns = peer["direction"].text() == "learn";
  const config::Remote address{
      {fib::Address::parse(peer["address"].text()).value_or(fib::Address()),
       static_cast<uint16_t>(peer["port"].count())},
      peer["host"].text()};
  print_line(fmt::format("{} at {}: {}{}", paint("BGP peer " + peer["name"].text(), Tone::strong),
                         peer["listen"] ? peer["address"].text() : address.to_string(),
                         painted_state(peer["state"].text()),
                         is_up ? " since " + clock_time(peer["up_since"].text()) : ""));
  print_fact(2, is_up ? "last error" : "why", peer["last_error"].text(),
             is_up ? Tone::faint : Tone::bad);
  print_fact(2, learns ? "learned" : "announced", routes_of(peer));
  if (peer["stale"]) {
    print_fact(2, "stale",
               counted(peer["stale_routes"].count(), "route is", "routes are") +
                   " kept from a session that has ended",
               Tone::warning);
  }
  if (peer["synchronized"]) {
    print_fact(2, "synchronized", "in " + in_best_unit(peer["sync_seconds"].number()));
  } else if (is_up) {
    print_fact(2, "synchronized", "not yet", Tone::warning);
  }
  print_fact(2, "settings", bgp_settings_of(peer));
  if (is_up) {
    print_fact(2, "router IDs",
               fmt::format("ours {}, the peer's {}", peer["local_router_id"].text(),
                           peer["router_id"].text()));
  }
  print_fact(2, "messages",
             fmt::format("{} received, {} sent", peer["messages_received"].count(),
                         peer["messages_sent"].count()));
}

int show_bgp(const Arguments& arguments) {
  const std::string body =
      Client(arguments, "/v1/bgp").with_if("name", arguments.text("NAME")).get();
  if (arguments.has("--json")) {
    print(body);
    return kDone;
  }
  const std::vector<Reply> peers = Reply::parse(body)["peers"].items();
  for (const Reply& peer : peers) {
    if (&peer != &peers.front()) print_line();
    print_bgp_peer(peer);
  }
  if (peers.empty()) {
    print_line(wrapped(
        "No BGP peer is configured. Give one with --announce or --learn, or under `bgp-ls:`.", 0));
  }
  return kDone;
}

}  // namespace

Command show_bgp_command() {
  return {.name = "bgp",
          .summary = "Each BGP-LS peer, its routes, and why it is down",
          .operands = {{"NAME", "Only this peer", Operand::Count::optional}},
          .options = {kJsonOption},
          .examples = {"headend show bgp", "headend show bgp --json"},
          .run = show_bgp};
}

}  // namespace headend::cli
