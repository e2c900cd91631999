#include "agent/runtime/warnings.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/bgp/announce/gaps.h"
#include "agent/config/sid_table/file.h"
#include "agent/runtime/source_addresses.h"

namespace headend::runtime {
namespace {

std::string warning_on_sid_table(const config::Config& config, const fib::Ted& table) {
  if (config.learns()) {
    return table.has_table() || !config.bgp.has(bgp::Direction::announce)
               ? ""
               : "there is no SID table to announce, and what is learned is never passed on";
  }
  if (!table.has_table()) {
    return "there is no SID table: first SIDs are taken on trust, and a requested verification "
           "fails";
  }
  // A process that only announces needs no node of its own.
  const bool is_headend =
      !config.transports.empty() || !config.settings->policies.empty() || config.bgp.peers.empty();
  if (is_headend && config.members.front().identity.node.empty()) {
    return "this headend is not a node of the SID table, so links do not limit what it reaches; "
           "set headend.name, or --name";
  }
  const std::vector<std::string> doubts = config::doubts_about(table);
  return doubts.empty() ? "" : doubts.front();
}

}  // namespace

// Some routers take such a space as a part of the key, so it is not trimmed.
std::string warning_on_md5_keys(const config::Config& config) {
  const auto has_outer_space = [](const auto& peer) {
    const std::string& key = peer.md5_key;
    return !key.empty() && (absl::ascii_isspace(key.front()) || absl::ascii_isspace(key.back()));
  };
  if (std::ranges::none_of(config.transports, has_outer_space) &&
      std::ranges::none_of(config.bgp.peers, has_outer_space))
    return "";
  return "an `md5-key-file` has white space at the start or end of its key, which counts as a part "
         "of the key";
}

std::vector<std::string> warnings_about(const config::Config& config, const fib::Ted& table) {
  std::vector<std::string> warnings;
  if (config.bgp.has(bgp::Direction::announce)) warnings = bgp::gaps_for_pces(table);
  warnings.push_back(warning_on_sid_table(config, table));
  warnings.push_back(advice_on_missing_sources(config));
  warnings.push_back(warning_on_md5_keys(config));
  std::erase(warnings, "");
  return warnings;
}

std::string warning_on_unknown_node(const std::string& name, size_t count,
                                    const fib::Ted& learned) {
  std::vector<std::string_view> names;
  learned.for_each_node([&](fib::NodeId id) { names.push_back(learned.name(id)); });
  const std::string hint = did_you_mean(name, names);
  return fmt::format(
      "{}{} is not a node of the learned network yet, so links do not limit what it reaches{}",
      name.empty() ? "this headend" : name,
      count == 1 ? "" : fmt::format(", like {} more headends,", count - 1),
      hint.empty() ? "; `headend show topology` has the names for headend.name, or --name" : hint);
}

}  // namespace headend::runtime
