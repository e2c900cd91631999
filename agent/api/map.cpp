// What a drawing of the network needs: its shape, and the links that a policy's branches cross.

#include "agent/api/forwarding.h"
#include "agent/api/naming.h"
#include "agent/api/network_json.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "fib/hash_table.h"

namespace headend::api {
namespace {

// More could not be drawn, and the reply would hold up the sessions.
constexpr size_t kMostDrawnNodes = 5000;
constexpr size_t kMostDrawnLinks = 25'000;

void write_drawn_link(JsonWriter& json, const fib::Ted& ted, fib::LinkId id) {
  json.begin_object().field("id", id).field("state", state_of(ted, id));
  json.field("lan", ted.link(id).is_lan()).key("ends").begin_array();
  for (fib::Port port{id, 0}; port.end < ted.end_count(id); ++port.end) {
    const fib::LinkEnd& end = ted.end(port);
    json.begin_object().field("node", end.node).text_or_null("interface", end.identifier());
    json.field("state", state_of(ted, port)).field("metric", end.attributes.metric).end_object();
  }
  json.end_array().end_object();
}

void write_branches(JsonWriter& json, const fib::Ted& ted, const fib::Trace& trace) {
  const fib::Branches& branches = trace.branches;
  write_cost_and_branches(json.begin_object().field("reason", trace.reason), trace);
  json.text_or_null("lost_at",
                    branches.first_loss_at == fib::kNoNode ? "" : ted.name(branches.first_loss_at));
  write_sid(json.key("lost_sid"), branches.first_lost_sid);
  json.key("crossings").begin_array();
  for (const auto& [from, to, port] : branches.crossings) {
    if (!port) continue;
    json.begin_object().field("from", ted.name(from)).field("to", ted.name(to));
    json.field("link", port.link).end_object();
  }
  json.end_array().end_object();
}

}  // namespace

HttpResponse get_map(const Call& call) {
  const fib::Ted& ted = call.agent.network().ted();
  const bool fits = ted.node_count() <= kMostDrawnNodes && ted.link_count() <= kMostDrawnLinks;
  HashSet<fib::NodeId> headends;
  for (const auto& driver : call.agent.drivers())
    headends.insert(driver->database().store().self());
  return object_reply([&](JsonWriter& json) {
    json.field("too_large", !fits).key("nodes").begin_array();
    ted.for_each_node([&](fib::NodeId id) {
      if (!fits) return;
      json.begin_object().field("name", ted.name(id)).field("failed", !ted.is_up(id));
      json.field("headend", headends.contains(id)).key("addresses").begin_array();
      for (const fib::Address& address : ted.node(id).addresses) json.value(address.to_string());
      json.end_array().end_object();
    });
    json.end_array().key("links").begin_array();
    if (fits) ted.for_each_link([&](fib::LinkId id) { write_drawn_link(json, ted, id); });
    json.end_array();
  });
}

HttpResponse get_branches(const Call& call) {
  const std::shared_ptr<Driver> driver = call.driver();
  const policy::Store& store = driver->database().store();
  const auto key = policy_named(call, *driver);
  const policy::PolicyId id = key ? store.find(*key) : policy::kNoPolicy;
  if (id == policy::kNoPolicy) throw Refusal(kNotFound, "there is no such policy");
  const fib::DataPlane plane = data_plane_of(call.agent, *driver);
  const auto installed = store.if_installed(id);
  return object_reply([&](JsonWriter& json) {
    json.key("lists").begin_array();
    for (size_t list = 0; installed && list < installed->entry->lists.size(); ++list)
      write_branches(json, call.agent.network().ted(), trace_list(plane, *installed, list));
    json.end_array();
  });
}

}  // namespace headend::api
