#include <fmt/core.h>

#include <algorithm>

#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/api/search.h"
#include "agent/base/text.h"
#include "agent/pcep/summary.h"

namespace headend::api {
namespace {

std::string snake_case(std::string_view key) {
  std::string name(key);
  std::ranges::replace(name, '-', '_');
  return name;
}

void write_capabilities(JsonWriter& json, std::string_view side,
                        const std::optional<pcep::Capabilities>& set) {
  json.key(side).begin_object();
  for (const auto& name : pcep::kCapabilityNames) {
    json.field(snake_case(name.key), set && set->has(name.capability));
  }
  json.end_object();
}

void write_opens(JsonWriter& json, const lsp::Database& database, const lsp::Peer& peer) {
  const pcep::Open local = peer.connection
                               ? peer.session().local()
                               : open_for(database.settings(), peer.settings, database.identity());
  const pcep::Open* remote =
      peer.connection && peer.session().peer() ? &*peer.session().peer() : nullptr;
  json.field("keepalive", local.keepalive).field("dead_timer", local.dead_timer);
  json.field("peer_keepalive", remote != nullptr ? std::optional(remote->keepalive) : std::nullopt);
  json.field("peer_dead_timer",
             remote != nullptr ? std::optional(remote->dead_timer) : std::nullopt);
  json.text_or_null("peer_speaker_id", remote != nullptr ? remote->speaker_id : "");
  const policy::LocalRules& rules = database.store().local_rules();
  json.key("msd")
      .begin_object()
      .field("mpls", rules.mpls_msd)
      .field("srv6", rules.srv6_msd)
      .end_object();
  json.key("capabilities").begin_object();
  write_capabilities(json, "local", local.capabilities);
  write_capabilities(json, "peer",
                     remote != nullptr ? std::optional(remote->capabilities) : std::nullopt);
  write_capabilities(json, "negotiated",
                     peer.is_up() ? std::optional(peer.session().negotiated()) : std::nullopt);
  json.end_object();
}

void write_statistics(JsonWriter& json, const lsp::Statistics& counts) {
  json.field("sessions", counts.sessions).field("messages_received", counts.messages_received);
  json.field("messages_sent", counts.messages_sent).field("requests", counts.requests);
  json.field("refusals", counts.refusals).field("errors_received", counts.errors_received);
  const auto& synchronized = counts.time_to_synchronize;
  json.field("sync_seconds",
             synchronized ? std::optional(in_seconds(*synchronized)) : std::nullopt);
  json.key("reaction");
  if (counts.reactions == 0) {
    json.null();
    return;
  }
  json.begin_object()
      .field("count", counts.reactions)
      .field("last_seconds", in_seconds(counts.last_reaction));
  json.field("mean_seconds",
             in_seconds(counts.total_reaction) / static_cast<double>(counts.reactions));
  json.field("max_seconds", in_seconds(counts.longest_reaction)).end_object();
}

void write_dialect(JsonWriter& json, const lsp::PeerSettings& settings) {
  json.field("strict", settings.strict).field("dialect", settings.dialect_name);
  json.key("switches").begin_array();
  for (size_t i = 0; i < lsp::kSwitchCount; ++i) {
    const auto which = static_cast<lsp::Switch>(i);
    if (const size_t value = settings.dialect.get(which)) {
      json.value(fmt::format("{}: {}", info_of(which).key, info_of(which).values[value]));
    }
  }
  json.end_array();
}

void write_messages(JsonWriter& json, const lsp::Peer& peer, const pcep::Codepoints& codepoints) {
  json.key("messages").begin_array();
  for (uint64_t i = peer.message_history.first(); i <= peer.message_history.last(); ++i) {
    const lsp::RecordedMessage& message = *peer.message_history.find(i);
    json.begin_object().field("time", timestamp(message.at));
    json.field("direction", message.direction == session::Direction::sent ? "sent" : "received");
    json.field("summary", pcep::summarize(message.bytes, codepoints));
    json.field("message", to_hex(message.bytes)).end_object();
  }
  json.end_array();
}

void write_session(JsonWriter& json, const Driver& driver, const lsp::Peer& peer) {
  const config::Transport& transport = driver.transport(peer.id);
  json.field("name", peer.settings.name);
  const fib::Address& address =
      peer.connection ? peer.connection->pce_address : transport.remote.address;
  json.text_or_null("address", address.to_string()).text_or_null("host", transport.host);
  json.field("port", transport.remote.port).field("state", driver.session_state(peer.id));
  json.field("synchronized", peer.is_synchronized()).field("held", driver.is_held(peer.id));
  json.text_or_null("last_error", peer.last_error)
      .text_or_null("waiting", driver.waiting_for(peer.id));
  json.text_or_null("up_since", peer.is_up() ? timestamp(*peer.connection->established_at) : "");
  json.text_or_null(
      "local_address",
      (peer.connection ? peer.connection->local_address : transport.source.address).to_string());
  json.field("precedence", peer.settings.precedence);
  json.field("tls", transport.tls.has_value()).field("md5", !transport.md5_key.empty());
  write_dialect(json, peer.settings);
  write_opens(json, driver.database(), peer);
  write_statistics(json, peer.statistics);
  json.key("heard").begin_array();
  for (uint64_t i = peer.complaints.first(); i <= peer.complaints.last(); ++i)
    json.value(*peer.complaints.find(i));
  json.end_array();
}

}  // namespace

lsp::PeerId find_peer(const Driver& driver, const std::string& name) {
  std::vector<std::string_view> names;
  std::vector<lsp::PeerId> by_address;
  lsp::PeerId by_name = lsp::kNoPeer;
  driver.database().for_each_peer([&](const lsp::Peer& peer) {
    if (peer.settings.name == name) by_name = peer.id;
    names.push_back(peer.settings.name);
    const fib::SocketAddress& address = peer.settings.address;
    if (fib::SocketAddress::parse(name, address.port) == address) by_address.push_back(peer.id);
  });
  if (by_name != lsp::kNoPeer) return by_name;
  if (by_address.size() == 1) return by_address.front();
  std::string hint = did_you_mean(name, names);
  if (hint.empty() && !names.empty()) hint = "; expected " + list_choices(names);
  throw Refusal(kNotFound, fmt::format("there is no PCE \"{}\"{}", printable(name), hint));
}

HttpResponse get_sessions(const Call& call) {
  std::deque<std::pair<std::weak_ptr<Driver>, lsp::PeerId>> wanted;
  Search search(call);
  for (const auto& driver : call.drivers()) {
    const auto name = call.text("name");
    const lsp::PeerId only = name ? find_peer(*driver, *name) : lsp::kNoPeer;
    driver->database().for_each_peer([&](const lsp::Peer& peer) {
      const auto text = [&] {
        return fmt::format("{} {} {}", driver->name(), peer.settings.name,
                           driver->session_state(peer.id));
      };
      if ((!name || peer.id == only) && search.takes(text)) wanted.emplace_back(driver, peer.id);
    });
  }
  auto next = [wanted = std::move(wanted), messages = call.flag("messages"),
               in_fleet = call.agent.config().is_fleet](JsonWriter& json) mutable {
    if (wanted.empty()) return false;
    const auto driver = wanted.front().first.lock();
    const lsp::Peer* peer = driver ? driver->database().find_peer(wanted.front().second) : nullptr;
    wanted.pop_front();
    if (peer == nullptr) return true;
    json.begin_object();
    if (in_fleet) json.field("headend", driver->name());
    write_session(json, *driver, *peer);
    if (messages) write_messages(json, *peer, driver->database().settings().codepoints);
    json.end_object();
    return true;
  };
  return list_reply("sessions", std::move(next),
                    [&](JsonWriter& json) { write_fleet(json, call); });
}

}  // namespace headend::api
