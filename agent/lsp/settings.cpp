#include "agent/lsp/settings.h"

namespace headend::lsp {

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
