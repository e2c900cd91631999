#include "agent/bgp/learn/learner.h"

#include <fmt/core.h>

#include "agent/bgp/learn/subnets.h"
#include "agent/bgp/learn/supplement.h"

namespace headend::bgp {
namespace {

// About this many routes are read in a turn.
constexpr size_t kWorkPerTurn = 4000;
// The network remembers every name that it has had, so a peer must not invent them without end.
constexpr size_t kMostNamesEver = 1'000'000;

// Short enough for a string to hold it without memory of its own.
std::string link_key(Adjacency adjacency, size_t ordinal) {
  const std::array parts{adjacency.first, adjacency.second, static_cast<uint32_t>(ordinal)};
  return {reinterpret_cast<const char*>(parts.data()), sizeof parts};
}

// Removes the node's duplicates, and the values that are invalid regardless of other routers.
void settle_own_conflicts(LearnedNode& learned) {
  fib::Node& node = learned.node;
  for (fib::NodePrefix& sid : node.prefixes) {
    if (!sid.index || *sid.index < node.srgb.size()) continue;
    learned.problems.emplace_back(
        &rule::kLabelBlock, fmt::format("index {} of {} lies outside its SRGB ({})", *sid.index,
                                        sid.prefix.to_string(), node.srgb.to_string()));
    sid = {sid.prefix};
  }
  std::erase_if(node.binding_sids, [&](const fib::BindingSid& binding) {
    if (!binding.sid.is_label() || !node.srgb.contains(binding.sid.label())) return false;
    learned.problems.emplace_back(
        &rule::kLabelBlock,
        fmt::format("the binding SID {} of the SID table lies in its SRGB", binding.sid.label()));
    return true;
  });
}

// Leaves out what the node's other keys say, as a SID table would.
void shorten(fib::Node& node) {
  HashSet<fib::Prefix> said;
  const auto has_sid = [](const fib::NodePrefix& one) { return one.index.has_value(); };
  if (!std::ranges::all_of(node.prefixes, has_sid)) {
    for (const fib::Address& address : node.addresses) said.insert(fib::Prefix::host(address));
    for (const fib::NodePrefix& one : node.prefixes) {
      if (one.index) said.insert(one.prefix);
    }
  }
  const fib::Prefix main = node.main_prefix();
  std::erase_if(node.prefixes, [&](const fib::NodePrefix& one) {
    if (!one.index) return !said.insert(one.prefix).second;
    if (one != fib::NodePrefix{main, one.index}) return false;
    node.index = one.index;
    return true;
  });
  node.prefixes.shrink_to_fit();
  if (const auto given = std::exchange(node.system_id, {}); given != node.effective_system_id()) {
    node.system_id = given;
  }
}

}  // namespace

Learner::Learner(Rib& rib, fib::Network& network, const fib::Ted& table, Findings& findings)
    : rib_(rib), network_(network), table_(table), findings_(findings) {
  const fib::Topology nothing{table.domain()};
  fib::Change change = network.ted().change_to(&nothing);
  change.lists_every_link = true;
  network.apply(std::move(change));
}

void Learner::follow_table() { is_table_new_ = true; }

std::optional<Learner::Tally> Learner::take_turn() {
  if (!is_in_round_) begin_round();
  size_t work = 0;
  for (; placed_ < vertices_.size() && work < kWorkPerTurn; ++work) place(vertices_[placed_++]);
  if (work < kWorkPerTurn) work += build_routers(kWorkPerTurn - work);
  if (work >= kWorkPerTurn) return std::nullopt;
  build_links(kWorkPerTurn - work);
  return links_to_build_.empty() ? std::optional(end_round()) : std::nullopt;
}

void Learner::begin_round() {
  is_in_round_ = true;
  Rib::Touched touched = rib_.take_touched();
  vertices_ = std::move(touched.vertices);
  marked_links_ = std::move(touched.adjacencies);
  placed_ = 0;
  if (!std::exchange(is_table_new_, false)) return;
  routers_.for_each([&](RouterId id) {
    mark(id);
    for (const VertexId vertex : routers_.vertices(id)) mark_links_of(vertex);
  });
}

Learner::Tally Learner::end_round() {
  is_in_round_ = false;
  for (const VertexId vertex : std::exchange(vertices_, {})) rib_.release_if_unused(vertex);
  for (const auto& [id, problems] : std::exchange(problems_, {})) {
    for (const auto& [rule, text] : problems.found) {
      findings_.add(problems.source, *rule, names_.of(id) + ": " + text);
    }
  }
  // Where the node that reads a label is not known, the most common SRGB is the best guess.
  fib::Domain domain = table_.domain();
  size_t most_users = 0;
  for (const auto& [srgb, users] : network_.ted().srgbs()) {
    if (srgb.ranges.empty() || users <= most_users) continue;
    domain.srgb = srgb;
    most_users = users;
  }
  if (domain != network_.ted().domain()) apply({.domain = std::move(domain)});
  return std::exchange(tally_, {});
}

void Learner::apply(fib::Change change) {
  const fib::Changes changes = network_.apply(std::move(change));
  tally_.nodes += changes.nodes.size();
  tally_.links += changes.links.size();
}

void Learner::mark(RouterId id) {
  if (!routers_.contains(id)) return;
  if (id >= built_.size()) {
    built_.resize(id + 1);
    is_marked_.resize(id + 1);
  }
  if (!is_marked_[id]) marked_routers_.push_back(id);
  is_marked_[id] = true;
}

void Learner::mark_links_of(VertexId vertex) {
  for (const VertexId neighbor : rib_.neighbors(vertex)) {
    marked_links_.insert(rib_.adjacency_of(vertex, neighbor));
  }
}

void Learner::place(VertexId vertex) {
  const Routers::Affected affected = routers_.place(vertex);
  for (const RouterId id : affected.routers) mark(id);
  for (const VertexId moved : affected.vertices) mark_links_of(moved);
}

// Returns how much it did, which is less than `most` only if no router is left.
size_t Learner::build_routers(size_t most) {
  fib::Change change;
  size_t work = 0;
  while (work < most) {
    if (marked_routers_.empty()) {
      for (const RouterId id : claims_.take_affected()) mark(id);
      for (const RouterId id : names_.take_affected()) mark(id);
    }
    if (marked_routers_.empty()) break;
    work += build_router(marked_routers_.pop_front(), change);
  }
  if (work > 0) apply(std::move(change));
  return work;
}

size_t Learner::build_router(RouterId id, fib::Change& change) {
  const Routers::Vertices& vertices = routers_.vertices(id);
  is_marked_[id] = false;
  problems_.erase(id);
  if (vertices.empty()) {
    remove_node(names_.of(id), change);
    names_.release(id);
    claims_.release(id);
    built_[id] = {};
    routers_.remove(id);
    return 1;
  }
  Routes routes;
  for (const VertexId vertex : vertices) {
    const Routes own = rib_.routes(vertex, kNoVertex);
    routes.insert(routes.end(), own.begin(), own.end());
  }
  const Vertex& first = rib_.vertex(vertices.front());
  LearnedNode learned = read_node(first, routes);
  fib::Node& node = learned.node;
  // A BGP peer outside the IGP is where paths end.
  node.overload |= first.igp == Vertex::Igp::bgp;
  Router facts = facts_for_links(id, learned);
  name(id, learned, change);
  settle_own_conflicts(learned);
  claims_.settle(id, learned, [&](RouterId other) { return names_.of(other); });
  shorten(node);
  if (!learned.problems.empty()) {
    problems_[id] = {std::string(routes.empty() ? "" : routes.front().source),
                     std::move(learned.problems)};
  }

  const fib::Ted& ted = network_.ted();
  const fib::NodeId known = ted.node_named(node.name);
  const bool links_differ = known == fib::kNoNode || facts != built_[id] ||
                            ted.node(known).srgb != node.srgb ||
                            ted.node(known).locators != node.locators;
  if (links_differ) {
    for (const VertexId vertex : vertices) mark_links_of(vertex);
  }
  built_[id] = std::move(facts);
  if (ted.node_limit() < kMostNamesEver || ted.has_had_node(node.name)) {
    change.nodes.push_back(std::move(node));
  } else {
    findings_.add("", rule::kModelLimit,
                  fmt::format("a node has a new name, and there have been {}", kMostNamesEver));
  }
  return 1 + routes.size();
}

// The SID table's name for a router comes before its host name, since a config uses that.
void Learner::name(RouterId id, LearnedNode& learned, fib::Change& change) {
  fib::Node& node = learned.node;
  const Routers::Vertices& vertices = routers_.vertices(id);
  const std::string former = names_.of(id);
  const fib::Node* listed = find_listed(table_, node.name, node.addresses);
  const std::string wanted = listed != nullptr ? listed->name : node.name;
  const Vertex& first = rib_.vertex(vertices.front());
  names_.assign(id, wanted, igp_id_text(first.id()));
  node.name = names_.of(id);
  if (!wanted.empty() && wanted != node.name) {
    learned.problems.emplace_back(&rule::kNodeName, "another node has its name, " + wanted);
  } else if (listed != nullptr) {
    supplement(node, *listed);
  }
  if (former.empty() || former == node.name) return;
  remove_node(former, change);
  for (const VertexId vertex : vertices) mark_links_of(vertex);
}

// A Change removes nodes before it adds any, so one that it was to add must be taken back.
void Learner::remove_node(const std::string& name, fib::Change& change) {
  if (name.empty()) return;
  std::erase_if(change.nodes, [&](const fib::Node& node) { return node.name == name; });
  change.removed_nodes.push_back(name);
}

// It takes the links' subnets out of the node's prefixes.
Learner::Router Learner::facts_for_links(RouterId id, LearnedNode& learned) const {
  Router facts;
  const auto is_plain = [](const fib::NodePrefix& one) { return !one.index; };
  if (std::ranges::any_of(learned.node.prefixes, is_plain))
    facts.subnets = take_subnets(learned.node, link_addresses_of(id));
  const Routers::Vertices& vertices = routers_.vertices(id);
  const auto has_link_in_it = [&](VertexId one) { return rib_.has_link_in_ipv6_topology(one); };
  // A router in transition between one topology and two routes IPv6 in both.
  facts.has_ipv6_topology =
      !learned.has_ipv6_in_default_topology &&
      (learned.lists_ipv6_topology || std::ranges::any_of(vertices, has_link_in_it));
  const auto runs = [&](Vertex::Igp igp) {
    return std::ranges::any_of(vertices, [&](VertexId one) { return rib_.vertex(one).igp == igp; });
  };
  facts.runs_both_ospfs = runs(Vertex::Igp::ospf) && runs(Vertex::Igp::ospf_v3);
  return facts;
}

std::vector<fib::Address> Learner::link_addresses_of(RouterId id) const {
  std::vector<fib::Address> addresses;
  for (const VertexId vertex : routers_.vertices(id)) {
    for (const VertexId neighbor : rib_.neighbors(vertex)) {
      for (const Route& route : rib_.routes(vertex, neighbor)) add_addresses_of(route, addresses);
    }
  }
  return addresses;
}

void Learner::build_links(size_t most) {
  if (!marked_links_.empty()) {
    links_to_build_.insert(links_to_build_.end(), marked_links_.begin(), marked_links_.end());
    marked_links_ = {};
    std::ranges::sort(links_to_build_, std::greater<>());
  }
  fib::Change change;
  for (size_t work = 0; work < most && !links_to_build_.empty(); ++work) {
    const Adjacency adjacency = links_to_build_.back();
    links_to_build_.pop_back();
    size_t ordinal = 0;
    for (fib::Link& link : links_of(adjacency, work)) {
      if (table_.has_table()) supplement(link, table_, network_.ted());
      change.links.emplace_back(link_key(adjacency, ordinal++), std::move(link));
    }
    for (; network_.ted().has_link_key(link_key(adjacency, ordinal)); ++ordinal) {
      change.removed_links.push_back(link_key(adjacency, ordinal));
    }
  }
  if (links_to_build_.empty()) links_to_build_.shrink_to_fit();
  if (!change.links.empty() || !change.removed_links.empty()) apply(std::move(change));
}

std::optional<LinkSide> Learner::side_of(VertexId vertex, VertexId toward) const {
  const RouterId router = routers_.router_of(vertex);
  if (router == kNoRouter) return std::nullopt;
  const fib::NodeId node = network_.ted().node_named(names_.of(router));
  if (node == fib::kNoNode) return std::nullopt;
  const Router& facts = built_[router];
  const bool is_isis = rib_.vertex(vertex).igp == Vertex::Igp::isis;
  return LinkSide{&rib_.vertex(vertex), &network_.ted().node(node), facts.subnets,
                  rib_.routes(vertex, toward),
                  is_isis ? facts.has_ipv6_topology : facts.runs_both_ospfs};
}

// Adds the number of routes that it reads to `work`.
std::vector<fib::Link> Learner::links_of(Adjacency adjacency, size_t& work) {
  std::string_view source;
  const auto report = [&](const Rule& rule, std::string text) {
    findings_.add(source, rule, std::move(text));
  };
  const auto take_note_of = [&](const LinkSide& side) {
    work += side.routes.size();
    if (!side.routes.empty()) source = side.routes.front().source;
  };
  const auto [first, second] = adjacency;
  if (second != kNoVertex) {
    const auto one = side_of(first, second);
    const auto other = side_of(second, first);
    if (!one || !other || one->node == other->node) return {};
    take_note_of(*one);
    take_note_of(*other);
    return links_between(*one, *other, report);
  }
  std::vector<LinkSide> members;
  HashSet<const fib::Node*> nodes;
  for (const VertexId vertex : rib_.neighbors(first)) {
    auto member = side_of(vertex, first);
    if (!member || member->routes.empty() || !nodes.insert(member->node).second) continue;
    take_note_of(members.emplace_back(std::move(*member)));
  }
  auto lan = lan_of(rib_.vertex(first), members, report);
  return lan ? std::vector{std::move(*lan)} : std::vector<fib::Link>();
}

}  // namespace headend::bgp
