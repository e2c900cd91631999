#include "agent/api/forwarding.h"
#include "agent/api/policy_cursor.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "fib/forwarding/steering.h"

namespace headend::api {
namespace {

std::string_view action_of(const fib::InstalledPolicy& policy) {
  return policy.entry->action == fib::Action::forward ? "forward" : "drop";
}

void write_policy(JsonWriter& json, const Driver& driver, const fib::DataPlane& plane,
                  const fib::InstalledPolicy& policy) {
  write_policy_key(json, driver, policy);
  json.field("action", action_of(policy));
  write_sids(json.key("binding_sids"), driver.database().store().bindings_of(policy.id));
  const fib::Counters traced = driver.counters(policy.id);
  json.field("packets", traced.packets).field("bytes", traced.bytes);
  json.field("dropped", traced.dropped).key("lists").begin_array();
  for (const fib::InstalledList& list : policy.entry->lists) {
    write_sids(json.begin_object().field("weight", list.weight).key("sids"), list.sids.to_vector());
    const std::vector<fib::Hop> hops = first_hops(plane, policy, list);
    write_departure(json, plane.network, hops.front());
    json.key("next_hops").begin_array();
    for (const fib::Hop& hop : hops) {
      if (!hop.next) continue;
      write_departure(json.begin_object(), plane.network, hop);
      json.end_object();
    }
    json.end_array().end_object();
  }
  json.end_array();
}

void write_route(JsonWriter& json, const Driver& driver, const fib::Route& route) {
  json.begin_object().field("prefix", route.prefix.to_string());
  json.field("next_hop", route.next_hop.to_string()).key("colors").begin_array();
  for (const uint32_t color : route.colors) json.value(color);
  json.end_array().field("color_only", route.color_only);
  write_sid(json.key("service_sid"), route.service_sid);
  if (const auto policy = policy_for(route, driver.database().store())) {
    json.field("action", action_of(*policy));
    write_policy_key(json.key("policy").begin_object(), driver, *policy);
    json.end_object();
  } else {
    json.field("action", "igp").key("policy").null();
  }
  json.end_object();
}

}  // namespace

HttpResponse get_fib(const Call& call) {
  const Drivers drivers = call.drivers();
  auto next = [&agent = call.agent,
               cursor = PolicyCursor(drivers, PolicyFilter(call))](JsonWriter& json) mutable {
    return cursor.step([&](const Driver& driver, policy::PolicyId id) {
      const auto policy = driver.database().store().if_installed(id);
      if (!policy) return;
      json.begin_object();
      if (agent.config().is_fleet) json.field("headend", driver.name());
      write_policy(json, driver, data_plane_of(agent, driver), *policy);
      json.end_object();
    });
  };
  return list_reply("policies", std::move(next), [&](JsonWriter& json) {
    write_fleet(json, call);
    // Each headend of a fleet resolves the routes in its own way.
    if (drivers.size() != 1) return;
    json.key("routes").begin_array();
    for (const fib::Route& route : call.agent.config().routes.all())
      write_route(json, *drivers[0], route);
    json.end_array();
  });
}

}  // namespace headend::api
