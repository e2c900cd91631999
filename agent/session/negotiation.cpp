#include "agent/session/negotiation.h"

#include <fmt/core.h>

#include "agent/pcep/departures.h"

namespace headend::session {
namespace {

using pcep::Capability;
namespace error = pcep::error;

// RFC 8408 section 5 lets us infer setup types for a peer that lists none. We infer SR-MPLS.
pcep::Capabilities with_inferred(const pcep::Open& peer) {
  pcep::Capabilities capabilities = peer.capabilities;
  if (!peer.lists_setup_types) capabilities.set(Capability::sr_mpls);
  return capabilities;
}

}  // namespace

std::optional<pcep::Fault> find_fault(Role role, const pcep::Open& local, const pcep::Open& peer) {
  if (peer.version != pcep::kVersion) {
    return pcep::Fault{error::kBadVersion, pcep::rule::kOpenObject,
                       fmt::format("the OPEN object has version {}, not 1", peer.version)};
  }
  const pcep::Capabilities shared = local.capabilities & with_inferred(peer);
  if (!shared.has(Capability::sr_mpls) && !shared.has(Capability::srv6)) {
    return pcep::Fault{error::kMismatchedSetupType, pcep::rule::kSetupTypeUse,
                       "capability mismatch: the two sides have no path setup type in common"};
  }
  if (role == Role::pce && peer.capabilities.has(Capability::sr_mpls) && peer.mpls_msd == 0 &&
      !peer.unlimited_msd) {
    return pcep::Fault{error::kZeroMsd, pcep::rule::kSrCapabilityExchange, "the PCC's MSD is 0"};
  }
  return std::nullopt;
}

pcep::Capabilities negotiate(Role role, const pcep::Open& local, const pcep::Open& peer) {
  pcep::Capabilities shared = local.capabilities & with_inferred(peer);
  // NAI resolution is the PCC's alone (RFC 8664 and RFC 9603, section 5.1).
  const pcep::Capabilities& pcc = (role == Role::pcc ? local : peer).capabilities;
  shared.set(Capability::sr_mpls_nai,
             pcc.has(Capability::sr_mpls_nai) && shared.has(Capability::sr_mpls));
  shared.set(Capability::srv6_nai, pcc.has(Capability::srv6_nai) && shared.has(Capability::srv6));
  if (role == Role::pcc && is_echo(local, peer)) shared.set(Capability::stateless, false);
  return shared;
}

void note_departures_of_pce(const pcep::Open& local, const pcep::Open& pce,
                            SessionListener& listener) {
  const pcep::Capabilities& capabilities = pce.capabilities;
  if (is_echo(local, pce)) listener.on_departure(pcep::departure::kEchoedOpen);
  if (pce.top_level_sr_capability && !pce.lists_setup_types) {
    listener.on_departure(pcep::departure::kTopLevelSr);
  } else if (capabilities.has(Capability::sr_mpls) && (capabilities.has(Capability::sr_mpls_nai) ||
                                                       !pce.unlimited_msd || pce.mpls_msd != 0)) {
    listener.on_departure(pcep::departure::kSrCapabilityFields);
  }
  if (capabilities.has(Capability::srv6_nai) || !pce.srv6_msds.empty()) {
    listener.on_departure(pcep::departure::kSrv6CapabilityFields);
  }
  if (capabilities.has(Capability::sr_policy) && !capabilities.has(Capability::association)) {
    listener.on_departure(pcep::departure::kUnlistedAssociation);
  }
}

bool are_usable_timers(const pcep::Open& open) {
  return open.keepalive == 0 || open.dead_timer == 0 || open.dead_timer >= open.keepalive;
}

bool is_echo(const pcep::Open& local, const pcep::Open& pce) {
  return (!local.speaker_id.empty() && local.speaker_id == pce.speaker_id) ||
         (!local.srv6_msds.empty() && local.srv6_msds == pce.srv6_msds);
}

}  // namespace headend::session
