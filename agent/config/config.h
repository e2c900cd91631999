#pragma once

// A checked config, with its SID table.

#include "agent/bgp/settings.h"
#include "agent/config/document.h"
#include "agent/config/policy_edit.h"
#include "agent/config/transport.h"
#include "agent/lsp/settings.h"
#include "fib/forwarding/steering.h"

namespace headend::config {

inline constexpr uint32_t kLargestFleet = 100'000;

// One of the headends that a config describes.
struct Member {
  lsp::Identity identity;
  fib::Address source;  // in a fleet, in place of each PCE's source-address
  bool connects_from_router_id = false;

  // Its source address toward that PCE, or none if it has no such address of its own. For a PCE
  // that is given by host name, IPv4 is preferred.
  fib::Address source_toward(const fib::Address& pce) const;
};

// What a config was made from, so that it can be changed and printed whatever the files say now.
struct Origin {
  std::shared_ptr<const std::string> file;
  std::shared_ptr<const std::string> table;  // null without a SID table
  std::vector<PolicyEdit> edits;
  std::shared_ptr<const std::string> edited_policies;  // in YAML, if there are edits
};

struct Config {
  Origin origin;
  std::shared_ptr<const lsp::Settings> settings;
  std::vector<Transport> transports;              // one for each of the settings' peers
  std::shared_ptr<const fib::Topology> topology;  // null without a SID table
  // That topology by itself, which the rest of the config has been checked against.
  std::shared_ptr<fib::Network> network = std::make_shared<fib::Network>();
  fib::RouteTable routes;
  std::vector<Member> members;
  bool is_fleet = false;
  double connections_per_second = 1000;
  std::optional<fib::SocketAddress> metrics;
  std::optional<fib::SocketAddress> web;
  bgp::Settings bgp;
  // The MSDs that `headend:` sets. They take precedence over those of its node.
  fib::Msd msd;
  bool gives_addresses = false;

  bool learns() const { return bgp.has(bgp::Direction::learn); }
};

// The command line, which overrides the file. Empty parts are not given.
struct Sources {
  std::string file;
  std::vector<Remote> pces;     // in place of the file's
  std::string dialect;          // for those
  fib::Address source_address;  // likewise
  std::string sid_table;
  std::string name;
  std::optional<fib::SocketAddress> metrics;
  std::optional<fib::SocketAddress> web;
  std::vector<Remote> announce;  // each in place of the file's peers of its direction
  std::vector<Remote> learn;
  std::optional<uint32_t> asn;
  std::optional<Duration> topology_wait;
  std::optional<bool> verify_always;
  std::string_view default_table;  // the text of the SID table to use if none is named
};

inline constexpr uint16_t kMetricsPort = 9189;
inline constexpr uint16_t kWebPort = 8189;

// A port alone is on loopback.
std::optional<fib::SocketAddress> parse_served_address(const std::string& text,
                                                       uint16_t usual_port);

// A member as a learned network shows it: with its node, and that node's addresses and MSDs. What
// the network does not say now stays as in `present`, so that a withdrawal ends no session.
Member as_learned(const Config& config, Member member, const fib::Ted& ted,
                  const lsp::Identity& present);

// Both throw BadFile, with every mistake.
Config load(const Sources& sources);
Config read_config(Document& document, const Sources& sources);

}  // namespace headend::config
