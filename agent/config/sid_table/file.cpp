#include "agent/config/sid_table/file.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/config/sid_table/fields.h"
#include "agent/config/sid_table/reader.h"

namespace headend::config {
namespace {

std::string no_such_node(const std::string& name, std::span<const std::string_view> names) {
  return fmt::format("the SID table has no node \"{}\"{}", printable(name),
                     did_you_mean(name, names));
}

}  // namespace

fib::Topology TopologyReader::read(const Field& root) {
  root.allow({"srgb", "srlb", "affinities", "flex-algos", "nodes", "links"});
  fib::Domain& domain = topology_.domain;
  set_if_given(domain.srgb, read_label_block(root["srgb"]));
  set_if_given(domain.srlb, read_label_block(root["srlb"]));
  read_affinity_names(root["affinities"]);
  domain.flex_algos = read_flex_algos(root["flex-algos"], domain);
  for (const Field& node : root.required("nodes").items()) read_node(node);
  for (const Field& link : root["links"].items()) read_link(link);
  drop_sids_that_links_claim();
  for (const fib::Conflict& conflict : remove_conflicts(topology_)) report(conflict);
  return std::move(topology_);
}

void TopologyReader::read_affinity_names(const Field& field) {
  if (field && !field.is_mapping()) field.fail("expected names and bit numbers, such as {red: 0}");
  std::map<uint8_t, std::string> names;
  for (const Field& entry : field.members()) {
    const std::string name(entry.key());
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
        !is_free_of_controls(name)) {
      entry.fail("a name must be plain text that does not start with a digit, which is a mask");
    }
    if (!entry) entry.fail("it needs a bit number, from 0 to 255");
    const auto bit = entry.number<uint8_t>();
    if (!bit) continue;
    const auto [first, is_new] = names.emplace(*bit, name);
    if (!is_new) entry.fail(fmt::format("bit {} is already called {}", *bit, first->second));
    topology_.domain.affinities.emplace(name, *bit);
  }
}

void TopologyReader::claim(const std::string& node, const std::string& value, const Field& field) {
  claims_[{node, value}].push_back(field);
}

void TopologyReader::claim(const std::string& node, const fib::Sid& sid, const Field& field) {
  claim(node, (sid.is_label() ? "label " : "SID ") + sid.to_string(), field);
}

// Of two claims, the later one in the file is the mistake.
void TopologyReader::report(const fib::Conflict& conflict) {
  const Field& lost = claims_.at({conflict.node, conflict.value}).back();
  const auto held = claims_.find(std::pair(conflict.holder, conflict.value));
  if (!conflict.cause.empty() || held == claims_.end()) return lost.fail(conflict.to_string());
  const Field& kept = held->second.front();
  const bool kept_is_first = kept.line() <= lost.line();
  (kept_is_first ? lost : kept)
      .fail(fmt::format("{} is already used by {} on line {}", conflict.value,
                        kept_is_first ? conflict.holder : conflict.node,
                        std::min(kept.line(), lost.line())));
}

fib::Node* TopologyReader::find_node(const Field& field) {
  const auto name = field.text();
  if (!name) return nullptr;
  if (const auto found = nodes_.find(*name); found != nodes_.end()) {
    return &topology_.nodes[found->second.place];
  }
  std::vector<std::string_view> names;
  names.reserve(topology_.nodes.size());
  for (const fib::Node& node : topology_.nodes) names.push_back(node.name);
  field.fail(no_such_node(*name, names));
  return nullptr;
}

fib::Topology read_topology(const Field& root) { return TopologyReader().read(root); }

fib::Topology load_topology(const std::string& path) {
  return parse_topology(read_file(path), path);
}

fib::Topology parse_topology(std::string_view text, const std::string& path) {
  Document document(text, path);
  if (const Field root = document.root();
      !looks_like_sid_table(root) && (root["pces"] || root["headend"])) {
    throw BadFile(path, root.line(), "this is not a SID table, which has `nodes`");
  }
  fib::Topology topology = read_topology(document.root());
  document.finish();
  return topology;
}

bool looks_like_sid_table(const Field& root) {
  return root["nodes"].is_given() || root["links"].is_given() || root["srgb"].is_given();
}

std::string no_such_node(const std::string& name, const fib::Ted& ted) {
  std::vector<std::string_view> names;
  ted.for_each_node([&](fib::NodeId id) { names.push_back(ted.name(id)); });
  return no_such_node(name, names);
}

std::vector<std::string> doubts_about(const fib::Ted& ted) {
  std::map<uint8_t, fib::NodeId> first_users;
  std::vector<std::string> doubts;
  ted.for_each_node([&](fib::NodeId id) {
    for (const fib::SidEntry& entry : ted.sids().of(id)) first_users.emplace(entry.algorithm, id);
    for (const fib::BindingSid& binding : ted.node(id).binding_sids) {
      if (!binding.segments.empty() || !ted.nodes_with(binding.endpoint).empty()) continue;
      doubts.push_back(fmt::format("binding SID {} of {} leads out of the table: no node has {}",
                                   binding.sid.to_string(), ted.name(id),
                                   binding.endpoint.to_string()));
    }
  });
  ted.for_each_link([&](fib::LinkId id) {
    for (const fib::LinkEnd& end : ted.link(id).ends) {
      for (const fib::AdjacencySid& one : end.sids) {
        if (one.sid.is_label() || end.attributes.routes(fib::Family::v6)) continue;
        doubts.push_back(fmt::format("SID {} of {} is ignored, as its link routes only IPv4",
                                     one.sid.to_string(), end.node));
      }
    }
  });
  for (const auto& [algorithm, user] : first_users) {
    if (algorithm < fib::kFirstFlexAlgo || ted.definition(algorithm) != nullptr) continue;
    doubts.push_back(fmt::format(
        "{} has a SID in algorithm {}, which carries nothing until `flex-algos` defines it",
        ted.name(user), algorithm));
  }
  return doubts;
}

}  // namespace headend::config
