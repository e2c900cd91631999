#include <fmt/core.h>

#include "agent/api/forwarding.h"
#include "agent/api/naming.h"
#include "agent/api/network_json.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"
#include "agent/runtime/bgp_driver.h"
#include "fib/forwarding/picture.h"

namespace headend::api {
namespace {

// The way of each list of the policy that was asked for.
struct Chosen {
  std::vector<fib::Trace> traces;
  std::string caption;
};

Chosen choose_policy(const Call& call) {
  if (!call.text("color") && !call.text("endpoint") && !call.text("name")) return {};
  const std::shared_ptr<Driver> driver = driver_with_policy(call, call.text("name"));
  const policy::Store& store = driver->database().store();
  const policy::PolicyKey key = policy_named(call, *driver).value_or(policy::PolicyKey());
  const policy::PolicyId id = store.find(key);
  const std::string words = fmt::format("color {} to {}", key.color, key.endpoint.to_string());
  if (id == policy::kNoPolicy) throw Refusal(kNotFound, "there is no policy of " + words);

  const std::string name = printable(store.name_of(id));
  const policy::Policy& policy = store.policy(id);
  Chosen chosen{.caption = fmt::format("{}{}{}: {}", name, name.empty() ? "" : ", ", words,
                                       name_of(policy.state))};
  if (policy.state != policy::State::up) return chosen;
  chosen.caption += ", on " + printable(store.path(policy.active).shown_name());
  const fib::DataPlane plane = data_plane_of(call.agent, *driver);
  for (size_t list = 0; list < policy.installed.lists.size(); ++list) {
    chosen.traces.push_back(trace_list(plane, *store.if_installed(id), list));
  }
  return chosen;
}

void write_path(JsonWriter& json, const fib::Ted& ted, const fib::Trace& trace) {
  json.begin_object().field("outcome", name_of(trace.outcome)).field("reason", trace.reason);
  json.key("nodes").begin_array();
  for (const fib::Hop& hop : trace.hops) {
    if (hop.node != fib::kNoNode) json.value(ted.name(hop.node));
  }
  write_cost_and_branches(json.end_array(), trace);
  json.end_object();
}

}  // namespace

HttpResponse get_topology(const Call& call) {
  const fib::Network& network = call.agent.network();
  const fib::Ted& ted = call.ted();
  const Drivers drivers = call.drivers();
  const fib::NodeId self =
      drivers.size() == 1 ? drivers[0]->database().store().self() : fib::kNoNode;
  const Chosen chosen = choose_policy(call);
  if (call.flag("dot")) {
    return {.body = draw(network, self, chosen.traces, chosen.caption),
            .content_type = "text/vnd.graphviz"};
  }
  return object_reply([&](JsonWriter& json) {
    const bgp::Speaker& speaker = call.agent.bgp().speaker();
    json.field("learned", speaker.learns()).field("stale", speaker.is_stale());
    json.key("nodes").begin_array();
    ted.for_each_node([&](fib::NodeId id) {
      write_node(json, network, id, self);
      call.agent.send_keepalives();
    });
    json.end_array().key("links").begin_array();
    ted.for_each_link([&](fib::LinkId id) {
      write_link(json, ted, id);
      call.agent.send_keepalives();
    });
    write_flex_algos(json.end_array().key("flex_algos"), ted);
    json.text_or_null("policy", chosen.caption).key("paths").begin_array();
    for (const fib::Trace& trace : chosen.traces) write_path(json, ted, trace);
    json.end_array();
  });
}

}  // namespace headend::api
