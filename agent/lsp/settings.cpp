#include "agent/lsp/settings.h"

#include <algorithm>

namespace headend::lsp {

const PeerSettings* successor_of(const PeerSettings& peer, const Settings& before,
                                 const Settings& after) {
  const auto namesake = std::ranges::find(after.peers, peer.name, &PeerSettings::name);
  if (namesake != after.peers.end()) return &*namesake;
  const auto has_address_once = [&](const Settings& settings) {
    return std::ranges::count(settings.peers, peer.address, &PeerSettings::address) == 1;
  };
  if (!has_address_once(before) || !has_address_once(after)) return nullptr;
  const PeerSettings& renamed =
      *std::ranges::find(after.peers, peer.address, &PeerSettings::address);
  const bool is_another = std::ranges::count(before.peers, renamed.name, &PeerSettings::name) > 0;
  return is_another ? nullptr : &renamed;
}

ConfiguredPolicies policies_of(const Settings& settings, const Identity& identity) {
  ConfiguredPolicies policies;
  const auto add = [&](const ConfiguredPolicy& policy) {
    const bool is_own_endpoint =
        (!identity.node.empty() && identity.node == policy.endpoint_node) ||
        std::ranges::count(identity.addresses, policy.key.endpoint) > 0;
    if (!policy.skips_own_endpoint || !is_own_endpoint) policies.push_back(&policy);
  };
  for (const ConfiguredPolicy& policy : settings.policies) {
    if (policy.headends) break;
    add(policy);
  }
  if (const auto own = settings.policies_by_headend.find(identity.name);
      own != settings.policies_by_headend.end()) {
    for (const uint32_t position : own->second) add(settings.policies[position]);
  }
  return policies;
}

}  // namespace headend::lsp
