#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/runtime/bgp_driver.h"

namespace headend::api {
namespace {

void write_finding(JsonWriter& json, const lsp::Finding& finding) {
  json.begin_object().field("pce", finding.pce).field("rule", finding.rule.to_string());
  json.field("text", finding.text).field("count", finding.count).field("action", finding.action);
  json.field("tolerated", finding.departure != nullptr).field("protocol", "pcep");
  json.field("message", to_hex(finding.message)).end_object();
}

// The peer's name stands under "pce", so that one script reads both kinds.
void write_finding(JsonWriter& json, const bgp::Finding& finding) {
  json.begin_object().field("pce", finding.peer).field("rule", finding.rule->citation);
  json.field("text", finding.text)
      .field("count", finding.count)
      .field("action", finding.rule->action);
  json.field("tolerated", finding.rule->kind == bgp::Rule::Kind::tolerated)
      .field("protocol", "bgp-ls");
  json.field("message", to_hex(finding.message)).end_object();
}

// Whether a session has existed that could have produced findings. If a PCE is configured, only
// PCEP sessions count.
bool has_had_session(const Call& call) {
  bool any = false;
  for (const auto& driver : call.drivers()) {
    driver->database().for_each_peer(
        [&](const lsp::Peer& peer) { any = any || peer.statistics.sessions > 0; });
  }
  if (!call.agent.config().transports.empty()) return any;
  return std::ranges::any_of(call.agent.bgp().speaker().peers(),
                             [](const auto& peer) { return peer->statistics().sessions > 0; });
}

}  // namespace

// In a fleet, one departure is one finding, however many headends saw it.
HttpResponse get_findings(const Call& call) {
  lsp::Findings merged;
  for (const auto& driver : call.drivers()) merged.merge(driver->database().findings());
  const bgp::Findings& of_bgp = call.agent.bgp().speaker().findings();
  const uint64_t overflow = merged.overflow() + of_bgp.overflow();
  auto next = [pcep = merged.all(), bgp = of_bgp.all(),
               position = size_t{0}](JsonWriter& json) mutable {
    if (position == pcep.size() + bgp.size()) return false;
    position < pcep.size() ? write_finding(json, pcep[position])
                           : write_finding(json, bgp[position - pcep.size()]);
    ++position;
    return true;
  };
  return list_reply("findings", std::move(next), [&](JsonWriter& json) {
    json.field("overflow", overflow).field("had_session", has_had_session(call));
  });
}

}  // namespace headend::api
