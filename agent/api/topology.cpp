#include <fmt/core.h>

#include "agent/api/forwarding.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "fib/picture.h"

namespace headend::api {
namespace {

// The way of each list of the policy that was asked for.
struct Chosen {
  std::vector<fib::Trace> traces;
  std::string caption;
};

Chosen choose_policy(const Call& call) {
  const auto color = call.number("color", UINT32_MAX);
  const auto endpoint = call.address("endpoint");
  if (!color && !endpoint) return {};
  if (!color || !endpoint) throw Refusal(kBadRequest, "color and endpoint go together");
  const std::shared_ptr<Driver> driver = call.driver();
  const policy::Store& store = driver->database().store;
  const policy::PolicyKey key{static_cast<uint32_t>(*color), *endpoint};
  const policy::PolicyId id = store.find(key);
  const std::string words = fmt::format("color {} to {}", key.color, endpoint->to_string());
  if (id == policy::kNoPolicy) throw Refusal(kNotFound, "there is no policy of " + words);

  const std::string name = printable(store.name_of(id));
  const policy::Policy& policy = store.policy(id);
  Chosen chosen{.caption = fmt::format("{}{}{}: {}", name, name.empty() ? "" : ", ", words,
                                       name_of(policy.state))};
  if (policy.state != policy::State::up) return chosen;
  chosen.caption += ", on " + printable(store.path(policy.active).shown_name());
  fib::ShortestPaths paths(call.agent.network());
  const fib::DataPlane plane = data_plane_of(call.agent, *driver, paths);
  for (size_t list = 0; list < policy.installed.lists.size(); ++list) {
    chosen.traces.push_back(trace_list(plane, *store.if_installed(id), list));
  }
  return chosen;
}

void write_node(JsonWriter& json, const fib::Network& network, fib::NodeId id, fib::NodeId self) {
  const fib::Node& node = network.table()->node(id);
  json.begin_object().field("name", node.name).key("addresses").begin_array();
  for (const fib::Address& address : node.addresses) json.value(address.to_string());
  write_sid(json.end_array().key("label"),
            node.index ? fib::Sid::mpls(node.srgb.first + *node.index) : fib::Sid());
  json.text_or_null("locator", node.locator ? node.locator->to_string() : "");
  const char* state = network.reachable(self, id) ? "up" : "unreachable";
  json.field("state", network.node_failed(id) ? "failed" : state).end_object();
}

void write_link(JsonWriter& json, const fib::Network& network, fib::LinkId id) {
  const fib::Link& link = network.table()->link(id);
  json.begin_object().key("nodes").begin_array();
  for (const fib::LinkEnd& end : link.ends) json.value(network.table()->node(end.node).name);
  const char* state = network.link_usable(id) ? "up" : "down";
  json.end_array().field("metric", link.metric);
  json.field("state", network.link_failed(id) ? "failed" : state).end_object();
}

void write_path(JsonWriter& json, const fib::SidTable& table, const fib::Trace& trace) {
  json.begin_object().field("outcome", name_of(trace.outcome)).field("reason", trace.reason);
  json.key("nodes").begin_array();
  for (const fib::Hop& hop : trace.hops) {
    if (hop.node != fib::kNoNode) json.value(table.node(hop.node).name);
  }
  json.end_array().end_object();
}

}  // namespace

HttpResponse get_topology(const Call& call) {
  const fib::Network& network = call.agent.network();
  const fib::SidTable* table = network.table();
  if (table == nullptr) {
    throw Refusal(kConflict, "there is no topology, as the agent runs without a SID table");
  }
  const Drivers drivers = call.drivers();
  const fib::NodeId self = drivers.size() == 1 ? drivers[0]->database().store.self() : fib::kNoNode;
  const Chosen chosen = choose_policy(call);
  if (call.flag("dot")) {
    return {.body = draw(network, self, chosen.traces, chosen.caption),
            .content_type = "text/vnd.graphviz"};
  }
  return object_reply([&](JsonWriter& json) {
    json.key("nodes").begin_array();
    for (fib::NodeId id = 0; id < table->topology().nodes.size(); ++id) {
      write_node(json, network, id, self);
    }
    json.end_array().key("links").begin_array();
    for (fib::LinkId id = 0; id < table->topology().links.size(); ++id)
      write_link(json, network, id);
    json.end_array().text_or_null("policy", chosen.caption).key("paths").begin_array();
    for (const fib::Trace& trace : chosen.traces) write_path(json, *table, trace);
    json.end_array();
  });
}

}  // namespace headend::api
