#include "tests/property/random_network.h"

#include <fmt/core.h>

#include "agent/config/sid_table/text.h"
#include "fib/ted/conflicts.h"
#include "fib/ted/overrides.h"
#include "tests/fuzz/messages.h"
#include "tests/property/random_list.h"

namespace headend::property {
namespace {

using fib::Behavior;
using fuzz::Choices;
using fuzz::ip;

constexpr uint32_t kMostLinks = 24;
constexpr Behavior kEndReplace{101};
constexpr Behavior kEndXReplace{105};
constexpr Behavior kMicroBinding{93};

template <typename... Values>
fib::Prefix prefix_like(fmt::format_string<Values...> pattern, Values&&... values) {
  return fib::Prefix::parse(fmt::format(pattern, std::forward<Values>(values)...)).value();
}

std::string node_name(uint32_t number) { return fmt::format("n{}", number); }
uint32_t node_number(const std::string& name) { return name.back() - '0'; }

fib::Affinity some_affinity(Choices& choose) {
  fib::Affinity affinity;
  affinity.set(choose.one_of({0, 1, 70}));
  if (choose.sometimes()) affinity.set(choose.one_of({0, 1, 70}));
  return affinity;
}

fib::FlexAlgo some_definition(Choices& choose, uint8_t algorithm) {
  using enum fib::MetricKind;
  fib::FlexAlgo definition{algorithm, choose.one_of<uint8_t>({128, 128, 100, 200}),
                           choose.one_of({igp, te, delay})};
  switch (choose.below(8)) {
    case 0: definition.exclude_any = some_affinity(choose); break;
    case 1: definition.include_any = some_affinity(choose); break;
    case 2: definition.include_all = some_affinity(choose); break;
    case 3: definition.exclude_srlg = {100}; break;
    default: break;
  }
  return definition;
}

fib::Domain some_domain(Choices& choose) {
  fib::Domain domain{fib::LabelBlock::of(choose.rarely() ? 17000 : 16000, 100),
                     fib::LabelBlock::of(24000, 1000)};
  if (choose.maybe()) domain.affinities = {{"red", 0}, {"gold", 70}};
  if (choose.below(8) != 0) domain.flex_algos.push_back(some_definition(choose, 128));
  if (choose.maybe()) domain.flex_algos.push_back(some_definition(choose, 129));
  return domain;
}

void add_prefixes(Choices& choose, uint32_t number, fib::Node& node) {
  const auto add = [&](const fib::Prefix& prefix, uint32_t index, uint8_t algorithm) {
    using enum fib::PenultimateHop;
    node.prefixes.push_back(
        {prefix, index, algorithm, choose.one_of({pop, pop, swap, explicit_null})});
  };
  const fib::Prefix v4 = prefix_like("192.0.2.{}", number);
  if (node.index && choose.sometimes()) add(node.main_prefix(), number, 0);
  if (choose.maybe() && node.main_prefix() == v4) {
    add(prefix_like("2001:db8::{}", number), 10 + number, 0);
  }
  if (!choose.sometimes()) add(v4, 20 + number, 128);
  if (choose.sometimes()) add(v4, 30 + number, 129);
  if (choose.rarely()) add(v4, 40 + number, 1);
  if (choose.below(3) == 0) add(prefix_like("192.0.2.101"), 9, 0);
  if (choose.sometimes()) add(prefix_like("192.0.2.102"), 52, 128);
  if (choose.sometimes()) node.prefixes.push_back({prefix_like("2001:db8:aaaa::/48")});
  if (choose.rarely()) node.prefixes.push_back({prefix_like("fcbb:bb00::/32")});
}

void add_locators(Choices& choose, uint32_t number, bool is_irregular, fib::Node& node) {
  // It may be left without its SID.
  const auto add = [&](const std::string& head, int length, const char* tail, Behavior behavior,
                       uint8_t algorithm = 0) {
    node.locators.push_back({prefix_like("{}::/{}", head, length), algorithm});
    if (!is_irregular || choose.below(8) != 0) node.sids.push_back({ip(head + tail), behavior});
  };
  const auto has = [&] { return !is_irregular || !choose.sometimes(); };
  const std::string micro = fmt::format("fcbb:bb00:{}", number);
  if (has()) {
    add(micro, 48, "::", choose.one_of({Behavior::end_next_csid, Behavior{43}}));
    if (choose.maybe()) {
      node.sids.push_back({ip(micro + ":d000::"), Behavior{choose.one_of<uint16_t>({18, 19, 64})}});
    }
    // No link claims this one.
    if (choose.below(8) == 0)
      node.sids.push_back({ip(micro + ":e0ff::"), Behavior::end_x_next_csid});
  }
  if (choose.maybe())
    add(fmt::format("fcbb:bb01:{}", number), 48, "::", Behavior::end_next_csid, 128);
  if (choose.maybe()) {
    const size_t listed = node.sids.size();
    add(fmt::format("fc00:0:{}", number), 48, "::1", choose.one_of({Behavior::end, Behavior{2}}));
    if (choose.sometimes() && node.sids.size() > listed)
      node.sids.back().structure = {32, 16, 80, 0};
  }
  if (has()) {
    add(fmt::format("fc01:0:0:{}", number), 64,
        ":1::", choose.one_of({kEndReplace, Behavior{102}}));
  }
  if (choose.below(3) == 0) {
    add("fcbb:bb00:a", 48, "::", Behavior::end_next_csid);
    if (choose.maybe()) node.prefixes.push_back({prefix_like("2001:db8::a")});
  }
}

std::set<uint32_t> members_of(const fib::Link& link) {
  std::set<uint32_t> members;
  for (const fib::LinkEnd& end : link.ends) members.insert(node_number(end.node));
  return members;
}

fib::LinkName some_link_name(Choices& choose, const fib::Ted& ted) {
  const fib::Link link = pick(choose, ted.topology().links);
  const size_t near = choose.below(link.ends.size());
  const fib::LinkEnd& far = link.ends[(near + 1) % link.ends.size()];
  return {link.ends[near].node, far.node, choose.maybe() ? link.ends[near].identifier() : ""};
}

}  // namespace

RandomNetwork::RandomNetwork(Choices& choose)
    : is_irregular_(choose.maybe()),
      is_multi_topology_(choose.sometimes()),
      has_links_(choose.below(12) != 0),
      domain_(some_domain(choose)) {
  const uint32_t count = 2 + choose.below(kMostNodes - 1);
  for (uint32_t number = 1; number <= count; ++number) {
    nodes_[number] = some_node(choose, number);
    if (number > 1 && !choose.rarely()) add_link(choose, {number, 1 + choose.below(number - 1)});
  }
  for (uint32_t left = choose.below(count + 2); left > 0; --left) add_some_link(choose);
  add_binding_sids(choose, choose.below(6));
}

fib::LabelBlock RandomNetwork::some_srgb(Choices& choose) const {
  switch (choose.below(is_irregular_ ? 10 : 64)) {
    case 0: return fib::LabelBlock::of(17000, 100);
    case 1: return fib::LabelBlock::of(16001, 100);
    case 2: return {{{16000, 5}, {18000, 95}}};
    case 3: return fib::LabelBlock::of(16000, choose.one_of({5, 15}));
    case 4: return {};
    default: return fib::LabelBlock::of(16000, 100);
  }
}

fib::Node RandomNetwork::some_node(Choices& choose, uint32_t number) const {
  fib::Node node{.name = node_name(number), .srgb = some_srgb(choose), .srlb = domain_.srlb};
  if (!choose.rarely()) node.addresses.push_back(prefix_like("192.0.2.{}", number).address);
  node.addresses.push_back(prefix_like("2001:db8::{}", number).address);
  if (choose.sometimes()) node.system_id = uint64_t{choose.byte()} << 40 | number;
  if (!choose.rarely()) node.index = number;
  if (choose.rarely())
    node.srlb = choose.maybe() ? fib::LabelBlock() : fib::LabelBlock::of(24001, 9);
  add_prefixes(choose, number, node);
  add_locators(choose, number, is_irregular_, node);
  if (choose.maybe()) node.algorithms = {128, 129};
  if (choose.sometimes()) node.flex_algos = {some_definition(choose, 128 + choose.below(2))};
  if (choose.sometimes()) node.msd = {choose.one_of<uint8_t>({4, 10}), std::nullopt};
  if (choose.sometimes()) node.msd.srv6 = 6;
  node.overload = choose.below(is_irregular_ ? 6 : 24) == 0;
  return node;
}

fib::LinkAttributes RandomNetwork::some_attributes(Choices& choose) const {
  fib::LinkAttributes attributes{is_irregular_ || choose.sometimes() ? 10 * (1 + choose.below(3))
                                                                     : 10};
  if (choose.maybe()) attributes.te_metric = 10 * choose.below(3);
  if (choose.below(8) != 0) attributes.delay = 100 * choose.below(3);
  if (choose.sometimes()) attributes.bandwidth = choose.one_of({1.25e9, 12345.5, 0.0});
  if (choose.maybe()) attributes.affinity = some_affinity(choose);
  if (choose.sometimes()) attributes.srlgs = {choose.one_of<uint32_t>({100, 200}), 300};
  if (choose.below(8) == 0) {
    fib::FlexAlgoAttributes own{.affinity = some_affinity(choose)};
    if (choose.maybe()) own.te_metric = 10 * choose.below(3);
    if (attributes.delay && choose.maybe()) own.delay = 100 * choose.below(3);
    if (choose.sometimes()) own.srlgs = {100};
    attributes.flex_algo = std::optional(own);
  }
  if (is_multi_topology_ && choose.maybe()) attributes.ipv6_metric = 10 * (1 + choose.below(3));
  return attributes;
}

// The ends agree, as the two-way check would make them.
void RandomNetwork::choose_families(Choices& choose, fib::Link& link) const {
  if (!is_multi_topology_) return;
  const fib::Family family =
      choose.one_of({fib::Family::none, fib::Family::none, fib::Family::v4, fib::Family::v6});
  for (fib::LinkEnd& end : link.ends) {
    end.attributes.only_family = family;
    if (family != fib::Family::none) end.attributes.ipv6_metric.reset();
  }
}

// Both ends of a link use the same values. Function 0xf0 stands on several links, as a set.
fib::LinkEnd RandomNetwork::some_end(Choices& choose, uint32_t link, uint32_t node,
                                     const std::set<uint32_t>& members) const {
  fib::LinkEnd end{node_name(node)};
  if (choose.maybe()) end.interface = fmt::format("eth{}", link);
  if (choose.maybe()) end.interface_id = link;
  if (!choose.sometimes()) end.addresses.push_back(prefix_like("10.0.{}.{}/24", link, node));
  if (choose.maybe()) end.addresses.push_back(prefix_like("2001:db8:{}::{}/64", link, node));
  const bool is_lan = members.size() > 2;
  std::vector<fib::AdjacencySid> srv6;
  for (const uint32_t far : members) {
    if (far == node) continue;
    const std::string neighbor = is_lan ? node_name(far) : "";
    const uint32_t own = is_lan ? 0x100 + link * 16 + far : link;
    const auto add_srv6 = [&](const std::string& head, uint32_t function, Behavior behavior) {
      const fib::Address sid = prefix_like("{}:{:x}::", head, 0xe000 + function).address;
      if (head == "fcbb:bb00" ? !nodes_.at(node).locators.empty()
                              : nodes_.at(node).locator_of(sid) != nullptr) {
        srv6.push_back({fib::Sid::srv6(sid), neighbor, choose.rarely(), behavior});
      }
    };
    const std::string micro = fmt::format("fcbb:bb00:{}", node);
    if (!choose.rarely()) end.sids.push_back({fib::Sid::mpls(24000 + own), neighbor});
    if (choose.sometimes()) end.sids.push_back({fib::Sid::mpls(25000 + own), neighbor, true});
    if (choose.sometimes()) end.sids.push_back({fib::Sid::mpls(24000 + 0xf0), neighbor});
    add_srv6(choose.sometimes() ? "fcbb:bb00" : micro, own, Behavior::end_x_next_csid);
    if (choose.sometimes()) add_srv6(micro, 0xf0, Behavior::end_x_next_csid);
    if (choose.sometimes()) add_srv6(fmt::format("fcbb:bb01:{}", node), own, Behavior{52});
    if (choose.maybe()) add_srv6(fmt::format("fc00:0:{}", node), own, Behavior::end_x);
    if (choose.maybe()) add_srv6(fmt::format("fc01:0:0:{}", node), own, kEndXReplace);
  }
  end.sids.insert(end.sids.end(), srv6.begin(), srv6.end());
  return end;
}

void RandomNetwork::add_link(Choices& choose, std::set<uint32_t> members) {
  std::erase_if(members, [&](uint32_t node) { return !nodes_.contains(node); });
  if (members.size() < 2 || links_.size() == kMostLinks) return;
  uint32_t number = 1;
  while (links_.contains(number)) ++number;
  const fib::LinkAttributes shared = some_attributes(choose);
  const bool is_directed = choose.sometimes();
  for (const uint32_t node : members) {
    fib::LinkEnd& end = links_[number].ends.emplace_back(some_end(choose, number, node, members));
    end.attributes = is_directed ? some_attributes(choose) : shared;
  }
  choose_families(choose, links_[number]);
}

void RandomNetwork::add_some_link(Choices& choose) {
  if (!links_.empty() && choose.below(5) == 0) {
    return add_link(choose, members_of(pick(choose, links_).second));
  }
  std::set<uint32_t> members;
  for (uint32_t left = choose.below(5) == 0 ? 4 : 2; left > 0; --left) {
    members.insert(pick(choose, nodes_).first);
  }
  add_link(choose, members);
}

// The values are few, so a list that names one may lead into a binding SID that is added later.
void RandomNetwork::add_binding_sids(Choices& choose, uint32_t count) {
  fib::Network network;
  while (count-- > 0) {
    const fib::Topology present = topology();
    network.load(&present);
    fib::Node& node = nodes_[pick(choose, nodes_).first];
    const uint32_t function = choose.below(2);
    const fib::Address srv6 =
        prefix_like("fcbb:bb00:{}:b00{}::", node_number(node.name), function).address;
    const bool is_srv6 = choose.maybe() && node.locator_of(srv6) != nullptr;
    fib::BindingSid binding{is_srv6 ? fib::Sid::srv6(srv6) : fib::Sid::mpls(15000 + function)};
    const fib::Plane plane = choose.sometimes() ? some_plane(choose) : binding.sid.plane();
    const RandomList list =
        some_list(choose, network, network.ted().node_named(node.name), plane, {});
    const bool has_segments = !choose.sometimes();
    for (const fib::Segment& segment : list.plain) {
      if (has_segments) binding.segments.push_back(segment.sid);
    }
    binding.endpoint = choose.rarely() ? ip("192.0.2.101") : list.endpoint;
    if (is_srv6 && choose.maybe()) node.sids.push_back({srv6, kMicroBinding});
    node.binding_sids.push_back(std::move(binding));
  }
}

fib::Topology RandomNetwork::topology() const {
  fib::Topology topology{domain_};
  for (const auto& [number, node] : nodes_) topology.nodes.push_back(node);
  for (const auto& [number, link] : links_) {
    const auto exists = [&](uint32_t node) { return nodes_.contains(node); };
    if (has_links_ && std::ranges::all_of(members_of(link), exists)) topology.links.push_back(link);
  }
  // Without a locator in its block, nothing else would give a local SID its structure.
  for (fib::Link& link : topology.links) {
    for (fib::LinkEnd& end : link.ends) {
      const uint32_t number = node_number(end.node);
      if (nodes_.at(number).locator_of(prefix_like("fcbb:bb00:{}::", number).address)) continue;
      for (fib::AdjacencySid& sid : end.sids) {
        const bool is_local =
            !sid.sid.is_label() && prefix_like("fcbb:bb00:e000::/36").contains(sid.sid.address());
        if (is_local) sid.structure = {32, 0, 16, 80};
      }
    }
  }
  remove_conflicts(topology);
  for (fib::Node& node : topology.nodes) {
    for (fib::NodePrefix& prefix : node.prefixes) {
      if (!prefix.index) prefix = {prefix.prefix};
    }
  }
  return topology;
}

void RandomNetwork::mutate(Choices& choose) {
  switch (choose.below(16)) {
    case 0: domain_ = some_domain(choose); break;
    case 1: add_binding_sids(choose, 1); break;
    case 2:
    case 3: add_some_link(choose); break;
    case 4:
      if (choose.sometimes() || !has_links_) has_links_ = !has_links_;
      break;
    case 5:
    case 6:
    case 7:
    case 8:
      if (!links_.empty()) mutate_link(choose, pick(choose, links_).first);
      break;
    default: mutate_node(choose, 1 + choose.below(kMostNodes)); break;
  }
}

void RandomNetwork::mutate_node(Choices& choose, uint32_t number) {
  fib::Node other = some_node(choose, number);
  const auto [known, is_new] = nodes_.try_emplace(number, other);
  fib::Node& node = known->second;
  if (is_new) return add_link(choose, {number, pick(choose, nodes_).first});
  const auto drop_one = [&](auto& items) {
    if (!items.empty()) items.erase(items.begin() + choose.below(items.size()));
  };
  switch (choose.below(14)) {
    case 0: node.srgb = other.srgb; break;
    case 1: node.srlb = other.srlb; break;
    case 2: node.overload = !node.overload; break;
    case 3: node.flex_algos = other.flex_algos; break;
    case 4: node.algorithms = other.algorithms; break;
    case 5: node.prefixes = other.prefixes; break;
    case 6: node.index = choose.maybe() ? other.index : 1 + choose.below(kMostNodes); break;
    case 7: drop_one(node.prefixes); break;
    case 8: drop_one(node.sids); break;
    case 9: drop_one(node.locators); break;
    case 10: drop_one(node.binding_sids); break;
    case 11: node.addresses = other.addresses; break;
    case 12:
      if (nodes_.size() > 2) nodes_.erase(known);
      break;
    default: node = std::move(other); break;
  }
}

void RandomNetwork::mutate_link(Choices& choose, uint32_t number) {
  fib::Link& link = links_.at(number);
  fib::LinkEnd& end = link.ends[choose.below(link.ends.size())];
  if (choose.sometimes() || !nodes_.contains(node_number(end.node))) {
    links_.erase(number);
  } else if (choose.maybe()) {
    end.attributes = some_attributes(choose);
    choose_families(choose, link);
  } else {
    const fib::LinkAttributes kept = end.attributes;
    end = some_end(choose, number, node_number(end.node), members_of(link));
    end.attributes = kept;
  }
}

void mutate_overrides(Choices& choose, const fib::Ted& ted, fib::Overrides& overrides) {
  const std::string name = node_name(choose.rarely() ? 1 : 2 + choose.below(kMostNodes - 1));
  const fib::NodeId node = ted.node_named(node_name(1 + choose.below(kMostNodes)));
  const uint32_t what = choose.below(ted.is_mesh() ? 4 : 9);
  if (what == 0) {
    overrides = {};
  } else if (what == 1) {
    if (overrides.failed_nodes.erase(name) == 0) overrides.failed_nodes.insert(name);
  } else if (what < 4) {
    if (node == fib::kNoNode || ted.sids().of(node).empty()) return;
    const fib::Sid sid = pick(choose, ted.sids().of(node)).sid;
    if (overrides.failed_sids.erase(sid) == 0) overrides.failed_sids.insert(sid);
  } else if (what < 6) {
    overrides.failed_links.insert(some_link_name(choose, ted));
  } else if (what == 6) {
    restore_links(overrides, ted, some_link_name(choose, ted));
  } else {
    fib::LinkSetting setting{some_link_name(choose, ted), choose.maybe(),
                             10 * (1 + choose.below(3))};
    if (choose.sometimes()) setting.te_metric = 10 * choose.below(3);
    if (choose.sometimes()) setting.delay = 100 * choose.below(3);
    add_link_setting(overrides, std::move(setting));
  }
}

std::string describe(const fib::Ted& ted) {
  std::string text = ted.has_table() ? config::sid_table_text(ted.topology()) : "no table\n";
  const fib::Overrides& overrides = ted.overrides();
  for (const std::string& node : overrides.failed_nodes) text += "fail node " + node + "\n";
  for (const fib::Sid& sid : overrides.failed_sids) text += "fail sid " + sid.to_string() + "\n";
  for (const fib::LinkName& link : overrides.failed_links) {
    text += fmt::format("fail link {} {} {}\n", link.near, link.far, link.interface);
  }
  return text;
}

}  // namespace headend::property
