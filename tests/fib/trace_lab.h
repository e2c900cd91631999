#pragma once

// A small network and a table of policies for the tests of steering and tracing.

#include <gmock/gmock.h>

#include <map>
#include <sstream>

#include "fib/forwarding/trace.h"

namespace headend::fib::trace_lab {

inline Address ip(std::string_view text) { return Address::parse(text).value(); }
inline Sid sid(std::string_view text) { return text.empty() ? Sid() : Sid::parse(text).value(); }

inline InstalledList list_of(const std::string& text) {
  InstalledList list;
  std::istringstream words(text);
  for (std::string word; words >> word;) list.sids.push_back(sid(word));
  return list;
}

class Policies : public ForwardingTable {
 public:
  ForwardingEntry& add(uint32_t color, std::string_view endpoint, const std::string& sids,
                       std::string_view binding_sid = "") {
    const InstalledList list = list_of(sids);
    if (!binding_sid.empty()) bound_[sid(binding_sid)] = {color, ip(endpoint)};
    const Plane plane = list.sids.empty() ? Plane::srv6 : list.sids.plane();
    return entries_[{color, ip(endpoint)}] = {{list}, Action::forward, plane};
  }
  void remove(const InstalledPolicy& policy) { entries_.erase({policy.color, policy.endpoint}); }

  std::optional<InstalledPolicy> installed(uint32_t color, const Address& endpoint) const override {
    const auto found = entries_.find({color, endpoint});
    if (found == entries_.end()) return std::nullopt;
    return InstalledPolicy{color, color, endpoint, &found->second};
  }
  std::optional<InstalledPolicy> installed_to_any(uint32_t color, Family family) const override {
    for (const auto& [key, entry] : entries_) {
      if (key.first == color && key.second.family() == family) return installed(color, key.second);
    }
    return std::nullopt;
  }
  std::optional<InstalledPolicy> bound_to(const Sid& binding_sid) const override {
    const auto found = bound_.find(binding_sid);
    if (found == bound_.end()) return std::nullopt;
    return installed(found->second.first, found->second.second);
  }
  std::optional<SidList> with_endpoint_sid(const InstalledPolicy& /*policy*/,
                                           size_t /*list*/) const override {
    return std::nullopt;
  }

 private:
  using Key = std::pair<uint32_t, Address>;
  std::map<Key, ForwardingEntry> entries_;
  absl::flat_hash_map<Sid, Key> bound_;
};

// a - b - c - d with metric 10, and a - e - d with metric 20. Node N has index N, the locator
// fc00:0:N::/48 with a uN SID, End at ::1 and End with REPLACE-CSID at :a::. c has its own SRGB.
// Toward M it has the label 240NM and the uA SID :e0NM::.
inline Topology topology() {
  Topology result;
  for (uint32_t number = 1; number <= 5; ++number) {
    const std::string n = std::to_string(number);
    const std::string locator = "fc00:0:" + n;
    result.nodes.push_back({.name = std::string(1, static_cast<char>('a' + number - 1)),
                            .addresses = {ip("192.0.2." + n), ip("2001:db8::" + n)},
                            .index = number,
                            .srgb = LabelBlock::of(number == 3 ? 17000U : 16000U, 1000),
                            .locators = {{Prefix::parse(locator + "::/48").value()}},
                            .sids = {{ip(locator + "::"), Behavior::end_next_csid},
                                     {ip(locator + "::1"), Behavior::end},
                                     {ip(locator + ":a::"), Behavior{101}}}});
  }
  result.nodes[3].sids.push_back({ip("fc00:0:4:d4::"), behavior_named("End.DT4").value()});
  const auto end = [&](NodeId near, NodeId far, uint32_t metric) {
    const std::string pair = std::to_string(near * 10 + far);
    const Sid srv6 = sid("fc00:0:" + std::to_string(near) + ":e0" + pair + "::");
    return LinkEnd{.node = result.nodes[near - 1].name,
                   .sids = {{Sid::mpls(24000 + near * 10 + far)},
                            {.sid = srv6, .behavior = Behavior::end_x_next_csid}},
                   .attributes = {metric}};
  };
  const uint32_t links[][3] = {{1, 2, 10}, {2, 3, 10}, {3, 4, 10}, {1, 5, 20}, {5, 4, 20}};
  for (const auto& [one, other, metric] : links) {
    result.links.push_back({{end(one, other, metric), end(other, one, metric)}});
  }
  return result;
}

struct Lab {
  explicit Lab(const Topology& parts = topology()) : network(parts) {}

  Trace run(const Probe& probe) const {
    return trace({network, policies, RouteTable(routes), headend, addresses}, probe);
  }
  // "a 16004 | b ...": each node, and the packet as it leaves.
  std::string way(const Trace& result) const {
    std::string text;
    for (const Hop& hop : result.hops) {
      if (!text.empty()) text += " | ";
      text += network.ted().name(hop.node);
      if (!hop.packet.headers.empty()) text += " " + hop.packet.headers_to_string();
    }
    return text;
  }

  Network network;
  Policies policies;
  std::vector<Route> routes;
  NodeId headend = 0;
  std::vector<Address> addresses{ip("192.0.2.1"), ip("2001:db8::1")};
};

}  // namespace headend::fib::trace_lab
