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

auto key_of(const BgpLsImporter::Flow& flow) {
  return std::tuple(flow.from.address, flow.to.address, flow.from.port, flow.to.port);
}

// A reconnection keeps the listening port, which may be either of the two.
auto keys_by_either_port(const BgpLsImporter::Flow& flow) {
  return std::array{key_of({flow.from, {flow.to.address, 0}}),
                    key_of({{flow.from.address, 0}, flow.to})};
}

}  // namespace

void BgpLsImporter::add(const Flow& flow, ByteView message) {
  try {
    if (!bgp::complete_message_size(message))
      return notes_.add("left out {}", "a message that is cut short");
    if (bgp::type_of(message) == bgp::MessageType::open) take_open(flow, bgp::decode_open(message));
    if (bgp::type_of(message) == bgp::MessageType::update) take_update(flow, message);
  } catch (const bgp::SessionError& error) {
    notes_.add("left out a message: {} ({})", error.what(), error.rule->citation);
  }
}

bgp::SourceId BgpLsImporter::add_source(const Flow& flow) {
  const bgp::SourceId source = sources_.emplace_back(rib_.add_source());
  rib_.name_source(source, flow.from.address ? flow.from.address.to_string() : "",
                   bgp::kDefaultAsn);
  return source;
}

// An OPEN begins a new session, whose table replaces the speaker's last at its End-of-RIB.
void BgpLsImporter::take_open(const Flow& flow, const bgp::Open& open) {
  const auto [speaker, is_new] =
      speakers_.try_emplace({flow.from.address, flow.to.address, open.identifier});
  if (is_new) {
    std::optional<bgp::SourceId> earlier;
    for (const FlowKey& key : keys_by_either_port(flow)) {
      if (const auto unopened = unopened_.extract(key)) earlier = unopened.mapped();
    }
    speaker->second = earlier ? *earlier : add_source(flow);
  }
  flows_[key_of(flow)] = speaker->second;
  rib_.end_session(speaker->second, false);
  rib_.name_source(speaker->second, "", open.asn);
}

void BgpLsImporter::take_update(const Flow& flow, ByteView message) {
  const auto [known, is_new] = flows_.try_emplace(key_of(flow));
  if (is_new) {
    known->second = add_source(flow);
    for (const FlowKey& key : keys_by_either_port(flow)) unopened_[key] = known->second;
  }
  const bgp::SourceId source = known->second;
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

ImportedTopology BgpLsImporter::finish() {
  for (const bgp::SourceId source : sources_) end_table(source);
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
