#include "agent/config/import/bgp_ls.h"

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
  const auto known = by_flow_.find(key_of(flow));
  try {
    if (!bgp::complete_message_size(message))
      return notes_.add("left out {}", "a message that is cut short");
    if (bgp::type_of(message) == bgp::MessageType::keepalive && known != by_flow_.end())
      known->second->last_heard = messages_;
    if (bgp::type_of(message) == bgp::MessageType::open) take_open(flow, bgp::decode_open(message));
    if (bgp::type_of(message) == bgp::MessageType::update) take_update(flow, message);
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

// An OPEN begins a new session, whose table replaces the speaker's last at its End-of-RIB.
void BgpLsImporter::take_open(const Flow& flow, const bgp::Open& open) {
  // Outside a capture, both sides' OPENs may stand in one flow, and there is only one speaker.
  Speaker*& speaker = flow.from.address ? by_identifier_[{addresses_of(flow), open.identifier}]
                                        : by_flow_[key_of(flow)];
  if (speaker == nullptr) speaker = add_speaker(flow);
  if (!speaker->opened) speaker->opened = messages_;
  rib_.end_session(speaker->source, false);
  rib_.name_source(speaker->source, "", open.asn);
  if (flow.from.address) by_flow_[key_of(flow)] = speaker;
}

void BgpLsImporter::take_update(const Flow& flow, ByteView message) {
  Speaker*& speaker = by_flow_[key_of(flow)];
  if (speaker == nullptr) speaker = add_speaker(flow);
  speaker->last_heard = messages_;
  const bgp::SourceId source = speaker->source;
  const auto report = [&](const bgp::Rule& rule, std::string text) {
    findings_.add("", rule, std::move(text));
  };
  const bgp::Update update = bgp::decode_lone_update(message, report);
  const bgp::Intake intake = bgp::take_update(update, source, rib_, report);
  if (!intake.passed_limit.empty())
    notes_.add("left out routes past the limit of {}", intake.passed_limit);
  if (update.is_end_of_rib) end_table(source);
}

// An empty table replaces nothing.
void BgpLsImporter::end_table(bgp::SourceId source) {
  if (rib_.counts(source).total() > rib_.stale_count(source)) rib_.remove_stale(source);
}

// A session without its OPEN has no identifier. If it fell silent before another opened between the
// same addresses and sent routes, that is taken for the same speaker's reconnection.
void BgpLsImporter::drop_replaced_sessions() {
  absl::flat_hash_map<Addresses, size_t> last_opened;
  absl::flat_hash_map<Addresses, size_t> unopened;
  for (const Speaker& speaker : speakers_) {
    if (!speaker.opened) ++unopened[speaker.addresses];
    if (!speaker.opened || rib_.counts(speaker.source).total() == 0) continue;
    size_t& last = last_opened[speaker.addresses];
    last = std::max(last, *speaker.opened);
  }
  for (const Speaker& speaker : speakers_) {
    if (speaker.opened || speaker.last_heard > last_opened[speaker.addresses]) continue;
    const std::string sender = speaker.addresses.first.to_string();
    if (unopened[speaker.addresses] > 1) {
      notes_.add("kept the routes of an earlier session from {}, which may have been replaced",
                 sender);
    } else {
      notes_.add("left out the routes of an earlier session from {}, which has reconnected",
                 sender);
      rib_.remove_source(speaker.source);
    }
  }
}

ImportedTopology BgpLsImporter::finish() {
  for (const Speaker& speaker : speakers_) end_table(speaker.source);
  drop_replaced_sessions();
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
  absl::flat_hash_set<std::string> names;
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
