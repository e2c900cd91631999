#pragma once

// What a config tells a headend. All headends of a fleet share one Settings.

#include "agent/base/time.h"
#include "agent/lsp/dialect.h"
#include "agent/pcep/codepoints.h"
#include "agent/pcep/message.h"
#include "agent/policy/model.h"
#include "fib/hash_table.h"

namespace headend::lsp {

inline constexpr size_t kMostPeers = 16;
// These keep every report within PCEP's 65535 bytes.
inline constexpr size_t kLongestName = 1024;
inline constexpr size_t kLongestTitle = 255;  // RFC 9862 section 4.5.1
inline constexpr size_t kMostLists = 16;
inline constexpr size_t kMostHops = 256;  // in all lists of a path
inline constexpr size_t kMostBindings = 8;

struct PeerSettings {
  std::string name;
  fib::SocketAddress address;
  uint32_t precedence = 100;  // the lowest wins
  uint8_t keepalive = 30;
  uint8_t dead_timer = 120;
  bool strict = false;
  std::string dialect_name = "standard";
  Dialect dialect;
  BgpNeeds bgp;

  bool operator==(const PeerSettings&) const = default;
};

struct ConfiguredPath {
  policy::CandidatePath path;
  bool dynamic = false;
  pcep::Constraints constraints;
  bool has_default_discriminator = false;  // which depends on the paths before it

  // An LSP's identifiers never change (RFC 9862 sections 4.1 and 4.2): other ones make a new LSP.
  bool has_identifiers_of(const ConfiguredPath& other) const {
    return dynamic == other.dynamic && path.identity == other.path.identity &&
           path.plane == other.path.plane;
  }
  bool operator==(const ConfiguredPath& other) const {
    return path == other.path && dynamic == other.dynamic && constraints == other.constraints;
  }
};

struct ConfiguredPolicy {
  policy::PolicyKey key;
  std::shared_ptr<const policy::PolicyRules> rules;
  std::vector<ConfiguredPath> paths;
  // The members that have it, in ascending order; null for all.
  std::shared_ptr<const std::vector<std::string>> headends;
  // If set, a headend that is at the endpoint does not have it.
  bool skips_own_endpoint = false;
  std::string endpoint_node;

  // A fleet may have several policies of one color and endpoint, for different headends.
  using FleetKey = std::pair<policy::PolicyKey, std::string>;
  FleetKey fleet_key() const { return {key, headends ? headends->front() : ""}; }
  bool has_headends_of(const ConfiguredPolicy& other) const {
    return headends && other.headends ? *headends == *other.headends : headends == other.headends;
  }
};

struct Timers {
  Duration redelegation = std::chrono::seconds(30);
  std::optional<Duration> state = std::chrono::seconds(120);  // none: for ever
  Duration request = std::chrono::seconds(30);
  Duration topology_delay{};  // how long a PCE takes to learn of a change of the network
};

struct Limits {
  uint32_t paths = 1'000'000;  // initiated by PCEs
  uint32_t paths_per_policy = 10'000;
};

struct Settings {
  policy::LocalRules rules;
  pcep::Capabilities capabilities = pcep::Capabilities::defaults();
  pcep::Codepoints codepoints;
  Timers timers;
  Limits limits;
  std::vector<PeerSettings> peers;
  std::vector<ConfiguredPolicy> policies;  // those for all headends first
  // The positions of the others, by the names of the headends that have them.
  HashMap<std::string, std::vector<uint32_t>> policies_by_headend;
};

// What a PCE of `before` has become in `after`: the one of its name, or else the one that has only
// been renamed. Null if it is removed.
const PeerSettings* successor_of(const PeerSettings& peer, const Settings& before,
                                 const Settings& after);

// What differs between the headends of a fleet.
struct Identity {
  std::string name;
  std::string speaker_id;
  std::vector<fib::Address> addresses;  // if empty, any source address is accepted
  std::string node;                     // its name in the SID table, if it is there
  fib::Msd msd;                         // that node's, where the config sets none

  bool operator==(const Identity&) const = default;
};

using ConfiguredPolicies = std::vector<const ConfiguredPolicy*>;
// The configured policies that apply to one headend.
ConfiguredPolicies policies_of(const Settings& settings, const Identity& identity);

inline policy::LocalRules rules_of(const Settings& settings, const Identity& identity) {
  policy::LocalRules rules = settings.rules;
  rules.mpls_msd = identity.msd.mpls.value_or(rules.mpls_msd);
  rules.srv6_msd = identity.msd.srv6.value_or(rules.srv6_msd);
  return rules;
}

}  // namespace headend::lsp
