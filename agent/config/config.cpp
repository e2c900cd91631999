#include "agent/config/config.h"

#include <fmt/core.h>

#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"
#include "agent/config/sid_table/fields.h"
#include "agent/config/sid_table/file.h"

namespace headend::config {
namespace {

// Returns whether the table, if there is one, could be read.
bool read_table(const Field& field, const Sources& sources, Config& config) {
  const auto path = sources.sid_table.empty() ? field.path() : sources.sid_table;
  if (!path && sources.default_table.empty()) return true;
  try {
    config.origin.table =
        std::make_shared<std::string>(path ? read_file(*path) : std::string(sources.default_table));
    config.topology = std::make_shared<fib::Topology>(
        parse_topology(*config.origin.table, path.value_or("the built-in network")));
    config.network->load(config.topology.get());
    return true;
  } catch (const BadFile& bad) {
    for (const Mistake& mistake : bad.mistakes()) {
      const bool is_our_line = mistake.line == 0 && sources.sid_table.empty();
      is_our_line ? field.fail(mistake.to_string()) : field.document().add(mistake);
    }
    return false;
  }
}

policy::LocalRules read_local_rules(const Field& root, const fib::Msd& msd) {
  policy::LocalRules rules;
  set_if_given(rules.mpls_msd, msd.mpls);
  set_if_given(rules.srv6_msd, msd.srv6);
  set_if_given(rules.verify_always, read_verify(root["verify"]));
  set_if_given(rules.endpoint_sid, read_endpoint_sid(root["endpoint-sid"]));
  set_if_given(rules.transit, read_transit(root["transit"]));
  set_if_given(rules.explicit_null, read_explicit_null(root["explicit-null"]));
  set_if_given(rules.prefer_installed, root["prefer-installed"].boolean());
  return rules;
}

// RFC 8231 section 5.7.2.2: the state timer is no shorter than the redelegation timer.
lsp::Timers read_timers(const Field& field) {
  field.allow({"redelegation", "state", "request"});
  lsp::Timers timers;
  set_if_given(timers.request, field["request"].seconds());
  const auto redelegation = field["redelegation"].seconds();
  set_if_given(timers.redelegation, redelegation);
  if (field["state"].is_word("never")) {
    timers.state.reset();
  } else if (const auto state = field["state"].seconds()) {
    if (redelegation && *state < *redelegation) {
      field["state"].fail("it may not be shorter than the redelegation timer");
    }
    timers.state = state;
    timers.redelegation = std::min(timers.redelegation, *state);
  } else {
    timers.state = std::max(*timers.state, timers.redelegation);
  }
  return timers;
}

lsp::Limits read_limits(const Field& field) {
  field.allow({"paths", "paths-per-policy"});
  lsp::Limits limits;
  set_if_given(limits.paths, field["paths"].number<uint32_t>());
  set_if_given(limits.paths_per_policy, field["paths-per-policy"].number<uint32_t>(1));
  return limits;
}

// A port, or an address with an optional port. It is on loopback unless an address is given.
std::optional<fib::SocketAddress> read_served_address(const Field& field, uint16_t usual_port) {
  if (field.is_mapping()) field.allow({"listen"});
  const Field listen = field.is_mapping() ? field.required("listen") : field;
  const auto text = listen.text();
  if (!text) return std::nullopt;
  const auto address = parse_served_address(*text, usual_port);
  if (!address) listen.fail(fmt::format("\"{}\" is not a port, or an address and a port", *text));
  return address;
}

}  // namespace

std::optional<fib::SocketAddress> parse_served_address(const std::string& text,
                                                       uint16_t usual_port) {
  const bool is_port = text.find_first_not_of(":0123456789") == std::string::npos &&
                       text.find(':', 1) == std::string::npos;
  const std::string whole =
      !is_port ? text : (text.starts_with(':') ? "127.0.0.1" : "127.0.0.1:") + text;
  return fib::SocketAddress::parse(whole, usual_port);
}

Config read_config(Document& document, const Sources& sources) {
  const Field root = document.root();
  if (!root) root.fail("the file is empty");
  if (looks_like_sid_table(root) && !root["pces"] && !root["headend"] && !root["policies"]) {
    throw BadFile(document.name(), root.line(),
                  "this is a SID table, not a config; give it with --sid-table");
  }
  root.allow({"headend", "sid-table", "verify", "endpoint-sid", "explicit-null", "transit",
              "prefer-installed", "pces", "timers", "limits", "capabilities", "codepoints",
              "policies", "routes", "fleet", "metrics", "web", "bgp-ls"});
  Config config;
  const fib::Msd msd = read_msd(root["headend"]["msd"]);
  lsp::Settings settings{.rules = read_local_rules(root, msd),
                         .codepoints = read_codepoints(root["codepoints"]),
                         .timers = read_timers(root["timers"]),
                         .limits = read_limits(root["limits"])};
  set_if_given(settings.rules.verify_always, sources.verify_always);
  read_capabilities(root["capabilities"], settings.capabilities);
  if (!settings.capabilities.has(pcep::Capability::sr_mpls) &&
      !settings.capabilities.has(pcep::Capability::srv6)) {
    root["capabilities"].fail("sr-mpls and srv6 cannot both be off");
  }
  const bool table_is_good = read_table(root["sid-table"], sources, config);
  read_pces(root["pces"], sources, settings.peers, config.transports);
  config.bgp = read_bgp_ls(root["bgp-ls"], sources, settings.peers);
  settings.timers.topology_delay = config.bgp.topology_delay;
  if (config.bgp.has(bgp::Direction::announce) && !config.learns() && !config.topology &&
      table_is_good) {
    (root["bgp-ls"] ? root["bgp-ls"] : root)
        .fail("there is no network to announce; give a SID table");
  }
  config.msd = msd;
  read_members(root, sources, table_is_good, config);
  if (!config.members.empty()) give_router_id(config.members.front().identity, config.bgp);
  // The config's MSD comes before that of a headend's node.
  for (Member& member : config.members) {
    if (msd.mpls) member.identity.msd.mpls.reset();
    if (msd.srv6) member.identity.msd.srv6.reset();
  }
  read_policies(root["policies"], config, settings);
  config.routes = fib::RouteTable(read_routes(root["routes"]));
  config.metrics = read_served_address(root["metrics"], kMetricsPort);
  config.web = read_served_address(root["web"], kWebPort);
  set_if_given(config.web, sources.web);
  set_if_given(config.metrics, sources.metrics);
  document.finish();
  config.settings = std::make_shared<lsp::Settings>(std::move(settings));
  return config;
}

Config load(const Sources& sources) {
  const auto text =
      std::make_shared<std::string>(sources.file.empty() ? "{}" : read_file(sources.file));
  Document document(*text, sources.file.empty() ? "command line" : sources.file);
  Config config = read_config(document, sources);
  config.origin.file = text;
  return config;
}

}  // namespace headend::config
