#include "agent/api/forwarding.h"
#include "agent/api/naming.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"

namespace headend::api {
namespace {

// A destination that is neither an address nor a node is a policy's name.
bool names_a_policy(const Call& call, const std::string& destination) {
  return destination.find_first_not_of("0123456789./") != std::string::npos &&
         destination.find(':') == std::string::npos &&
         call.agent.network().ted().node_named(destination) == fib::kNoNode;
}

policy::PolicyKey policy_as_destination(const Driver& driver, const std::string& name) {
  try {
    return policy_called(driver, name);
  } catch (const Refusal& refusal) {
    if (refusal.status() != kNotFound) throw;
    throw Refusal(kBadRequest,
                  std::string("destination: it is no address and no node, and ") + refusal.what());
  }
}

fib::Probe read_probe(const Call& call, const Driver& driver) {
  fib::Probe probe{.binding_sid = call.sid("binding_sid").value_or(fib::Sid()),
                   .service_sid = call.sid("service_sid").value_or(fib::Sid()),
                   .flow = static_cast<uint32_t>(call.number("flow", UINT32_MAX).value_or(0)),
                   .reduced = call.flag("reduced")};
  std::optional<policy::PolicyKey> key = policy_named(call, driver);
  const auto destination = call.text("destination");
  if ((probe.binding_sid ? 1 : 0) + (destination ? 1 : 0) + (key ? 1 : 0) != 1) {
    throw Refusal(kBadRequest,
                  "give either color and endpoint, or name, or binding_sid, or destination");
  }
  if (destination && names_a_policy(call, *destination)) {
    key = policy_as_destination(driver, *destination);
  } else if (destination) {
    probe.destination = addresses_named(call, "destination").front();
  }
  if (key && key->color == 0 && !call.text("color"))
    throw Refusal(kConflict, "that path has no color, so only its binding SID leads into it");
  if (key) std::tie(probe.color, probe.endpoint) = std::tie(key->color, key->endpoint);
  return probe;
}

void write_hop(JsonWriter& json, const Driver& driver, const fib::Hop& hop) {
  const fib::Network& network = driver.database().store().network();
  const bool is_named = hop.node != fib::kNoNode;
  json.begin_object().field("node", is_named ? network.ted().name(hop.node) : driver.name());
  json.field("action", hop.action);
  write_departure(json, network, hop);
  json.field("bytes", hop.packet.size());
  json.field("frame", to_hex(frame_of(hop.packet, hop.node, hop.next.node))).end_object();
}

void write_steering(JsonWriter& json, const Driver& driver, const fib::Trace& trace) {
  json.field("steering", trace.steering);
  json.text_or_null("route", trace.route != nullptr ? trace.route->prefix.to_string() : "");
  if (trace.policy) {
    write_policy_key(json.key("policy").begin_object(), driver, *trace.policy);
    json.end_object();
  } else {
    json.key("policy").null();
  }
  json.field("list", trace.list).field("bytes_saved", trace.bytes_saved);
  const fib::Packet& payload = trace.hops.front().packet;
  json.field("source", payload.source.to_string());
  json.field("destination", payload.destination.to_string());
}

}  // namespace

HttpResponse post_trace(const Call& call) {
  const auto destination = call.text("destination");
  const std::shared_ptr<Driver> driver = driver_with_policy(
      call, destination && names_a_policy(call, *destination) ? destination : call.text("name"));
  const fib::Probe probe = read_probe(call, *driver);
  const fib::Trace trace = fib::trace(data_plane_of(call.agent, *driver), probe);
  driver->count(trace);
  return object_reply([&](JsonWriter& json) {
    json.field("outcome", name_of(trace.outcome)).field("reason", trace.reason);
    json.field("carried_to_end", trace.is_carried_to_end);
    write_steering(json, *driver, trace);
    write_cost_and_branches(json, trace);
    json.key("hops").begin_array();
    for (const fib::Hop& hop : trace.hops) write_hop(json, *driver, hop);
    json.end_array();
  });
}

}  // namespace headend::api
