// Pola lists nodes in no fixed order, each direction of a link apart, and "None" or 0 for what it
// does not know. A Document has its keys in lower case.

#include "agent/config/import/pola_ted.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace headend::config {
namespace {

using config::Field;

struct HalfLink {
  fib::LinkEnd end;
  std::optional<fib::Address> local;
  std::optional<fib::Address> remote;
  std::optional<uint32_t> metric;
};

std::optional<fib::Address> address_or_none(const Field& field) {
  return field.is_word("none") || field.is_word("") ? std::nullopt : field.address();
}

// Pola has the end from GoBGP, which adds the size to the beginning: it is one past the last label.
fib::LabelBlock read_srgb(const Field& node) {
  const uint32_t begin = node["srgbbegin"].number<uint32_t>(0, fib::kMaxLabel).value_or(0);
  const uint32_t end = node["srgbend"].number<uint32_t>(begin, fib::kMaxLabel + 1).value_or(begin);
  if (begin == end) return {};
  if (begin < fib::kFirstUnreservedLabel) node["srgbbegin"].fail("the SRGB has reserved labels");
  return fib::LabelBlock::of(begin, end - begin);
}

HalfLink read_half_link(const Field& link, const std::string& from) {
  HalfLink half{{from}, address_or_none(link["localip"]), address_or_none(link["remoteip"])};
  if (half.local) half.end.addresses = {fib::Prefix::host(*half.local)};
  const uint32_t label = link["adjsid"].number<uint32_t>(0, fib::kMaxLabel).value_or(0);
  if (label >= fib::kFirstUnreservedLabel) half.end.sids = {{fib::Sid::mpls(label)}};
  for (const Field& metric : link["metrics"].items()) {
    if (metric["type"].is_word("metric_type_igp") || metric["type"].is_word("igp")) {
      half.metric = metric["value"].number<uint32_t>();
    }
  }
  return half;
}

bool is_host(const fib::Prefix& prefix) { return prefix.length == prefix.address.width(); }

class TedReader {
 public:
  ImportedTopology read(const Field& ted) {
    std::vector<Field> nodes = ted.items();
    if (ted && nodes.empty()) ted.fail("the topology has no nodes");
    std::ranges::stable_sort(nodes, {}, [](const Field& node) { return node["routerid"].text(); });
    for (const Field& node : nodes) count_claims(node);
    for (const Field& node : nodes) read_node(node);
    for (fib::NodeId id = 0; id < nodes.size(); ++id) {
      for (const Field& link : nodes[id]["links"].items()) read_link(link, id);
    }
    for (const auto& [ends, half] : unpaired_) {
      omit(ends.first, "its link to {}, which is not listed from there", name(ends.second));
    }
    if (!nodes.empty()) topology().domain.srgb = topology().nodes.front().srgb;
    return std::move(result_);
  }

 private:
  fib::Topology& topology() { return result_.topology; }
  const std::string& name(fib::NodeId id) { return topology().nodes[id].name; }

  template <typename... Values>
  void omit(fib::NodeId node, fmt::format_string<Values...> what, Values&&... values) {
    result_.omissions.push_back(fmt::format("{}: left out {}", name(node),
                                            fmt::format(what, std::forward<Values>(values)...)));
  }

  void count_claims(const Field& node) {
    ++claims_[node["hostname"].text().value_or("")];
    for (const Field& entry : node["prefixes"].items()) {
      ++claims_[entry["prefix"].text().value_or("")];
    }
  }

  void read_node(const Field& field) {
    const auto id = static_cast<fib::NodeId>(topology().nodes.size());
    if (!field.is_mapping()) field.fail("expected a node");
    const std::string router = field.required("routerid").text().value_or("");
    if (!routers_.emplace(router, id).second && !router.empty()) {
      field["routerid"].fail(fmt::format("two nodes have the router ID {}", router));
    }
    const std::string host = field["hostname"].text().value_or("");
    topology().nodes.push_back({.name = !host.empty() && claims_[host] == 1 ? host : router,
                                .srgb = read_srgb(field),
                                .srlb = topology().domain.srlb});
    for (const Field& entry : field["srv6sids"].items()) read_srv6_sids(entry, id);
    for (const Field& entry : field["prefixes"].items()) read_prefix(entry, id);
  }

  void read_srv6_sids(const Field& entry, fib::NodeId id) {
    const auto behavior = entry["endpointbehavior"]["behavior"].number<uint16_t>().value_or(0);
    for (const Field& field : entry["sids"].items()) {
      const auto sid = field.address();
      if (!sid) continue;
      if (!sid->is_v6()) field.fail("an SRv6 SID must be an IPv6 address");
      const auto [owner, is_new] = sid_owners_.emplace(*sid, id);
      if (is_new) {
        topology().nodes[id].sids.push_back(
            {*sid, behavior == 0 ? fib::Behavior::opaque : fib::Behavior{behavior}});
      } else if (owner->second != id) {
        omit(id, "the SID {}, which {} has too", sid->to_string(), name(owner->second));
      }
    }
  }

  // A locator is not marked as one: it is the prefix that holds the node's SIDs.
  void read_prefix(const Field& entry, fib::NodeId id) {
    const auto prefix = entry.required("prefix").prefix();
    if (!prefix) return;
    fib::Node& node = topology().nodes[id];
    const auto index = entry["sidindex"].number<uint32_t>();
    if (claims_[entry["prefix"].text().value_or("")] > 1) {
      if (index || is_host(*prefix)) omit(id, "the anycast prefix {}", prefix->to_string());
      return;
    }
    if (is_host(*prefix)) {
      node.addresses.push_back(prefix->address);
    } else if (!node.sids.empty() && prefix->contains(node.sids.front().sid) &&
               (node.locators.empty() || node.locators[0].prefix.length < prefix->length)) {
      node.locators = {{*prefix}};
    }
    if (index) take_index(*index, id);
  }

  void take_index(uint32_t index, fib::NodeId id) {
    fib::Node& node = topology().nodes[id];
    if (node.index) return omit(id, "index {}, as a node has one prefix SID", index);
    if (index >= node.srgb.size()) return omit(id, "index {}, which is beyond its SRGB", index);
    if (!indexes_.insert(index).second) return omit(id, "index {}, which is taken", index);
    node.index = index;
  }

  void read_link(const Field& field, fib::NodeId from) {
    const std::string router = field.required("remotenode").text().value_or("");
    const auto found = routers_.find(router);
    if (found == routers_.end() || found->second == from) {
      return omit(from, "its link to {}, which is not another node of the topology", router);
    }
    const HalfLink half = read_half_link(field, name(from));
    const auto [first, last] = unpaired_.equal_range({found->second, from});
    const auto back = std::find_if(first, last, [&](const auto& entry) {
      return agree(entry.second.local, half.remote) && agree(entry.second.remote, half.local);
    });
    if (back == last) {
      unpaired_.emplace(std::pair(from, found->second), half);
    } else {
      join(unpaired_.extract(back).mapped(), half);
    }
  }

  static bool agree(const std::optional<fib::Address>& one,
                    const std::optional<fib::Address>& other) {
    return !one || !other || one == other;
  }

  void join(const HalfLink& one, const HalfLink& other) {
    fib::Link link{.ends = {one.end, other.end}};
    link.ends[0].attributes.metric = std::max(one.metric.value_or(10), 1U);
    link.ends[1].attributes.metric = std::max(other.metric.value_or(10), 1U);
    topology().links.push_back(std::move(link));
  }

  ImportedTopology result_;
  std::map<std::string, int> claims_;  // how many nodes have a host name or a prefix
  std::map<std::string, fib::NodeId> routers_;
  std::map<fib::Address, fib::NodeId> sid_owners_;
  std::set<uint32_t> indexes_;
  std::multimap<std::pair<fib::NodeId, fib::NodeId>, HalfLink> unpaired_;
};

}  // namespace

ImportedTopology read_pola_ted(config::Document& document) {
  const Field root = document.root();
  if (!root.is_mapping() || !root["ted"]) {
    throw config::BadFile(document.name(), 0, "has no \"ted\"; save the output of `pola ted -j`");
  }
  ImportedTopology imported = TedReader().read(root["ted"]);
  document.finish();
  return imported;
}

}  // namespace headend::config
