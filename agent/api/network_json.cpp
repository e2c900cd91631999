#include "agent/api/network_json.h"

#include "agent/api/replies.h"

namespace headend::api {
namespace {

template <typename Items, typename Value = std::identity>
void write_list(JsonWriter& json, std::string_view name, const Items& items, Value value = {}) {
  json.key(name).begin_array();
  for (const auto& item : items) json.value(std::invoke(value, item));
  json.end_array();
}

void write_prefixes(JsonWriter& json, const fib::Ted& ted, fib::NodeId id) {
  const auto write = [&](const fib::Prefix& prefix, const fib::SidEntry& sid, bool is_anycast) {
    json.begin_object().text_or_null("prefix", prefix.address ? prefix.to_string() : "");
    write_sid(json.field("index", sid.index).key("label"), sid.sid);
    json.field("algorithm", sid.algorithm).field("anycast", is_anycast);
    json.text_or_null("penultimate_hop", sid.index ? name_of(sid.penultimate_hop) : "")
        .end_object();
  };
  json.key("prefixes").begin_array();
  for (const fib::SidEntry& entry : ted.sids().of(id)) {
    if (entry.index) write(entry.prefix, entry, ted.is_anycast(entry));
  }
  for (const fib::NodePrefix& plain : ted.node(id).prefixes) {
    if (plain.index) continue;
    write(plain.prefix, {},
          plain.prefix.is_host() && ted.nodes_with(plain.prefix.address).size() > 1);
  }
  json.end_array().key("locators").begin_array();
  for (const auto& [prefix, algorithm] : ted.node(id).locators) {
    json.begin_object().field("prefix", prefix.to_string()).field("algorithm", algorithm);
    json.field("anycast", ted.locator_owners(prefix).size() > 1).end_object();
  }
  json.end_array();
}

void write_end(JsonWriter& json, const fib::Ted& ted, fib::Port port) {
  const fib::LinkEnd& end = ted.end(port);
  const fib::LinkAttributes& way = end.attributes;
  json.begin_object().field("node", end.node).text_or_null("interface", end.interface);
  json.field("interface_id", end.interface_id);
  write_list(json, "addresses", end.addresses, [](const fib::Prefix& one) {
    return one.is_host() ? one.address.to_string() : one.to_string();
  });
  json.field("state", state_of(ted, port)).field("metric", way.metric);
  json.field("te_metric", way.cost(fib::MetricKind::te)).field("delay", way.delay);
  json.field("bandwidth", way.bandwidth);
  write_list(json, "affinity", ted.domain().names_of(way.affinity));
  write_list(json, "srlg", way.srlgs);
  json.text_or_null("family", name_of(way.only_family)).field("ipv6_metric", way.ipv6_metric);
  if (const auto& own = *way.flex_algo) {
    json.key("flex_algo").begin_object();
    json.field("te_metric", own->te_metric).field("delay", own->delay);
    write_list(json, "affinity", ted.domain().names_of(own->affinity));
    write_list(json, "srlg", own->srlgs);
    json.end_object();
  } else {
    json.key("flex_algo").null();
  }
  json.key("sids").begin_array();
  for (const fib::AdjacencySid& sid : end.sids) write_sid(json, sid.sid);
  json.end_array().end_object();
}

}  // namespace

std::string_view state_of(const fib::Ted& ted, fib::Port port) {
  return ted.has_failed(port) ? "failed" : ted.is_up(port) ? "up" : "down";
}

// A LAN is up while two of its members are.
std::string_view state_of(const fib::Ted& ted, fib::LinkId id) {
  size_t working = 0;
  bool has_failed = false;
  for (fib::Port port{id, 0}; port.end < ted.end_count(id); ++port.end) {
    if (ted.is_up(port)) ++working;
    has_failed |= ted.has_failed(port);
  }
  return working >= 2 ? "up" : has_failed ? "failed" : "down";
}

void write_node(JsonWriter& json, const fib::Network& network, fib::NodeId id,
                fib::NodeId headend) {
  const fib::Ted& ted = network.ted();
  const fib::Node& node = ted.node(id);
  json.begin_object().field("name", node.name);
  write_list(json, "addresses", node.addresses, &fib::Address::to_string);
  const auto sids = ted.sids().of(id);
  const auto own = std::ranges::find_if(sids, [&](const fib::SidEntry& entry) {
    return entry.index && entry.algorithm == 0 && !ted.is_anycast(entry);
  });
  write_sid(json.key("label"), own != sids.end() ? own->sid : fib::Sid());
  const fib::Locator* locator = node.main_locator();
  json.text_or_null("locator", locator != nullptr ? locator->prefix.to_string() : "");
  const bool is_reached = network.paths().reaches(headend, id, 0);
  json.field("state", !ted.is_up(id) ? "failed" : is_reached ? "up" : "unreachable");

  json.field("system_id", fib::system_id_text(node.effective_system_id()));
  json.field("overload", node.overload);
  write_list(json, "srgb", node.srgb.ranges, &fib::LabelRange::to_string);
  write_list(json, "srlb", node.srlb.ranges, &fib::LabelRange::to_string);
  json.key("msd").begin_object().field("mpls", node.msd.mpls).field("srv6", node.msd.srv6);
  json.end_object().key("algorithms").begin_array();
  for (int algorithm = fib::kFirstFlexAlgo; algorithm <= UINT8_MAX; ++algorithm) {
    if (ted.takes_part(id, static_cast<uint8_t>(algorithm))) json.value(algorithm);
  }
  write_prefixes(json.end_array(), ted, id);
  json.end_object();
}

void write_link(JsonWriter& json, const fib::Ted& ted, fib::LinkId id) {
  const fib::Link& link = ted.link(id);
  write_list(json.begin_object(), "nodes", link.ends, &fib::LinkEnd::node);
  json.field("metric", link.ends.front().attributes.metric).field("state", state_of(ted, id));
  json.field("lan", link.is_lan()).key("ends").begin_array();
  for (fib::Port port{id, 0}; port.end < link.ends.size(); ++port.end) write_end(json, ted, port);
  json.end_array().end_object();
}

void write_flex_algos(JsonWriter& json, const fib::Ted& ted) {
  json.begin_array();
  for (int number = fib::kFirstFlexAlgo; number <= UINT8_MAX; ++number) {
    const auto algorithm = static_cast<uint8_t>(number);
    const fib::FlexAlgo* winner = ted.definition(algorithm);
    if (winner == nullptr) continue;
    size_t members = 0;
    std::string advertiser;
    ted.for_each_node([&](fib::NodeId id) {
      if (ted.takes_part(id, algorithm)) ++members;
      for (const fib::FlexAlgo& own : ted.node(id).flex_algos) {
        if (&own == winner) advertiser = ted.name(id);
      }
    });
    json.begin_object().field("algorithm", algorithm).field("metric", name_of(winner->metric));
    json.field("priority", winner->priority).text_or_null("advertised_by", advertiser);
    write_list(json, "exclude_any", ted.domain().names_of(winner->exclude_any));
    write_list(json, "include_any", ted.domain().names_of(winner->include_any));
    write_list(json, "include_all", ted.domain().names_of(winner->include_all));
    write_list(json, "exclude_srlg", winner->exclude_srlg);
    json.field("nodes", members).end_object();
  }
  json.end_array();
}

}  // namespace headend::api
