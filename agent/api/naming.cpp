#include "agent/api/naming.h"

#include <fmt/core.h>

#include <set>

#include "agent/api/policy_cursor.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "agent/runtime/bgp_driver.h"

namespace headend::api {
namespace {

constexpr size_t kMostOffered = 1000;

using TakeName = std::function<void(std::string_view)>;

void for_each_policy_name(const Driver& driver, const TakeName& take) {
  const policy::Store& store = driver.database().store();
  store.policies().for_each_id([&](policy::PolicyId id) { take(store.name_of(id)); });
}

void for_each_name(const Call& call, const std::string& kind, const TakeName& take) {
  const fib::Ted& ted = call.agent.network().ted();
  if (kind == "node") ted.for_each_node([&](fib::NodeId id) { take(ted.name(id)); });
  if (kind == "session") {
    for (const lsp::PeerSettings& peer : call.agent.config().settings->peers) take(peer.name);
  }
  if (kind == "bgp") {
    for (const bgp::PeerSettings& peer : call.agent.config().bgp.peers) take(peer.name);
  }
  for (const auto& driver : call.drivers()) {
    const policy::Store& store = driver->database().store();
    if (kind == "headend") take(driver->name());
    if (kind == "policy") for_each_policy_name(*driver, take);
    if (kind == "path")
      store.paths().for_each_id([&](policy::PathId id) { take(store.path(id).name); });
  }
}

}  // namespace

std::vector<fib::Address> addresses_named(const Call& call, std::string_view parameter) {
  const auto text = call.text(parameter);
  if (!text) return {};
  if (const auto host = fib::Prefix::parse(*text); host && host->is_host()) return {host->address};
  const fib::Ted& ted = call.agent.network().ted();
  const fib::NodeId id = ted.node_named(*text);
  if (id == fib::kNoNode) {
    std::vector<std::string_view> names;
    ted.for_each_node([&](fib::NodeId one) { names.push_back(ted.name(one)); });
    throw Refusal(kBadRequest,
                  fmt::format("{}: \"{}\" is not an IPv4 or IPv6 address, or a node{}", parameter,
                              printable(*text), did_you_mean(*text, names)));
  }
  const fib::Node& node = ted.node(id);
  if (node.addresses.empty())
    throw Refusal(kBadRequest, fmt::format("{}: {} has no address", parameter, printable(*text)));
  std::vector<fib::Address> addresses = {node.main_prefix().address};
  const auto add = [&](const fib::Address& address) {
    if (std::ranges::count(addresses, address) == 0) addresses.push_back(address);
  };
  std::ranges::for_each(node.addresses, add);
  for (const fib::NodePrefix& one : node.prefixes) {
    if (one.prefix.is_host() && ted.nodes_with(one.prefix.address).size() == 1)
      add(one.prefix.address);
  }
  return addresses;
}

std::shared_ptr<Driver> driver_with_policy(const Call& call,
                                           const std::optional<std::string>& name) {
  Drivers holders = call.drivers();
  if (!name || holders.size() == 1) return call.driver();
  PolicyFilter filter;
  filter.name = name;
  std::erase_if(holders, [&](const std::shared_ptr<Driver>& driver) {
    const policy::Store& store = driver->database().store();
    bool has_it = false;
    store.policies().for_each_id(
        [&](policy::PolicyId id) { has_it = has_it || filter.matches(store, id); });
    return !has_it;
  });
  return holders.size() == 1 ? holders.front() : call.driver();
}

policy::PolicyKey policy_called(const Driver& driver, const std::string& name) {
  const policy::Store& store = driver.database().store();
  PolicyFilter filter;
  filter.name = name;
  std::vector<policy::PolicyKey> keys;
  store.policies().for_each_id([&](policy::PolicyId id) {
    if (filter.matches(store, id)) keys.push_back(store.policy(id).key);
  });
  if (keys.size() == 1) return keys.front();
  if (keys.size() > 1) {
    throw Refusal(
        kBadRequest,
        fmt::format("{} policies are called \"{}\", such as {}; give a color and an endpoint",
                    keys.size(), printable(name), keys.front().to_string()));
  }
  std::vector<std::string> names;
  for_each_policy_name(driver, [&](std::string_view one) {
    if (names.size() < kMostOffered) names.emplace_back(one);
  });
  const std::vector<std::string_view> views(names.begin(), names.end());
  throw Refusal(kNotFound, fmt::format("there is no policy \"{}\"{}", printable(name),
                                       did_you_mean(name, views)));
}

std::optional<policy::PolicyKey> policy_named(const Call& call, const Driver& driver) {
  const auto color = call.number("color", UINT32_MAX);
  const std::vector<fib::Address> endpoints = addresses_named(call, "endpoint");
  if (const auto name = call.text("name")) {
    if (!color && endpoints.empty()) return policy_called(driver, *name);
    throw Refusal(kBadRequest, "give either a name, or a color and an endpoint");
  }
  if (!color && endpoints.empty()) return std::nullopt;
  if (!color || endpoints.empty()) throw Refusal(kBadRequest, "color and endpoint go together");
  for (const fib::Address& endpoint : endpoints) {
    const policy::PolicyKey key{static_cast<uint32_t>(*color), endpoint};
    if (driver.database().store().find(key) != policy::kNoPolicy) return key;
  }
  return policy::PolicyKey{static_cast<uint32_t>(*color), endpoints.front()};
}

// A name that a terminal could not show is of no use to complete.
HttpResponse get_names(const Call& call) {
  const auto kind = call.choice("kind", {"node", "policy", "path", "session", "bgp", "headend"});
  if (!kind) throw Refusal(kBadRequest, "give a kind");
  const std::string prefix = call.text("prefix").value_or("");
  std::set<std::string, std::less<>> names;
  for_each_name(call, *kind, [&](std::string_view name) {
    if (names.size() == kMostOffered || name.empty() || !name.starts_with(prefix)) return;
    if (!names.contains(name) && printable(name) == name) names.emplace(name);
  });
  return object_reply([&](JsonWriter& json) {
    json.key("names").begin_array();
    for (const std::string& name : names) json.value(name);
    json.end_array();
  });
}

}  // namespace headend::api
