#include "agent/api/bgp.h"

#include <fmt/core.h>

#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/base/text.h"

namespace headend::api {
namespace {

void write_bgp_settings(JsonWriter& json, const bgp::PeerSettings& settings) {
  json.field("name", settings.name).text_or_null("address", settings.address.address.to_string());
  json.text_or_null("host", settings.host);
  json.field("port", settings.address.port).field("direction", name_of(settings.direction));
  json.text_or_null("listen", settings.listen ? settings.listen->to_string() : "");
  json.field("asn", settings.asn).field("local_asn", settings.local_asn);
  json.field("md5", !settings.md5_key.empty()).key("planes").begin_array();
  for (const fib::Plane plane : {fib::Plane::mpls, fib::Plane::srv6}) {
    if (settings.announcement.has(plane)) json.value(plane == fib::Plane::mpls ? "mpls" : "srv6");
  }
  json.end_array();
}

void write_bgp_session(JsonWriter& json, const bgp::Peer& peer) {
  const bgp::Session* session = peer.is_up() ? peer.session() : nullptr;
  const std::optional<Time> up_since = peer.up_since();
  json.text_or_null("up_since", up_since ? timestamp(*up_since) : "");
  json.text_or_null("router_id", session != nullptr ? session->peer().identifier.to_string() : "");
  json.text_or_null("local_router_id",
                    session != nullptr ? session->local().identifier.to_string() : "");
  json.field("hold_time", session != nullptr ? session->hold_time() : peer.settings().hold_time);
  const bgp::Statistics& counts = peer.statistics();
  json.field("sessions", counts.sessions).field("messages_received", counts.messages_received);
  json.field("messages_sent", counts.messages_sent);
  const auto& took = counts.time_to_synchronize;
  json.field("sync_seconds", took ? std::optional(in_seconds(*took)) : std::nullopt);
}

}  // namespace

std::vector<const bgp::Peer*> chosen_bgp_peers(const Call& call) {
  const std::optional<std::string> name = call.text("name");
  std::vector<const bgp::Peer*> chosen;
  std::vector<std::string_view> names;
  for (const auto& peer : call.agent.bgp().speaker().peers()) {
    const bgp::PeerSettings& settings = peer->settings();
    if (name == settings.name) return {peer.get()};
    if (!name || fib::SocketAddress::parse(*name, settings.address.port) == settings.address) {
      chosen.push_back(peer.get());
    }
    names.push_back(settings.name);
  }
  if (!name || !chosen.empty()) return chosen;
  throw Refusal(kNotFound, fmt::format("there is no BGP peer \"{}\"{}", printable(*name),
                                       names.empty() ? "" : "; expected " + list_choices(names)));
}

bool is_synchronized(const runtime::Agent& agent, const bgp::Peer& peer) {
  if (!peer.synchronized_since()) return false;
  return peer.learns() ? !agent.bgp().speaker().has_unapplied_routes() && !agent.is_behind()
                       : !peer.has_work();
}

HttpResponse get_bgp(const Call& call) {
  const runtime::BgpDriver& driver = call.agent.bgp();
  const std::vector<const bgp::Peer*> peers = chosen_bgp_peers(call);
  return object_reply([&](JsonWriter& json) {
    json.field("stale", driver.speaker().is_stale()).key("peers").begin_array();
    for (const bgp::Peer* peer : peers) {
      write_bgp_settings(json.begin_object(), peer->settings());
      const std::string_view state = driver.state_of(*peer);
      const bool cannot_listen = peer->settings().listen && state == "down";
      json.field("state", state).field("synchronized", is_synchronized(call.agent, *peer));
      json.text_or_null("last_error", cannot_listen ? driver.listen_error() : peer->last_error());
      const bgp::NlriCounts counts = peer->counts();
      json.field("nodes", counts.nodes)
          .field("links", counts.links)
          .field("prefixes", counts.prefixes);
      json.field("srv6_sids", counts.srv6_sids).field("stale", peer->stale_routes() > 0);
      json.field("stale_routes", peer->stale_routes());
      write_bgp_session(json, *peer);
      json.end_object();
    }
    json.end_array();
  });
}

}  // namespace headend::api
