#pragma once

// What all cases of one grade share: the settings, the network, and what the set-up has found out
// about the PCE.

#include "agent/grade/host.h"
#include "agent/grade/referee.h"
#include "agent/lsp/settings.h"

namespace headend::grade {

struct Settings {
  std::shared_ptr<const lsp::Settings> headend;  // its first PCE is the one to grade
  std::vector<fib::NodeId> headends;             // one or two
  Duration timeout = std::chrono::seconds(5);    // for each answer
  Duration ready_wait = std::chrono::seconds(90);
  Duration order_wait = std::chrono::seconds(60);
  bool has_fixed_source_port = false;
  bool prompts = false;  // a person carries out the orders
  // If the network is announced: how long the PCE gets to take in a change.
  std::optional<Duration> topology_delay;
  std::optional<uint32_t> pce_asn;

  const lsp::PeerSettings& pce() const { return headend->peers.front(); }
  const lsp::Dialect& dialect() const { return pce().dialect; }
  bool sends_association() const {
    return dialect().association() == lsp::AssociationForm::negotiated ||
           dialect().association() == lsp::AssociationForm::always;
  }
  const pcep::Codepoints& codepoints() const { return headend->codepoints; }
};

// What the set-up has found. Each `why_` is empty if the PCE does that.
struct Survey {
  pcep::Open open;
  pcep::Capabilities negotiated;
  bool is_echo = false;
  std::optional<std::pair<uint8_t, uint8_t>> timers;  // our keepalive and dead timer, as agreed
  bool was_asked = false;                             // with a PCReq
  bool takes_lsp_in_requests = true;
  bool may_acknowledge_first = true;  // a delegation, with an empty update
  bool ignores_close = false;
  std::string why_no_replies = "not tried";
  std::string why_no_updates = "not tried";  // of a delegated path that is down
  std::string why_no_reports = "not tried";  // of a path that is up, after the synchronization
  bool replies_with_paths = false;
  bool updates_with_paths = false;
  Duration slowest_answer{};

  bool has(pcep::Capability capability) const { return negotiated.has(capability); }
  // RFC 9862 section 5.3.
  bool forbids_requests() const {
    return open.capabilities.has(pcep::Capability::sr_policy) &&
           !open.capabilities.has(pcep::Capability::stateless);
  }
};

struct Testbed {
  Testbed(Host& world, const fib::Network& network, Settings given);

  Host& host;
  const Settings settings;
  Referee referee;
  std::array<std::vector<Route>, 2> routes;  // of the first headend, by plane
  Survey survey;
  // No name, color or session ID is used twice, in case the PCE keeps what it should forget.
  uint32_t paths_made = 0;
  uint8_t sessions_made = 0;
};

}  // namespace headend::grade
