#include "agent/config/import/bgp_ls.h"

#include "agent/base/text.h"
#include "agent/bgp/learn/intake.h"
#include "agent/config/import/link_state.h"

namespace headend::config {
namespace {

// A table cannot hold a definition that is not understood. Where one has won, the others go too.
void drop_unusable_definitions(fib::Topology& topology) {
  fib::Topology definers{topology.domain};
  for (const fib::Node& node : topology.nodes) {
    if (node.flex_algos.empty()) continue;
    definers.nodes.push_back({.name = node.name,
                              .system_id = node.effective_system_id(),
                              .flex_algos = node.flex_algos});
  }
  const fib::Ted ted(definers);
  const auto is_unusable = [&](const fib::FlexAlgo& one) {
    return !one.is_understood || ted.definition(one.algorithm) == nullptr;
  };
  std::erase_if(topology.domain.flex_algos, is_unusable);
  for (fib::Node& node : topology.nodes) std::erase_if(node.flex_algos, is_unusable);
}

auto addresses_of(const BgpLsImporter::Flow& flow) {
  return std::pair(flow.from.address, flow.to.address);
}

auto key_of(const BgpLsImporter::Flow& flow) {
  return std::tuple(addresses_of(flow), flow.from.port, flow.to.port);
}

}  // namespace

void BgpLsImporter::add(const Flow& flow, ByteView message) {
  ++messages_;
  try {
    if (!bgp::complete_message_size(message))
      return notes_.add("left out {}", "a message that is cut short");
    const bgp::MessageType type = bgp::type_of(message);
    if (type == bgp::MessageType::open) take_open(flow, bgp::decode_open(message));
    if (type == bgp::MessageType::keepalive) take_keepalive(flow);
    if (type == bgp::MessageType::notification) close(flow);
    if (type == bgp::MessageType::update) take_update(flow, message);
  } catch (const bgp::SessionError& error) {
    notes_.add("left out a message: {} ({})", error.what(), error.rule->citation);
  }
}

BgpLsImporter::Speaker* BgpLsImporter::add_speaker(const Flow& flow) {
  Speaker& speaker = speakers_.emplace_back(Speaker{rib_.add_source(), addresses_of(flow)});
  rib_.name_source(speaker.source, flow.from.address ? flow.from.address.to_string() : "",
                   bgp::kDefaultAsn);
  return &speaker;
}

// A new session counts from its first UPDATE, since a second connection may be refused after its
// OPEN while the first goes on (RFC 4271 section 6.8).
BgpLsImporter::Speaker& BgpLsImporter::speaker_on(const Flow& flow) {
  FlowState& state = flows_[key_of(flow)];
  const std::optional<Opening> opening = std::exchange(state.opening, {});
  if (!opening && state.speaker != nullptr) return *state.speaker;
  // Outside a capture, both sides' OPENs may stand in one flow, and there is only one speaker.
  Speaker*& speaker = opening && flow.from.address
                          ? by_identifier_[{addresses_of(flow), opening->identifier}]
                          : state.speaker;
  if (speaker == nullptr) speaker = add_speaker(flow);
  end_session(*speaker);
  speaker->session = key_of(flow);
  if (opening) {
    if (!speaker->opened) speaker->opened = opening->at;
    rib_.name_source(speaker->source, "", opening->asn);
  }
  state.speaker = speaker;
  return *speaker;
}

void BgpLsImporter::take_open(const Flow& flow, const bgp::Open& open) {
  FlowState& state = flows_[key_of(flow)];
  state.opening = {open.identifier, open.asn, messages_};
  state.is_closed = false;
}

void BgpLsImporter::take_keepalive(const Flow& flow) {
  const FlowState& state = flows_[key_of(flow)];
  if (state.speaker != nullptr && !state.opening) state.speaker->last_heard = messages_;
}

// The routes go stale, so that another peer's withdrawal removes them.
void BgpLsImporter::close(const Flow& flow) {
  for (const FlowKey& key : {key_of(flow), key_of({flow.to, flow.from})}) {
    const auto known = flows_.find(key);
    if (known == flows_.end()) continue;
    FlowState& state = known->second;
    state.opening.reset();
    // Outside a capture, it is not known which connection has ended.
    if (!flow.from.address) return;
    state.is_closed = true;
    if (state.speaker != nullptr && state.speaker->session == key) end_session(*state.speaker);
  }
}

void BgpLsImporter::take_update(const Flow& flow, ByteView message) {
  // It was on its way when the receiver ended the session, so it was never read.
  if (flows_[key_of(flow)].is_closed) {
    ++updates_after_close_;
    return;
  }
  Speaker& speaker = speaker_on(flow);
  speaker.last_heard = messages_;
  const auto report = [&](const bgp::Rule& rule, std::string text) {
    findings_.add("", rule, std::move(text));
  };
  const bgp::Update update = bgp::decode_lone_update(message, report);
  const bgp::Intake intake = bgp::take_update(update, speaker.source, rib_, report);
  if (!intake.passed_limit.empty())
    notes_.add("left out routes past the limit of {}", intake.passed_limit);
  // A reflector that has only just started ends an empty table, and sends the network later.
  if (update.is_end_of_rib) speaker.sends_end_of_rib = replace_table(speaker);
}

// Removes the routes of its earlier sessions. Returns false for an empty table, which replaces
// nothing.
bool BgpLsImporter::replace_table(Speaker& speaker) {
  const size_t stale = rib_.stale_count(speaker.source);
  if (rib_.counts(speaker.source).total() == stale) return false;
  speaker.removed += stale;
  rib_.remove_stale(speaker.source);
  return true;
}

// The session or the recording ends. The table is whole unless an End-of-RIB was still to come.
void BgpLsImporter::settle_table(Speaker& speaker) {
  if (!speaker.sends_end_of_rib && rib_.stale_count(speaker.source) > 0) replace_table(speaker);
  speaker.kept = rib_.stale_count(speaker.source);
}

void BgpLsImporter::end_session(Speaker& speaker) {
  if (!std::exchange(speaker.session, {})) return;
  settle_table(speaker);
  rib_.end_session(speaker.source, false);
}

void BgpLsImporter::note_reconnections(const Speaker& speaker) {
  const fib::Address& address = speaker.addresses.first;
  const std::string sender = address ? address.to_string() : "the peer";
  if (speaker.removed > 0) {
    notes_.add("left out {} that {} did not repeat in a later session",
               counted(speaker.removed, "route", "routes"), sender);
  }
  if (speaker.kept > 0) {
    notes_.add("kept {} from an earlier session, since the last table from {} is not whole",
               counted(speaker.kept, "route", "routes"), sender);
  }
}

// A session without its OPEN has no identifier. If it fell silent before another opened between the
// same addresses and sent routes, that is taken for the same speaker's reconnection.
void BgpLsImporter::drop_replaced_sessions() {
  HashMap<Addresses, size_t> last_opened;
  HashMap<Addresses, size_t> unopened;
  for (const Speaker& speaker : speakers_) {
    if (!speaker.opened) ++unopened[speaker.addresses];
    if (!speaker.opened || rib_.counts(speaker.source).total() == 0) continue;
    size_t& last = last_opened[speaker.addresses];
    last = std::max(last, *speaker.opened);
  }
  for (const Speaker& speaker : speakers_) {
    if (speaker.opened || speaker.last_heard > last_opened[speaker.addresses] ||
        rib_.counts(speaker.source).total() == 0)
      continue;
    const std::string sender = speaker.addresses.first.to_string();
    if (unopened[speaker.addresses] > 1) {
      notes_.add("kept the routes of an earlier session from {}, which may have been replaced",
                 sender);
    } else {
      notes_.add(
          "left out the routes of an earlier session from {}, which seems to have reconnected",
          sender);
      rib_.remove_source(speaker.source);
    }
  }
}

// One address may have several speakers, so a new BGP identifier does not replace the old one.
void BgpLsImporter::note_new_identifiers() {
  HashMap<Addresses, size_t> last_opened;
  for (const Speaker& speaker : speakers_) {
    size_t& last = last_opened[speaker.addresses];
    last = std::max(last, speaker.opened.value_or(0));
  }
  for (const Speaker& speaker : speakers_) {
    if (!speaker.opened || speaker.session || speaker.last_heard > last_opened[speaker.addresses])
      continue;
    if (const size_t kept = rib_.counts(speaker.source).total(); kept > 0) {
      notes_.add(
          "kept {} from an ended session of {}, since its next session has another BGP identifier",
          counted(kept, "route", "routes"), speaker.addresses.first.to_string());
    }
  }
}

ImportedTopology BgpLsImporter::finish() {
  for (Speaker& speaker : speakers_) {
    if (speaker.session) settle_table(speaker);
    note_reconnections(speaker);
  }
  if (updates_after_close_ > 0) {
    notes_.add("left out {} that came after the end of a session",
               counted(updates_after_close_, "UPDATE", "UPDATEs"));
  }
  drop_replaced_sessions();
  note_new_identifiers();
  fib::Network network;
  const fib::Ted no_table;
  bgp::Learner learner(rib_, network, no_table, findings_);
  while (learner.has_work()) learner.take_turn();
  for (const bgp::Finding& finding : findings_.all()) {
    notes_.add("{} ({}); {}", finding.text, finding.rule->citation, finding.rule->action);
  }
  return as_sid_table(network.ted().topology(), std::move(notes_));
}

ImportedTopology as_sid_table(fib::Topology topology, Notes notes) {
  drop_unusable_definitions(topology);
  // While a large change is being applied, a link may outlive its node.
  HashSet<std::string> names;
  for (const fib::Node& node : topology.nodes) names.insert(node.name);
  std::erase_if(topology.links, [&](const fib::Link& link) {
    return std::ranges::any_of(link.ends,
                               [&](const auto& end) { return !names.contains(end.node); });
  });
  fit_to_sid_table(topology, notes);
  drop_conflicts(topology, notes);
  return {std::move(topology), std::move(notes)};
}

}  // namespace headend::config
